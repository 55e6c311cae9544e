/* What a critical-set analysis asks: which sets of these faults can lead to this hazard? */
#pragma once

#include "sim/engine/engine.h"

#define PROBLEM_MAX_FAULTS 64

/* Bit i stands for Problem.faults[i]. */
typedef uint64_t FaultSet;

typedef struct {
    const Experiment *experiment;
    uint32_t rule; /* or RULE_ANY_HAZARD */
    uint32_t faults[PROBLEM_MAX_FAULTS];
    uint32_t fault_count;
    int64_t grid_us;
    bool early_repair; /* barriers too may be repaired at any time, and not only by the office */
    double probabilities[PROBLEM_MAX_FAULTS]; /* in one mission; NAN if not known */
    int64_t far_us;     /* as in fingerprinter_for; NEVER if the office is never that far off */
    int64_t mission_us; /* over which rates were made probabilities; 0 if none was */
} Problem;

/* These three set up a problem that has its experiment, in this order. */

bool problem_choose_hazard(Problem *self, const char *id, Place place, Diagnostic *diagnostic);

/* `ids` ends in NULL; if it is empty, every fault is chosen. */
bool problem_choose_faults(Problem *self, const char *const *ids, Place place,
                           Diagnostic *diagnostic);

/* Notes the faults' probabilities, then makes every fault of its experiment dormant. */
void problem_take_over(Problem *self, Experiment *experiment);

/* A fault comes or goes. */
typedef struct {
    int64_t at_us;
    uint32_t member; /* its index in the problem */
    bool comes;
} FaultChange;

/* A fault comes, and goes again unless `end_us` is NEVER. */
typedef struct {
    int64_t onset_us;
    int64_t end_us;
} Occurrence;

/* In order of time. */
typedef struct {
    FaultChange *changes;
    uint32_t count;
} FaultSchedule;

static inline FaultSet fault_set_of(uint32_t member) {
    return (FaultSet)1 << member;
}

static inline uint32_t fault_set_size(FaultSet self) {
    return (uint32_t)__builtin_popcountll(self);
}

/* The set must not be empty. */
static inline uint32_t fault_set_first(FaultSet self) {
    return (uint32_t)__builtin_ctzll(self);
}

static inline bool fault_set_within(FaultSet self, FaultSet other) {
    return (self & ~other) == 0;
}

static inline const FaultSpec *problem_fault(const Problem *self, uint32_t member) {
    return &self->experiment->layout.faults[self->faults[member]];
}

/* Whether the search may end the fault, which is otherwise left to the model. */
static inline bool problem_may_end(const Problem *self, uint32_t member) {
    const FaultSpec *fault = problem_fault(self, member);
    return fault->chart == CHART_UNTIL_MAINTENANCE
               ? self->early_repair || !PARTS[fault->mode->part].repaired_by_office
               : fault->chart != CHART_PERSISTENT;
}

static inline Order problem_order(const Problem *self, FaultChange change) {
    const OrderKind ending = problem_fault(self, change.member)->chart == CHART_UNTIL_MAINTENANCE
                                 ? ORDER_REPAIR
                                 : ORDER_CLEAR;
    return (Order){change.comes ? ORDER_INJECT : ending, self->faults[change.member], 0};
}
