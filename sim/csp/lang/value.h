/* The values of a model. Equal values have the same number. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/csp/lang/model.h"

typedef uint32_t CspValue;

/* The tag of an interned value; the comments give its items. */
typedef enum {
    VALUE_INTEGER,  /* itself */
    VALUE_TRUTH,    /* 0 or 1 */
    VALUE_SYMBOL,   /* a channel or constructor */
    VALUE_DOTTED,   /* two or more atoms: values that are not dotted */
    VALUE_TUPLE,    /* values */
    VALUE_SEQUENCE, /* values */
    VALUE_SET,      /* values, in ascending order */
    VALUE_INTEGERS, /* none: the set Int, which cannot be listed */
    VALUE_BUILTIN,  /* a function: its row */
    VALUE_FUNCTION, /* definition, brackets given so far, captured variables, arguments */
    VALUE_CALL,     /* a process: likewise, with all its brackets */
    VALUE_CLOSURE,  /* a process: expression, captured variables */
    VALUE_STOP,
    VALUE_SKIP,
    VALUE_DIV,
    VALUE_RUN,   /* a set of events */
    VALUE_CHAOS, /* a set of events */
} CspValueKind;

static inline const Interned *csp_value(const CspModel *model, CspValue value) {
    return interner_at(&model->values, value);
}

static inline CspValue csp_scalar(CspModel *model, CspValueKind kind, uint32_t item) {
    return interner_add(&model->values, kind, &item, 1);
}

/* Puts a value on the model's stack; refuses a collection that grows too large. */
void csp_push(CspModel *model, CspValue value, Place place);

/* Makes a value of the stack from `base` up, and drops those. A set is put in order. */
CspValue csp_collect(CspModel *model, CspValueKind kind, uint32_t base);

/* The atoms of a value, which has one if it is not dotted. They may point at `value`. */
typedef struct {
    const CspValue *items;
    uint32_t count;
} CspAtoms;

CspAtoms csp_atoms(const CspModel *model, const CspValue *value);

/* The value of one or more atoms. */
CspValue csp_join(CspModel *model, const CspValue *atoms, uint32_t count);

/* left.right */
CspValue csp_dot(CspModel *model, CspValue left, CspValue right);

/* Orders numbers by size, symbols as declared, and collections as a dictionary does. */
int csp_compare(const CspModel *model, CspValue left, CspValue right);

/* Refuses to compare values that evidently differ in type. */
void csp_require_alike(CspModel *model, CspValue left, CspValue right, Place place);

/* The value, which is refused unless it is of that kind. */
const Interned *csp_require(CspModel *model, CspValue value, CspValueKind kind, Place place);

bool csp_set_has(CspModel *model, CspValue set, CspValue value, Place place);

/* A value as a model would write it, cut if need be. */
typedef struct {
    char text[256];
} CspText;

CspText csp_text(const CspModel *model, CspValue value);
