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
  [CORRECTION_RED_AGAINST_TRAFFIC] = {2, "red_against_traffic",
   "A signal that does not face the traffic may show red if its controller commands that."},
  [CORRECTION_RIPPLING_ASPECTS] = {2, "rippling_aspects",
   "An empty block that follows a series of changes has the reaction time for each."},
  [CORRECTION_STATION_START] = {2, "station_start",
   "A station that takes up to the reaction time to start has not been in the safe state."},
};
// clang-format on

bool revision_corrects(uint32_t revision, Correction correction) {
    assert(correction < CORRECTION_COUNT && CORRECTIONS[correction].id != NULL);
    return revision == 0 || revision >= CORRECTIONS[correction].revision;
}
