/* The terms and rules of a set of requirements, as they were read. Whatever a condition names comes
 * before it, so one pass from first to last evaluates them all. */
#pragma once

#include "sim/requirement/requirement_set.h"

#define LOGIC_MAX_TERMS 20000
#define LOGIC_MAX_LIST 16     /* conditions in a list, cases of a choice, ways to add to a count */
#define LOGIC_MAX_COUNTS 8    /* of numbered things */
#define LOGIC_MAX_HOLDS 32    /* that such a count is sure to hold */
#define LOGIC_NAMED_VALUES 32 /* `in` takes values below this */

typedef enum { OPERAND_CONSTANT, OPERAND_POINT, OPERAND_BIT, OPERAND_NAME } OperandKind;

typedef struct {
    OperandKind kind;
    uint32_t index; /* the value, the slot or the name */
    uint32_t bit;
} Operand;

typedef enum {
    ATOM_TRUE,     /* `left` is not zero */
    ATOM_EQUAL,    /* to `right` */
    ATOM_AT_LEAST, /* `right` */
    ATOM_AMONG,    /* the values in the bit set `among` */
    ATOM_COUNTED,  /* `left` is one of the numbers in the count `right` */
    ATOM_CHANGES,  /* for an instant */
    ATOM_BECOMES,  /* it changes to `right` */
    ATOM_RECENTLY, /* it is true, or was within the reaction time */
} AtomKind;

/* The smallest part of a condition that is true or false. */
typedef struct {
    AtomKind kind;
    Operand left;
    Operand right;
    uint32_t among;
    uint32_t recent; /* of an ATOM_RECENTLY: its number among those */
    bool negated;
    /* If its truth follows from the present values of points alone: a bit for each of their slots,
     * modulo 64. Otherwise 0. */
    uint64_t slots;
} Atom;

typedef enum { NAME_CONDITION, NAME_CHOICE, NAME_FLAG, NAME_COUNT } NameKind;

/* The conditions that govern a flag or a count. */
typedef enum {
    ROLE_SET,
    ROLE_MAY_SET,
    ROLE_CLEAR,
    ROLE_MAY_CLEAR,
    ROLE_CONFIRMED_BY,
    ROLE_RULED_OUT_BY,
    ROLE_FORGET_NUMBERS,
    MEMORY_ROLE_COUNT
} MemoryRole;

/* A case of a choice, or a way to add to a count. */
typedef struct {
    uint32_t condition; /* NO_INDEX for a choice's last */
    uint32_t slot;      /* whose value it takes */
} NameCase;

/* An entry of a file's `terms`. */
typedef struct {
    char name[NAME_SIZE];
    NameKind kind;
    uint32_t end_term;                 /* its own terms lie before this */
    uint32_t condition;                /* of a NAME_CONDITION */
    uint32_t roles[MEMORY_ROLE_COUNT]; /* conditions, or NO_INDEX */
    NameCase cases[LOGIC_MAX_LIST];
    uint32_t case_count;
    uint32_t remove_slot; /* the rest is a count's */
    uint32_t holds;
    uint32_t count_number;
} LogicName;

typedef enum {
    RULE_WHILE, /* what is due holds for as long as the cause does */
    RULE_AFTER, /* what is due follows the cause, once */
    RULE_WHEN,  /* the cause is an act of the controller's, allowed only if what is due has held */
} RuleForm;

typedef struct {
    RuleForm form;
    uint32_t requirement;
    uint32_t cause;     /* this and the next two are conditions */
    uint32_t first_due; /* the others follow it */
    uint32_t unless;    /* or NO_INDEX */
    uint32_t due_count;
    int64_t within_us;
    bool at_once; /* a RULE_WHEN whose conditions must hold at the very instant */
} LogicRule;

struct RequirementLogic {
    Conditions conditions;
    char **texts; /* by condition, on one line */
    Atom *atoms;
    uint32_t atom_count;
    uint32_t recent_count;
    LogicName *names;
    uint32_t name_count;
    uint32_t count_count;
    LogicRule *rules;
    uint32_t rule_count;
};

static inline uint32_t logic_root(const RequirementLogic *self, uint32_t condition) {
    return self->conditions.roots[condition];
}

static inline bool logic_name_is_memory(const LogicName *name) {
    return name->kind == NAME_FLAG || name->kind == NAME_COUNT;
}

/* All that some conditions read, however indirectly. */
typedef struct {
    const RequirementSet *set;
    bool *terms;
    bool *names;
    bool *slots;
} LogicReach;

LogicReach logic_reach_new(const RequirementSet *set);

/* Adds a condition, unless it is NO_INDEX; or each condition of a rule. */
void logic_reach_add(LogicReach *self, uint32_t condition);
void logic_reach_add_rule(LogicReach *self, const LogicRule *rule);

/* Follows what has been added down to its points. Without `through_memory` it stops at flags and
 * counts. */
void logic_reach_follow(LogicReach *self, bool through_memory);

bool logic_reach_has_output(const LogicReach *self);

void logic_reach_release(LogicReach *self);

void logic_destroy(RequirementLogic *self);
