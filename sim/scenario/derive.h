/* Writes a new scenario from one that was read: a witness, a worst case, a saved session. */
#pragma once

#include "sim/scenario/scenario.h"

typedef struct {
    int64_t at_us;
    const char *order; /* as order_parse reads it, such as "inject DV1" */
} TimedOrder;

/* How the new scenario differs. What is not named here stays as it was written. */
typedef struct {
    const char *comment; /* lines to head the file, without '#'; or NULL */
    const char *name;
    uint64_t seed;
    int64_t duration_us; /* 0 keeps the scenario's own */
    /* Takes every fault's own onset and ending away, and the script's entries for which
     * script_entry_brings_fault holds. The charts stay. */
    bool dormant_faults;
    /* Added to the script. Those of one instant are given in this order, after the script's own
     * and before the railway's timers of that instant. */
    const TimedOrder *orders;
    uint32_t order_count;
    /* `expect` is replaced. It lists the hazards with a count above zero here, by rule, as in
     * Monitor.counts; NULL leaves `expect` out. */
    const uint32_t *findings;
    bool keeps_expect; /* as it was written, in place of that */
} Derivation;

/* Whether the entry injects or clears a fault, or repairs one that has no id of its own. */
bool script_entry_brings_fault(const ScriptEntry *entry, const Layout *layout);

/* The text of a self-contained scenario file, to be freed. It starts from the scenario's file, so
 * what the command line or an operator added is in it only if it is among the orders. */
char *scenario_derive(const Scenario *self, const Derivation *changes)
    __attribute__((returns_nonnull));
