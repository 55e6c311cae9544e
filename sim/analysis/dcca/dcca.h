/* Deductive cause-consequence analysis: the minimal sets of faults that can lead to a hazard.
 *
 * Small sets are searched one by one, each as deeply as its share of the effort allows. Then the
 * largest sets that hold no critical one are searched, until all of them have had the passes that
 * are needed. No superset of a critical set is ever searched. */
#pragma once

#include "sim/analysis/dcca/schedule.h"
#include "sim/analysis/dcca/search_pool.h"

/* Sets of up to this many faults count as small. */
#define DCCA_SMALL_SIZE 3

/* Sets of up to this many must be searched to one change more than the rest. Two faults that each
 * need their own moment are common, and few enough to afford. */
#define DCCA_PAIR_SIZE 2

/* For each single fault, to look for windows between the moments. */
#define DCCA_WINDOW_RUNS 10000

typedef struct {
    uint32_t changes; /* spontaneous ones in a run, to which every set must be searched */
    uint64_t effort;  /* states to spend on going deeper, for each size of set */
    SearchBudget budget;
} DccaOptions;

typedef struct {
    FaultSet faults;
    FaultSchedule witness;
    WitnessTiming timing;
    FaultSet must_end; /* the hazard was not reached with one of these lasting */
    /* By fault: those that were not seen to reach the hazard by coming before it. */
    FaultSet precedes[PROBLEM_MAX_FAULTS];
} CriticalSet;

typedef struct {
    const Problem *problem;
    DccaOptions options;
    CriticalSet *sets; /* by size, then in the order of the faults */
    uint32_t set_count;
    /* By size, the last for all larger ones: the passes that every set has had which holds none of
     * `sets`. */
    uint32_t passes[DCCA_SMALL_SIZE + 2];
    uint32_t sizes; /* how many of those sizes have such a set */
    uint64_t states;
    int64_t boundary_us; /* the widest that any search for windows left; see WindowCoverage */
    SearchStop stop;
    FaultSchedule jam; /* with STOP_JAMMED */
} Dcca;

/* The problem must outlive the result. */
Dcca dcca_run(const Problem *problem, const DccaOptions *options);
void dcca_release(Dcca *self);

static inline bool dcca_is_complete(const Dcca *self) {
    return self->stop == STOP_NONE;
}

/* Whether runs with any number of changes were covered, for every set. */
bool dcca_is_exhaustive(const Dcca *self);

/* How many sets a fault is in. */
uint32_t dcca_sets_with(const Dcca *self, uint32_t member);

/* ---- Between this folder's files */

/* Centres the witnesses, and finds out where the order of each set's faults matters. */
void dcca_study_sets(Dcca *self, SearchPool *search_pool);

/* A search of a set that is one of `among`, which share the effort. */
SearchTask dcca_search_task(const Dcca *self, FaultSet faults, uint32_t passes, uint32_t among);
