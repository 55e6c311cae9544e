/* Judges one case by comparing its run with the fault-free one. */
#pragma once

#include "sim/analysis/fmea/judging/exposure.h"
#include "sim/analysis/fmea/judging/first_difference.h"

/* What cases are held against. */
typedef struct {
    const Observation *baseline;
    bool count_overruns;  /* a caught-out overrun is a hazard by itself */
    int64_t tolerance_us; /* how far two runs of the same case can differ: 0 at a desk */
    const Bench *bench;   /* NULL at a desk */
} CaseCriteria;

/* Its pointers are into the observation, and NULL for none. */
typedef struct {
    FaultOutcome outcome;
    uint32_t criticality;          /* or NO_INDEX */
    int64_t rank;                  /* the higher, the worse */
    int64_t activated_us;          /* or NEVER */
    const Event *alarm;            /* the first to raise one that the baseline does not have */
    int64_t detection_us;          /* from the one to the other, or NEVER */
    bool safe_state;               /* the line entered it because of the fault */
    const ObservedFinding *hazard; /* the first */
    int64_t counts_us;             /* when a hazard first counted as one, or NEVER */
    const ObservedFinding *accident;
    const ObservedFinding *overrun;
    uint32_t trains_lost;     /* that get less far than in the baseline */
    uint32_t trains_shifted;  /* that arrive at another time */
    uint32_t worst_train;     /* the first of those lost, or else the one shifted most */
    int64_t shift_us;         /* of that one; negative if it is early */
    const Event *wagons_left; /* a parting whose wagons never get to a station */
    FirstDifference first_difference;
    FaultWiring lacking; /* the points for want of which no device saw the fault, if none did */
} Assessment;

Assessment assess(const CaseCriteria *criteria, const CaseRunner *case_runner,
                  const FaultCase *item, const Observation *observation);

/* One case that has been run and judged. */
typedef struct {
    const CaseCriteria *criteria;
    const CaseRunner *case_runner;
    const FaultCase *item;
    const Observation *observation;
    Assessment assessment;
} JudgedCase;

typedef void JudgedCaseTaker(void *context, const JudgedCase *seen);

/* A number that is the same for cases with one outcome, criticality and set of hazards. */
uint64_t judged_case_sort(const JudgedCase *self);

/* Whether the bench's devices never saw the fault, so that the case did not test them. */
static inline bool assessment_is_unseen(const Assessment *self) {
    return self->lacking.unwired_count > 0;
}

/* Whether the finding makes its case a hazard. */
bool observed_finding_is_hazard(const ObservedFinding *self, const CaseCriteria *criteria);

/* Whether it is a disturbance, other than an overrun, that the baseline has less often. */
bool observed_finding_disturbs(const ObservedFinding *self, const CaseCriteria *criteria,
                               const Observation *observation);

/* Adds how the case led out of the safe state, or returns false if it did not. */
bool narrate_safe_state_exit(Phrase *out, const CaseRunner *case_runner, const FaultCase *item,
                             const Observation *observation);
