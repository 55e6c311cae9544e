/* The things that a test can do to a controller, in classes that its requirements treat alike. */
#pragma once

#include "sim/requirement/judge.h"

enum { CLASS_MAX_VALUES = 48, CLASS_MAX_POINTS = 4, MAX_INPUT_CLASSES = 200 };

/* Which number a message carries. */
typedef enum {
    NUMBER_LISTED, /* one of the class's values */
    NUMBER_FRESH,  /* one that the test has not used */
    NUMBER_FIRST,  /* the first that it used */
} NumberChoice;

/* Values of one point that no clause tells apart. */
typedef struct {
    uint16_t slot;
    uint16_t count;
    uint16_t values[CLASS_MAX_VALUES];
    NumberChoice number;
} ValueClass;

typedef enum {
    INPUT_LEVEL,       /* a point gets a value, and keeps it */
    INPUT_FOLLOW,      /* a read-back is sound again */
    INPUT_PULSE,       /* a counter moves, with its data if it announces any */
    INPUT_COLD_START,  /* with every counter at zero */
    INPUT_RESET,       /* likewise, but the counters stay as they are */
    INPUT_PAUSE,       /* nothing changes while the controller settles */
    INPUT_WAIT,        /* nor until the next timer has run out, even on a slow device */
    INPUT_WAIT_BRIEFLY /* likewise, but with no time to spare */
} InputKind;

typedef struct {
    InputKind kind;
    uint16_t slot;
    ValueClass points[CLASS_MAX_POINTS]; /* the level's point, or the pulse's data */
    uint32_t point_count;
} InputClass;

typedef struct {
    InputClass *items;
    uint32_t count;
    ValueClass *values; /* of all wired inputs but counters and `run`, in order of slot */
    uint32_t value_count;
    uint32_t pause; /* the indices of INPUT_PAUSE and INPUT_WAIT */
    uint32_t wait;
    bool cut; /* there are more than MAX_INPUT_CLASSES */
} InputClasses;

/* Only points that are wired have any. */
InputClasses input_classes_of(const RequirementSet *set, const JudgePlan *judging);

/* The index in `values` of the class that a point's value is in, or NO_INDEX. */
uint32_t input_classes_find_value(const InputClasses *self, uint32_t slot, uint16_t value);

static inline bool input_class_is_wait(const InputClass *self) {
    return self->kind >= INPUT_PAUSE;
}

static inline bool input_class_is_level(const InputClass *self) {
    return self->kind == INPUT_LEVEL || self->kind == INPUT_FOLLOW;
}

/* Whether it changes points in one scan. */
static inline bool input_class_is_change(const InputClass *self) {
    return self->kind <= INPUT_PULSE;
}

void input_classes_release(InputClasses *self);
