/* Judges the truth of the plant against the rules.
 *
 * What is itself an event, such as a collision, is judged as it happens. Each event also marks the
 * blocks, crossings and trains that it touches, and their state is judged once the instant is over.
 * Like the plant, the monitor keeps all that changes in an arena, and its host keeps its timers. */
#pragma once

#include "plant/core/plant.h"
#include "sim/hazard/rules.h"

typedef struct {
    void *context;
    /* Asks for monitor_touch on a block or crossing at that time; NEVER cancels. */
    void (*arm)(void *context, uint32_t controller, int64_t at_us);
    void (*found)(void *context, const Finding *finding);
    /* The state of a block, station, crossing or train has been judged. May be NULL. */
    void (*judged)(void *context, uint32_t entity);
} MonitorHost;

/* The longest that a timed invariant was untrue, in the episodes that have ended. */
typedef struct {
    int64_t span_us;
    int64_t at_us;
    uint32_t where;
    uint32_t rule;
} WorstReaction;

typedef struct {
    WorstReaction worst;
    int64_t safe_state_us;  /* when the line first entered it, or NEVER */
    int64_t first_alarm_us; /* or NEVER */
    uint32_t alarms;        /* bit set of all that were raised */
    uint32_t open_windows;  /* timed invariants that are untrue, but not yet for long enough */
    bool in_safe_state;
    bool restarted; /* since it entered the safe state */
    bool starting;  /* it is in that only since a station has yet to answer its cold start */
    uint8_t spare[5];
} MonitorSummary;

typedef struct {
    int64_t since_us[TIMED_RULES]; /* NEVER while the rule is kept */
    /* Of the reaction time, by earlier lapses during the present occupation: otherwise a signal
     * could be green under a train nearly all the time, if only it flickered. */
    int64_t spent_us[TIMED_RULES];
    RuleSet reported;
    bool was_protected; /* during the present occupation */
    uint8_t were_due;   /* bit set of aspects, in the present lapse of aspect_not_by_rule */
    uint8_t spare[2];
} BlockWatch;

extern const StateType BLOCK_WATCH_STATE_TYPE; /* in block_rules.c */

typedef struct {
    int64_t closed_us; /* NEVER while the road is open */
    bool closure_reported;
    uint8_t spare[7];
} CrossingWatch;

typedef struct {
    const Plant *plant;
    const Rulebook *rulebook;
    MonitorHost host;
    RuleSet event_rules[EVENT_KIND_COUNT]; /* those that are judged at each kind of event */
    RuleSet state_rules[SCOPE_LINE + 1];   /* and at each kind of entity */

    READ_ONLY MonitorSummary *summary;
    READ_ONLY uint32_t *counts; /* findings, by rule */
    READ_ONLY BlockWatch *blocks;
    READ_ONLY CrossingWatch *crossings;
    READ_ONLY RuleSet *broken; /* by entity: of the rules that are judged by their `in_state` */

    WorkList touched; /* entities; empty between instants */
} Monitor;

void monitor_carve(Monitor *self, const Plant *plant, const Rulebook *rulebook, MonitorHost host,
                   StateArena *state, Arena *scratch);

/* Before the plant starts. */
void monitor_start(Monitor *self);

/* For each event, as the plant emits it. */
void monitor_event(Monitor *self, const Event *event);

static inline void monitor_touch(Monitor *self, uint32_t entity) {
    worklist_add(&self->touched, entity);
}

/* Judges all that was touched. The plant must be settled. */
void monitor_review(Monitor *self);

/* Reports the trains that are left standing, once nothing more can happen. */
void monitor_report_held(Monitor *self);

/* A finding that begins now, naming nothing but its place. */
Finding monitor_finding(const Monitor *self, uint32_t rule, uint32_t where);

void monitor_report(Monitor *self, const Finding *finding);

/* For a rule that is judged by its `in_state`: whether it was broken there when last judged. */
static inline bool monitor_is_broken(const Monitor *self, Rule rule, uint32_t entity) {
    return (self->broken[entity] & rule_set_of(rule)) != 0;
}

/* When a timed rule that is broken at a block will have been so for too long, or else NEVER. */
static inline int64_t monitor_due_us(const Monitor *self, uint32_t block, uint32_t rule) {
    const BlockWatch *watch = &self->blocks[block];
    return later_by(watch->since_us[rule], self->rulebook->reaction_us - watch->spent_us[rule]);
}

/* Whether the episode that gave a finding of a timed rule is still going on. */
bool monitor_persists(const Monitor *self, const Finding *finding);

/* The worst reaction so far, counting episodes that have not ended. */
WorstReaction monitor_worst_reaction(const Monitor *self);

/* In block_rules.c: the part of monitor_review that follows one block's timed rules. */
void monitor_review_block(Monitor *self, uint32_t block);
