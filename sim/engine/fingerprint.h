/* A hash of all that bears on a run's future, and of nothing that is only its history.
 *
 * Two states of one experiment with the same fingerprint and the same faults present go on alike,
 * as far as the railway and one rule are concerned, though perhaps at different times: times enter
 * as distances from now, and only while they can still matter. Besides `far_us`, the one rounding
 * is that of a standing train's position, to a millimetre. Faults must come by order, not by
 * chance.
 *
 * No part of the state is known here: each says how it is compared, as state_type.h explains. If a
 * variable, a failure mode or the rule does not say that it reads no history, history counts. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/engine/state_encoder.h"

/* In place of one rule: all whose findings are hazards. */
#define RULE_ANY_HAZARD NO_INDEX

typedef struct {
    uint64_t low;
    uint64_t high;
} Fingerprint;

typedef struct {
    const Engine *engine;
    StateEncoder encoder;
    StateView view;
    int64_t dated_until_us; /* before this, the scenario itself makes the time of day matter */
    bool *observed;         /* by fault: something reads its chart */
    char *bytes;            /* scratch */
    size_t capacity;
} Fingerprinter;

/* The engine must outlive it, and gain no fault meanwhile.
 *
 * While a train moves, a visit of the central office that is more than `far_us` away counts only
 * as pending; otherwise each moment at which a defect can arise would leave a state of its own for
 * the rest of the run. NEVER keeps those apart. */
Fingerprinter fingerprinter_for(const Engine *engine, uint32_t rule, int64_t far_us);
void fingerprinter_release(Fingerprinter *self);

/* With `dated`, states at different times count as different from now on, whatever is in them. */
void fingerprinter_set_dated(Fingerprinter *self, bool dated);

/* Only between instants. */
Fingerprint fingerprint_take(Fingerprinter *self);

/* The next time after now at which anything happens that the fingerprint holds: a timer, or a
 * deadline that passes without one. NEVER if there is none. */
int64_t fingerprint_next_event_us(const Fingerprinter *self);

static inline bool fingerprint_equals(Fingerprint a, Fingerprint b) {
    return a.low == b.low && a.high == b.high;
}
