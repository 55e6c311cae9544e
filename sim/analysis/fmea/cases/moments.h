/* The materially different moments at which a fault can come: at each instant when something
 * happens to its component, just ahead of that, and halfway between any two such instants. */
#pragma once

#include "sim/analysis/fmea/cases/observation.h"
#include "sim/base/phrase.h"

typedef enum {
    MOMENT_START,
    MOMENT_TOGETHER, /* with the other fault of a pair */
    MOMENT_AS,
    MOMENT_BEFORE,
    MOMENT_AFTER,
    MOMENT_SAFE_STATE,
    MOMENT_FOUND, /* by the search */
} MomentKind;

typedef struct {
    int64_t at_us;
    int64_t next_us; /* the next moment, or a while after the last */
    MomentKind kind;
    Event event; /* that it comes as, before or after */
} Moment;

/* All zero is empty. */
typedef struct {
    Moment *items;
    uint32_t count;
} Moments;

/* What the column `moment` says of a case in which the line was in its safe state already. */
#define SAFE_STATE_MOMENT "in the safe state"

/* Finds them for a fault on `entity`, in a run of that experiment. `other` is NULL if the run had
 * no fault; otherwise it is that fault, and the moments start with its onset at `from_us`. */
Moments moments_find(const Experiment *experiment, const Observation *observation, uint32_t entity,
                     const FaultSpec *other, int64_t from_us);

/* The moment for a fault to come once the line has settled in a safe state that began at zero. */
Moment moment_in_safe_state(const Experiment *experiment);

/* Adds "as T1 enters B2, passing S2 (green)", or the like. */
void moment_narrate(Phrase *out, const Layout *layout, const Moment *self);
