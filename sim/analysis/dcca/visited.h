/* The states that a search has been in, so that it follows none twice. */
#pragma once

#include "sim/analysis/dcca/problem.h"
#include "sim/engine/fingerprint.h"

/* A state can do all that another can if it has the same fingerprint, no more faults present (it
 * can still have them come) and no less allowance of spontaneous changes. */
typedef struct {
    Fingerprint fingerprint;
    FaultSet present;
    uint32_t allowance;
    bool used; /* for the table's own use */
} StateVisit;

/* Zeroed, it is empty. */
typedef struct {
    StateVisit *slots;
    size_t capacity;
    size_t count;
} Visited;

/* Notes the visit, unless an earlier one can do all that it can. Returns whether it did. */
bool visited_add(Visited *self, StateVisit visit);

/* The most memory that it will hold at once until it has doubled. */
size_t visited_bytes(const Visited *self);

/* Empties it. */
void visited_release(Visited *self);
