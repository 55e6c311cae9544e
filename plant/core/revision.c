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
};
// clang-format on

bool revision_corrects(uint32_t revision, Correction correction) {
    assert(correction < CORRECTION_COUNT && CORRECTIONS[correction].id != NULL);
    return revision == 0 || revision >= CORRECTIONS[correction].revision;
}
