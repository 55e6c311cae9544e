/* Runs every case of one row at a desk. */
#pragma once

#include "sim/analysis/fmea/case_runner.h"
#include "sim/analysis/fmea/moments.h"

/* When the faults of a staging come and go. */
typedef struct {
    Presence presences[CASE_FAULTS];
    Moment moments[CASE_FAULTS];
} FaultCase;

/* Whether the staging's first fault is the primer, which puts the line in its safe state. */
static inline bool fault_case_is_primed(const FaultCase *self) {
    return self->moments[1].kind == MOMENT_SAFE_STATE;
}

typedef void CaseTaker(void *context, const CaseRunner *case_runner, const FaultCase *item,
                       const Observation *observation);

/* One thread's memory, to be used for row after row. All zero but `baseline` is empty. */
typedef struct {
    const Observation *baseline;
    const WorkHost *host; /* or NULL */
    Observation courses[CASE_FAULTS];
} Sweep;

/* A single fault comes at each moment of the baseline, for good and until the next moment, as far
 * as its chart allows. Of a pair, either comes first in those ways, and the other likewise at each
 * later moment of the run that results. Stops early if the host interrupts. */
void sweep_row(Sweep *self, CaseRunner *case_runner, CaseTaker *take, void *context);

/* The cases in which the staging's second fault meets the safe state that its first brings. */
void sweep_safe_state(Sweep *self, CaseRunner *case_runner, CaseTaker *take, void *context);

void sweep_release(Sweep *self);
