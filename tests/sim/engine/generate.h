/* Seeded scenarios without faults, that are hard on the line block and the crossings. */
#pragma once

#include "sim/base/phrase.h"

typedef struct {
    uint64_t seed;
    uint64_t draws;
} Dice;

/* From `least` to `most`, both included. */
uint32_t dice_roll(Dice *self, uint32_t least, uint32_t most);

/* Adds `line`, `trains` and `script`. */
void generate_railway(Dice *dice, Phrase *out);

/* Adds `count` faults from the whole catalogue for that railway, as entries of a flow list; dormant
 * ones, or with `occurring` ones that come at a time or at random. */
void generate_faults(Dice *dice, const char *railway, uint32_t count, bool occurring, Phrase *out);
