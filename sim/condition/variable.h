/* The named state that conditions can speak of, such as B2.occupied or T1.speed. */
#pragma once

#include "plant/core/plant.h"
#include "sim/input/quantity.h"

typedef enum {
    SCOPE_BLOCK,
    SCOPE_STATION,
    SCOPE_CROSSING,
    SCOPE_LINESIDE,
    SCOPE_TRAIN,
    SCOPE_FAULT,
    SCOPE_LINE,
} Scope;

static inline bool scope_is_controller(Scope scope) {
    return scope < SCOPE_TRAIN;
}

/* Something that has state of its own. */
typedef struct {
    Scope scope;
    uint32_t index; /* the entity or the fault */
} ScopedIndex;

typedef enum { VALUE_FLAG, VALUE_CHOICE, VALUE_QUANTITY } ValueKind;

typedef struct {
    ValueKind kind;
    Dimension dimension;        /* of a quantity; all but plain numbers vary continuously */
    const char *const *choices; /* of a choice */
} ValueType;

/* Where a variable stands between cause and effect. */
typedef enum {
    CAUSAL_EXPERIMENT = -1, /* the clock and the faults */
    CAUSAL_SITUATION = 0,   /* where the trains are, and what the controllers are told */
    CAUSAL_RESPONSE = 1,    /* what a controller or a driver does about those */
} CausalRank;

/* What a variable is read from, which a search must then tell states apart by. */
typedef enum {
    READS_ANYTHING, /* safe for any variable, and slow */
    READS_RAILWAY,  /* but nothing that is declared as history; see state_type.h */
    READS_CLOCK,
    READS_CHART, /* whether its fault is present, and whether that has made a difference */
} VariableSource;

/* The value as a function of the time from now, which holds until the plant's next event.
 * `index` is the entity or fault, and `slot` the point if it is one. */
typedef Quadratic VariableReader(const Plant *plant, uint32_t index, uint32_t slot);

typedef struct {
    Scope scope;
    VariableSource source;
    const char *name; /* NULL ends the table */
    ValueType type;
    VariableReader *read;
    const char *meaning;
    uint32_t slot;
    bool line_wide;      /* can change without an event on its own entity */
    bool is_point;       /* it is read off `slot` */
    bool is_independent; /* a point on which no output bears */
    int8_t rank;         /* a CausalRank */
} Variable;

/* Besides these, every I/O point and field wire of a controller is a variable. */
extern const Variable VARIABLES[];

/* Looks a name up, ignoring letter case. Fails with a suggestion. */
bool variable_find(const Layout *layout, ScopedIndex owner, const char *name, Place place,
                   Diagnostic *diagnostic, Variable *found);

/* Whether it is a controller's output, or something that is wired to one. */
bool variable_follows_outputs(const Variable *self);
