/* Finds the inputs that show which state a controller is really in.
 *
 * A sequence tells the state that is due from a rival if a controller in the rival state would
 * break a requirement on it. That is tried, by putting the stand-in into the rival state behind the
 * judge's back, so a difference that the requirements leave free tells nothing. */
#pragma once

#include "sim/analysis/conform/plan/state_graph.h"

/* Sequences that together tell one state from each rival that can be told from it. Each is a list
 * of moves that ends in NO_INDEX, and the one that tells most rivals comes first. */
typedef struct {
    U32Vector moves;
    uint32_t count;
} IdentifyingSet;

typedef struct {
    Forecast *forecast;
    const StateGraph *graph;
    KeyTable known; /* by state and inputs */
    IdentifyingSet *sets;
    uint32_t set_count;
} Identifier;

/* For the forecast's present situation, which it leaves as it is. There is always at least one
 * sequence. Valid until the next call. */
const IdentifyingSet *identifier_find(Identifier *self);

/* Takes the moves of one sequence, and returns the next sequence. */
const uint32_t *identifier_follow(const Identifier *self, const uint32_t *moves);

void identifier_release(Identifier *self);
