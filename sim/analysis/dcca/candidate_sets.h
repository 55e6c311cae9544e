/* The largest sets that hold no known critical set. Any other critical set lies within one of
 * them, and a search of a set covers its subsets, so clearing these clears all that is left. */
#pragma once

#include "sim/analysis/dcca/problem.h"

#define MAX_CANDIDATE_SETS 50000

typedef struct {
    FaultSet faults;
    uint32_t passes; /* that found nothing */
    uint32_t round;  /* in which it was last searched, or 0 */
} CandidateSet;

typedef struct {
    CandidateSet *items;
    uint32_t count;
} CandidateSets;

CandidateSets candidate_sets_new(FaultSet all);
void candidate_sets_release(CandidateSets *self);

/* Takes a critical set out. False, changing nothing, if that would leave too many candidates. */
bool candidate_sets_exclude(CandidateSets *self, FaultSet critical);
