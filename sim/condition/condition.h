/* Conditions over named state, for users' invariants and for `when`.
 *
 * A condition is evaluated exactly: besides its truth now, it gives the first microsecond at which
 * that can change without an event, as when a moving train reaches a position. */
#pragma once

#include "sim/condition/names.h"
#include "sim/input/word_reader.h"

typedef enum {
    TERM_CONSTANT,
    TERM_VARIABLE,
    TERM_PLUS,
    TERM_MINUS,
    TERM_AT_LEAST,
    TERM_ABOVE,
    TERM_EQUAL,
    TERM_INSIDE, /* train `index` is in the block, or on the crossing, `slot` */
    TERM_NOT,
    TERM_AND,
    TERM_OR,
    TERM_LONGER, /* `left` has held for longer than `span_us`; its clock is number `index` */
    TERM_CLAUSE, /* number `index` of a dialect */
} TermKind;

/* The smallest part of a condition that is true or false, such as "B2.detector == IN". */
typedef struct {
    char *text;           /* as written; NULL in a term that is no such part */
    CausalRank rank;      /* of its variable; one that relates several counts as a response */
    ScopedIndex subject;  /* the first thing that it names */
    bool follows_outputs; /* any of its variables does */
} Clause;

typedef struct {
    TermKind kind;
    uint32_t left; /* terms, which come before this one */
    uint32_t right;
    VariableReader *read;
    VariableSource source; /* of a TERM_VARIABLE */
    uint32_t index;
    uint32_t slot;
    double constant;
    int64_t span_us;
    Clause clause;
    bool is_implication; /* a TERM_OR that was written so: `left` denies what came first */
    bool is_point;       /* a TERM_VARIABLE that is the wire `slot` of controller `index` */
} Term;

/* An event on `entity` may change `condition`. NO_INDEX stands for any event at all. */
typedef struct {
    uint32_t entity;
    uint32_t condition;
} Dependency;

/* All the conditions of a scenario. It does not change during a run. */
typedef struct {
    Term *terms;
    uint32_t term_count;
    uint32_t *roots; /* each condition's top term */
    uint32_t count;
    uint32_t clock_count;
    Dependency *dependencies;
    uint32_t dependency_count;
    int64_t longest_us; /* the longest time that any of them mentions */
} Conditions;

/* Adds the condition written in `text`, which starts at `place`, and gives its number. */
bool conditions_parse(Conditions *self, const Layout *layout, const char *text, Place place,
                      Diagnostic *diagnostic, uint32_t *index);

/* Other clauses and times than a scenario's, joined by the same words. Each function reads from the
 * word in hand, and fails with its own message. Its owner evaluates such conditions. */
typedef struct {
    void *context;
    bool (*clause)(void *context, WordReader *words, uint32_t *index);
    bool (*span)(void *context, WordReader *words, int64_t *span_us);
} ConditionDialect;

/* As conditions_parse. */
bool conditions_parse_dialect(Conditions *self, const ConditionDialect *dialect, const char *text,
                              Place place, Diagnostic *diagnostic, uint32_t *index);

/* Takes the number in hand and the unit after it, if there is one, as they are written. */
void condition_take_quantity(WordReader *words, char *text, size_t size);

void conditions_release(Conditions *self);

/* The terms of a condition run from this one up to its root. */
static inline uint32_t conditions_first_term(const Conditions *self, uint32_t index) {
    return index > 0 ? self->roots[index - 1] + 1 : 0;
}

/* Whether a condition holds now. `clocks` has `clock_count` entries that start as NEVER. It must be
 * asked again at `*wake_us`, and after each event that it depends on. */
bool conditions_hold(const Conditions *self, uint32_t index, const Plant *plant, int64_t *clocks,
                     int64_t *wake_us);
