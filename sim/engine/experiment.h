/* All that the engine needs for a run: the railway, the rules, and what is to be done to it. */
#pragma once

#include "sim/condition/condition.h"
#include "sim/engine/order.h"
#include "sim/hazard/rules.h"

/* When a fault comes and goes. With no time, condition or rate it lies dormant. */
typedef struct {
    int64_t at_us;      /* or NEVER */
    uint32_t when;      /* a condition, each time it becomes true; or NO_INDEX */
    double rate_per_s;  /* while it is absent; or 0 */
    int64_t for_us;     /* how long each occurrence lasts, or NEVER */
    uint32_t until;     /* a condition that ends it, or NO_INDEX */
    double probability; /* in one mission, for analyses; negative if not given */
} FaultPlan;

/* One entry of the script. */
typedef struct {
    Order order;
    int64_t at_us;  /* or NEVER */
    uint32_t when;  /* or NO_INDEX */
    int64_t for_us; /* after which the order is taken back, or NEVER */
    char *text;     /* the order as written */
} ScriptEntry;

typedef struct {
    Layout layout;
    Rulebook rulebook;
    Conditions conditions;
    FaultPlan *plans; /* one for each of the layout's faults */
    ScriptEntry *script_entries;
    uint32_t script_entry_count;
    uint64_t seed;
    int64_t duration_us;  /* or NEVER */
    uint64_t event_limit; /* a run with more events, or more steps, is given up */
} Experiment;

static inline FaultPlan fault_plan_dormant(void) {
    return (FaultPlan){
        .at_us = NEVER, .when = NO_INDEX, .for_us = NEVER, .until = NO_INDEX, .probability = -1};
}

static inline bool fault_plan_is_dormant(const FaultPlan *self) {
    return self->at_us == NEVER && self->when == NO_INDEX && self->rate_per_s == 0;
}
