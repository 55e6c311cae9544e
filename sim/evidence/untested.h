/* What a run did not test, and so must never be taken to have passed. The warnings, the summary and
 * the reports all come from this list. It has no bearing on the run's verdict. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/engine/engine.h"

typedef enum { UNTESTED_DEVICE, UNTESTED_FAULT, UNTESTED_SCRIPT, UNTESTED_INVARIANT } UntestedKind;

extern const char *const UNTESTED_KIND_NAMES[];

typedef struct {
    UntestedKind kind;
    char *id; /* of the device, fault or invariant; or the order as written */
    char *why;
    /* A whole sentence. NULL for a built-in invariant: the user did not ask for it, and hardly any
     * run tests them all. */
    char *warning;
} Untested;

typedef struct {
    Untested *items; /* in order of kind; the scenario's own invariants before the built-in ones */
    uint32_t count;
} UntestedList;

/* For a run that has ended, by an engine that counted its demands. */
UntestedList untested_list(const Engine *engine, const Bench *bench);

/* Safe on a zeroed list. */
void untested_release(UntestedList *self);
