#include "plant/revision.h"

#include <assert.h>

// clang-format off
const CorrectionSpec CORRECTIONS[CORRECTION_COUNT] = {
  [CORRECTION_CROSSING_RESTART] = {2, "crossing_restart",
   "A crossing stays closed on a restart while a train is pending."},
};
// clang-format on

bool revision_corrects(uint32_t revision, Correction correction) {
    assert(correction < CORRECTION_COUNT && CORRECTIONS[correction].id != NULL);
    return revision == 0 || revision >= CORRECTIONS[correction].revision;
}
