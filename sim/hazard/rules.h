/* What a run is checked for: invariants, whose violation is a hazard, and lesser disturbances. */
#pragma once

#include "plant/core/plant.h"
#include "sim/condition/variable.h"

/* Users' own invariants are numbered on from RULE_COUNT. */
typedef enum {
    /* Those on a block that count once they outlast the reaction time. */
    RULE_UNDETECTED_TRAIN,
    RULE_UNSAFE_PERMISSION,
    RULE_OCCUPIED_NOT_PROTECTED,
    RULE_DARK_SIGNAL,
    RULE_LIT_AGAINST_TRAFFIC,
    RULE_ASPECT_NOT_BY_RULE,

    RULE_COLLISION,
    RULE_TWO_TRAINS_IN_BLOCK,
    RULE_WRONG_DIRECTION,
    RULE_DIRECTION_CHANGED_OCCUPIED,
    RULE_DECISION_BY_WRONG_STATION,
    RULE_SIGNAL_PASSED_AT_STOP,
    RULE_BROKEN_RAIL_ENTERED,
    RULE_CROSSING_UNSECURED,
    RULE_ROAD_NOT_WARNED,

    RULE_PROTECTION_LAPSED,
    RULE_SIGNAL_REVERTED,
    RULE_ROAD_CLOSED_TOO_LONG,
    RULE_TRAIN_HELD,
    RULE_STATION_OVERRUN,
    RULE_SAFE_STATE_LEFT,
    RULE_COUNT
} Rule;

enum {
    TIMED_INVARIANTS = RULE_DARK_SIGNAL,
    TIMED_RULES = RULE_COLLISION,
};

/* Sets of built-in rules are kept in one word, with bit n for rule n. */
typedef uint32_t RuleSet;
_Static_assert(RULE_COUNT <= 32, "RuleSet needs more bits");

static inline RuleSet rule_set_of(uint32_t rule) {
    return (RuleSet)1 << rule;
}

/* The rule with the lowest number, or the highest. The set must not be empty. */
static inline Rule rule_set_first(RuleSet self) {
    return (Rule)__builtin_ctz(self);
}

static inline Rule rule_set_last(RuleSet self) {
    return (Rule)(31 - __builtin_clz(self));
}

typedef struct {
    char id[NAME_SIZE];
    uint32_t condition;
    bool never;     /* violated while the condition holds, rather than while it does not */
    uint32_t where; /* the first entity that it names, or NO_INDEX */
    char *text;     /* the condition as written */
    char *meaning;  /* the user's own words, or NULL */
} OwnInvariant;

/* How a scenario wants to be judged. */
typedef struct {
    int64_t reaction_us;
    bool excuse_reverted_signals;
    /* Built-in rules that came after the run's revision, or whose id an own invariant has taken. */
    RuleSet absent;
    OwnInvariant *own;
    uint32_t own_count;
} Rulebook;

/* One violation or disturbance. */
typedef struct {
    int64_t at_us;    /* when it began */
    int64_t found_us; /* when it had lasted long enough to count */
    uint32_t rule;
    uint32_t where; /* a block, station or crossing; for an own invariant any entity or NO_INDEX */
    uint32_t train; /* the entity chiefly concerned, or NO_INDEX */
    uint32_t other; /* a second entity, or NO_INDEX */
    uint32_t value; /* an aspect, direction, speed in mm/s, or state of barriers or road lights */
    uint32_t due;   /* the aspect or direction that was due; for a passed signal, 1 if caught out */
    uint32_t side;  /* of the signal */
} Finding;

/* What a rule looks at, by which the faults that bear on its findings are ranked. */
typedef enum {
    FOCUS_ANYTHING,
    FOCUS_DETECTOR,
    FOCUS_SIGNAL,
    FOCUS_MOVEMENT,
    FOCUS_DIRECTION,
    FOCUS_RAIL,
    FOCUS_CROSSING,
    FOCUS_ROAD_LIGHTS,
    FOCUS_SERVICE,
    FOCUS_COUNT
} RuleFocus;

static inline bool focus_is_at_crossing(RuleFocus focus) {
    return focus == FOCUS_CROSSING || focus == FOCUS_ROAD_LIGHTS;
}

/* All that is known of a built-in rule. It is judged by `at_event` or by `in_state`; one with
 * neither keeps a clock or a memory of its own, in monitor.c or block_rules.c. */
typedef struct {
    const char *id;
    const char *meaning;
    const char *sentence; /* for a finding: a template, as narration.c explains */
    bool is_hazard;
    /* A device's stall cannot hide this hazard, or session/worst_end.c knows where it could.
     * Without this, no run passes in which any device stalled. */
    bool stalls_are_judged;
    RuleFocus focus;

    /* Asked at each event of that kind. The finding comes with its time and rule; if the event
     * breaks the rule, the function fills in the rest. */
    struct {
        EventKind kind;
        bool (*breaks)(const Plant *plant, const Rulebook *rulebook, const Event *event,
                       Finding *finding);
    } at_event;

    /* Asked of each block, station, crossing or train, as `scope` says, when an instant with an
     * event at it is over; likewise. There is a finding each time that it becomes true. */
    struct {
        Scope scope;
        bool (*is_broken)(const Plant *plant, uint32_t entity, Finding *finding);
    } in_state;

    /* The events that put a hazard to the test. Without any, no run is said to have tested it. */
    struct {
        const char *text;
        EventKind kind;
        bool (*counts)(const Plant *plant, const Event *event); /* NULL: each of that kind does */
    } demand;

    /* What a search may take for granted. Each is safe to leave out, at a cost in time. */
    struct {
        /* Its first finding depends on no state that is declared as history; see state_type.h. */
        bool reads_no_history;
        bool reads_caught_out; /* but for Body.caught_out, where reverted signals are excused */
        /* It cannot be broken once fewer than this many trains, or sets of lost wagons, have yet to
         * leave the line, so the search gives such a run up. */
        uint32_t bodies_needed;
        /* Of those, only the ones that can still get onto a crossing count. */
        bool only_on_crossing;
    } search;
} RuleSpec;

extern const RuleSpec RULES[RULE_COUNT];

static inline uint32_t rulebook_count(const Rulebook *self) {
    return RULE_COUNT + self->own_count;
}

static inline const char *rulebook_id(const Rulebook *self, uint32_t rule) {
    return rule < RULE_COUNT ? RULES[rule].id : self->own[rule - RULE_COUNT].id;
}

static inline bool rule_is_hazard(uint32_t rule) {
    return rule >= RULE_COUNT || RULES[rule].is_hazard;
}

static inline bool rulebook_has(const Rulebook *self, uint32_t rule) {
    return rule >= RULE_COUNT || (self->absent & rule_set_of(rule)) == 0;
}

static inline bool rulebook_has_hazard(const Rulebook *self, uint32_t rule) {
    return rule_is_hazard(rule) && rulebook_has(self, rule);
}

/* The rule with that id, in any case of letters; or NO_INDEX. */
uint32_t rulebook_find(const Rulebook *self, const char *id);

/* The built-in rules that came after that revision of the model. */
RuleSet rules_added_since(uint32_t revision);

/* Names a train in a finding, and the side whose signals it obeys. */
void finding_name_train(Finding *self, const Layout *layout, uint32_t entity);

/* The block that a body's front is in; the nearest station if it is in none. */
uint32_t finding_place_of(const Plant *plant, uint32_t body);
