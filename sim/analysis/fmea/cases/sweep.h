/* Runs every case of one row at a desk. */
#pragma once

#include "sim/analysis/fmea/cases/case_runner.h"
#include "sim/analysis/fmea/cases/moments.h"

/* When the faults of a CaseRunner come and go. */
typedef struct {
    FaultPresence presences[CASE_FAULTS];
    Moment moments[CASE_FAULTS];
} FaultCase;

/* Whether the runner's first fault is the primer, which puts the line in its safe state. */
static inline bool fault_case_is_primed(const FaultCase *self) {
    return self->moments[1].kind == MOMENT_SAFE_STATE;
}

/* Of the fault that comes last. */
static inline int64_t fault_case_onset_us(const FaultCase *self) {
    const int64_t second_us = self->presences[1].onset_us;
    return later_of(self->presences[0].onset_us, second_us != NEVER ? second_us : 0);
}

typedef void CaseTaker(void *context, const CaseRunner *case_runner, const FaultCase *item,
                       const Observation *observation);

/* One thread's memory, to be used for row after row. All zero but its first two members is empty.
 */
typedef struct {
    const Observation *baseline;
    const WorkHost *host; /* or NULL */
    Observation observations[CASE_FAULTS];
} SweepScratch;

/* A single fault comes at each moment of the baseline, for good and until the next moment, as far
 * as its chart allows. Of a pair, either comes first in those ways, and the other likewise at each
 * later moment of the run that results. Stops early if the host interrupts. */
void sweep_row(SweepScratch *self, CaseRunner *case_runner, CaseTaker *take, void *context);

/* The cases in which the runner's second fault meets the safe state that its first brings. */
void sweep_safe_state(SweepScratch *self, CaseRunner *case_runner, CaseTaker *take, void *context);

void sweep_scratch_release(SweepScratch *self);
