/* Where a detector, lamp, wire or controller disagrees with the railway. */
#pragma once

#include "viz/panel/frame.h"

typedef struct {
    char brief[48]; /* to fit under a plate */
    char sentence[160];
} Disagreement;

/* A detector, two lamps, two commands and one other wire. */
enum { MAX_DISAGREEMENTS = 6 };

/* Lists those of one controller and its equipment, and returns how many there are. */
uint32_t disagreement_list(const Frame *frame, const Layout *layout, uint32_t controller,
                           Disagreement found[MAX_DISAGREEMENTS]);

/* Whether the block's detector says anything but the truth. */
bool detector_misreads_block(const Frame *frame, uint32_t block);

/* Whether a wire delivers something other than was put in. */
static inline bool wire_is_distorted(const ControllerFrame *controller, uint32_t slot) {
    return controller->values[slot] != controller->sources[slot];
}
