/* The inside of a judge, for this folder and for the generator of tests, which only reads it. */
#pragma once

#include "sim/requirement/evaluator.h"

/* An episode lasts while a rule's cause stands and its question is the same, or from the cause of a
 * RULE_AFTER until it is settled. A lapse is a part of it in which what is due is missing. Times
 * are by the watched clock. */
typedef struct {
    int64_t since_us;          /* NEVER between episodes */
    int64_t lapse_since_us;    /* NEVER between lapses */
    int64_t lapse_began_at_us; /* the last one, by the real clock */
    int64_t lapsed_us;         /* in the lapses that have ended */
    int64_t stalled_before_us; /* the judge's `stalled_us` as it began */
    int64_t paused_at_us;      /* when the cause went, if only a read-back has changed since */
    uint32_t lapses;           /* that have ended */
    uint32_t missing;          /* which of its conditions was last found missing */
    bool caused;               /* in the last pass */
    bool counted;
    bool broken;
    bool doubted;
    uint8_t spare[4];
} RuleState;

typedef enum {
    POWER_UNSEEN, /* nothing has been observed */
    POWER_RUNNING,
    POWER_GOING_DOWN, /* `run` is 0, but the controller may not have noticed */
    POWER_DOWN,
} PowerState;

typedef struct {
    int64_t power_since_us;     /* this and the next two are by the watched clock */
    int64_t unstarted_until_us; /* it may not have made its first scan */
    int64_t suspended_until_us; /* its outputs may stem from a state that is not known */
    int64_t stalled_us;         /* in all; that leaves out injected outages */
    int64_t stall_since_us;     /* or NEVER */
    PowerState power;
    uint32_t spare;
} JudgeState;

struct Judge {
    JudgePlan plan;
    JudgeHost host;
    Evaluator evaluator;

    Arena arena; /* the snapshot: the evaluator's state and these */
    JudgeState *state;
    uint16_t *values; /* by slot, as last observed */
    RuleState *rules;
    Recency *recents; /* by condition; kept for those under `only_if` */

    RequirementTally *tallies; /* by rule */
    bool *reads_run;           /* by rule: it applies in reset too */
    LogicReach while_causes;   /* of the rules that are not waived */
    int64_t shortest_timer_us; /* of any condition, or NEVER */
    TimerState *kept_timers;   /* scratch */
    bool inputs_changed;       /* in this pass, other than a read-back */
};

/* In rule_check.c. Judges each rule after a pass; with `running` false, only those that read `run`.
 */
void rule_check_all(Judge *self, bool running);

/* After a pass, only notes which conditions under `only_if` are possible. */
void rule_check_note_possible(Judge *self);

/* Ends every episode, and weighs it for doubt. */
void rule_check_end_all(Judge *self);

/* Ends every episode, and forgets what was possible. */
void rule_check_forget(Judge *self);
