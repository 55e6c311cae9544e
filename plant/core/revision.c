#include "plant/core/revision.h"

#include <assert.h>

// clang-format off
const CorrectionSpec CORRECTIONS[CORRECTION_COUNT] = {
  [CORRECTION_CROSSING_RESTART] = {2, "crossing_restart",
   "A crossing stays closed on a restart while a train is pending."},
  [CORRECTION_FAULT_ORDER] = {2, "fault_order",
   "A finding names first the faults that bear on it."},
  [CORRECTION_EXIT_READ_BACK] = {2, "exit_read_back",
   "An exit signal that its station holds reads back what the command would light, as any other does."},
  [CORRECTION_HAZARD_EXCUSES_ONLY_ITSELF] = {2, "expected_hazard",
   "With controllers on the bench, an expected hazard excuses only the violations that the reference controllers give."},
  [CORRECTION_CHANGED_PROPOSAL] = {2, "changed_proposal",
   "A station waits the supervision time again when the other changes its proposal."},
  [CORRECTION_DARK_TIME] = {2, "dark_time",
   "A block times a dark signal apart from a wrong image, and a new command does not start that time again."},
  [CORRECTION_BOTH_SILENT] = {2, "both_silent",
   "A block whose detector and neighbour are both silent raises both alarms."},
  [CORRECTION_ROAD_NOT_WARNED] = {2, "road_not_warned",
   "A train on a crossing whose road lights are not red violates the invariant road_not_warned."},
  [CORRECTION_REQUIREMENTS] = {2, "requirements",
   "Each controller on the bench is judged by its requirements, and a safety breach fails the run."},
};
// clang-format on

bool revision_corrects(uint32_t revision, Correction correction) {
    assert(correction < CORRECTION_COUNT && CORRECTIONS[correction].id != NULL);
    return revision == 0 || revision >= CORRECTIONS[correction].revision;
}
