/* What a run is checked for: invariants, whose violation is a hazard, and lesser disturbances. */
#pragma once

#include "plant/core/basics.h"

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

typedef struct {
    const char *id;
    bool is_hazard;
    const char *meaning;
} RuleSpec;

extern const RuleSpec RULES[RULE_COUNT];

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
    OwnInvariant *own;
    uint32_t own_count;
} Rulebook;

static inline uint32_t rulebook_count(const Rulebook *self) {
    return RULE_COUNT + self->own_count;
}

static inline const char *rulebook_id(const Rulebook *self, uint32_t rule) {
    return rule < RULE_COUNT ? RULES[rule].id : self->own[rule - RULE_COUNT].id;
}

static inline bool rule_is_hazard(uint32_t rule) {
    return rule >= RULE_COUNT || RULES[rule].is_hazard;
}

/* One violation or disturbance. */
typedef struct {
    int64_t at_us;    /* when it began */
    int64_t found_us; /* when it had lasted long enough to count */
    uint32_t rule;
    uint32_t where; /* a block, station or crossing; for an own invariant any entity or NO_INDEX */
    uint32_t train; /* the entity chiefly concerned, or NO_INDEX */
    uint32_t other; /* a second entity, or NO_INDEX */
    uint32_t value; /* an aspect, direction, barrier state or speed in mm/s */
    uint32_t due;   /* the aspect or direction that was due; for a passed signal, 1 if caught out */
    uint32_t side;  /* of the signal */
} Finding;
