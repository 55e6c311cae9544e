/* Evaluates the conditions of a set of requirements, and keeps their timers, flags and counts.
 *
 * It has two clocks. What the controller may have seen is timed by the real one, and what it must
 * have seen by the watched one, which stands still while its link does. */
#pragma once

#include "plant/core/arena.h"
#include "sim/requirement/judge.h"
#include "sim/requirement/numbered_count.h"

/* A time before any other, from which nothing overflows. */
#define LONG_AGO (-(INT64_C(1) << 61))

typedef struct {
    int64_t now_us;
    int64_t unwatched_us;       /* in all, before the present spell */
    int64_t unwatched_since_us; /* or NEVER */
    int64_t gap_us;
    int64_t wake_us;  /* when a condition next changes by itself, or NEVER */
    int64_t timer_us; /* the same, without the passes that only count a demand as met */
    uint64_t passes;
} EvaluatorClock;

/* Of one "for longer than". A spell is a time in which its condition is possible. A controller may
 * miss a short break in its inputs, so a spell may be joined to those before it. */
typedef struct {
    int64_t certain_since_us; /* watched; or NEVER */
    int64_t spell_since_us;   /* or NEVER */
    int64_t chain_since_us;   /* these three are of the last spells that have ended */
    int64_t chain_ended_us;   /* watched */
    int64_t chain_length_us;
    bool joins_chain;
    uint8_t spare[7];
} TimerState;

/* When a condition was last possible. */
typedef struct {
    int64_t until_us; /* watched; NEVER while it still is */
} Recency;

/* What a pass is for. */
typedef enum {
    PASS_TIME,      /* no value has changed */
    PASS_CHANGES,   /* `before` has the values until now */
    PASS_UNSTARTED, /* likewise, but the controller may take counters as it finds them */
} PassKind;

typedef struct {
    const RequirementSet *set;
    const JudgePlan *plan;

    /* The state, which is flat */
    EvaluatorClock *clock;
    ValueRange *seen; /* by slot, as is the next */
    ValueRange *before;
    ValueRange *evaluated; /* `seen`, as it was in the last pass */
    Truth *truths;         /* by term */
    ValueRange *values;    /* by name; a truth is 0, 1 or both */
    Truth *marks;          /* by name */
    TimerState *timers;
    Recency *recents;
    NumberedCount *counts;

    PassKind pass;
    uint64_t new_slots; /* those that differ from `evaluated`, as in Atom.slots */
    bool saw_event;     /* in the last pass */
} Evaluator;

void evaluator_carve(Evaluator *self, const RequirementSet *set, const JudgePlan *plan,
                     Arena *state);

/* As after a cold start. */
void evaluator_forget(Evaluator *self);

/* For a controller that may be in any state. */
void evaluator_lose_track(Evaluator *self);

/* Evaluates all conditions at the clock's time. Events are true only in a pass for changes. */
void evaluator_pass(Evaluator *self, PassKind kind);

static inline Truth evaluator_truth(const Evaluator *self, uint32_t condition) {
    return condition != NO_INDEX ? self->truths[logic_root(self->set->logic, condition)]
                                 : TRUTH_FALSE;
}

static inline bool evaluator_is_watched(const Evaluator *self) {
    return self->clock->unwatched_since_us == NEVER;
}

static inline int64_t evaluator_watched_us(const Evaluator *self) {
    const EvaluatorClock *clock = self->clock;
    return earlier_of(clock->now_us, clock->unwatched_since_us) - clock->unwatched_us;
}

/* The most that can lie between an input's being sent and the answer's being seen. */
static inline int64_t evaluator_lag_us(const Evaluator *self) {
    return self->set->reaction_us + 2 * self->clock->gap_us;
}

/* Asks for a pass at that time of the watched clock. */
void evaluator_wake_at_watched(Evaluator *self, int64_t watched_us);

/* The same for a pass that only counts a demand as met. */
void evaluator_wake_to_count(Evaluator *self, int64_t watched_us);

/* Notes whether a condition is possible now, and says whether it has been within the lag. */
bool evaluator_recently(const Evaluator *self, Recency *recency, bool possible);

/* The shortest spell in which the timer of a TERM_LONGER may run out. */
int64_t evaluator_least_span_us(const Evaluator *self, const Term *term);

/* The real times at which the timer of a TERM_LONGER becomes possible, and certain, if its
 * condition goes on as it is; or NEVER. */
int64_t evaluator_possible_at_us(const Evaluator *self, const Term *term);
int64_t evaluator_certain_at_us(const Evaluator *self, const Term *term);
