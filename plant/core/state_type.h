/* How each part of a run's state is compared with the same part of another state.
 *
 * A search follows no state twice, so it would miss hazards if it took two states for the same that
 * are not. Memory in a snapshot is therefore had only from state_take, with a StateType that says
 * what becomes of each field. What no StateType names is compared byte for byte, and since it might
 * hold a time, so is the time of day. That is always safe, and makes a search slow.
 *
 * Padding is undeclared too, so the structs of a snapshot spell theirs out as `spare`. */
#pragma once

#include <assert.h>
#include <string.h>

#include "plant/core/arena.h"

typedef enum {
    STATE_UNDECLARED,
    STATE_EXACT,     /* compared as it is; it holds no time of day */
    STATE_CONVERTED, /* a `write` function gives what matters of it, such as a time's age */
    STATE_HISTORY,   /* bears on nothing that the railway will do, but a rule might read it */
    STATE_IGNORED,   /* follows from the rest, or is bookkeeping that nothing judged can read */
} StateFieldKind;

typedef struct StateType StateType;

typedef struct {
    const char *name; /* NULL ends a list */
    size_t offset;
    size_t size;
    StateFieldKind kind;
    const StateType *inner; /* in place of `kind`, for a struct or an array of them */
} StateField;

#define STATE_FIELD(Type, member, kind_)                                                           \
    { #member, offsetof(Type, member), sizeof(((Type *)0)->member), STATE_##kind_, NULL }
#define STATE_INNER(Type, member, inner_)                                                          \
    { #member, offsetof(Type, member), sizeof(((Type *)0)->member), STATE_UNDECLARED, &(inner_) }

/* Begins a StateType for a struct, with a STATE_FIELD or STATE_INNER for each member. */
#define STATE_STRUCT(Type, ...)                                                                    \
    .name = #Type, .size = sizeof(Type), .fields = (const StateField[]) {                          \
        __VA_ARGS__, {                                                                             \
            0                                                                                      \
        }                                                                                          \
    }

/* Begins one for a plain number. */
#define STATE_SCALAR(Type, kind_)                                                                  \
    .name = #Type, .size = sizeof(Type), .fields = (const StateField[]) {                          \
        {"value", 0, sizeof(Type), STATE_##kind_, NULL}, {                                         \
            0                                                                                      \
        }                                                                                          \
    }

/* What matters to one search. */
typedef struct {
    int64_t now_us;
    int64_t dated_until_us; /* before this, the time of day does */
    int64_t far_us;         /* see PlantTimerSpec.far_off_is_alike */
    const bool *observed;   /* by fault: something reads its chart */
    uint32_t rules;         /* bit set of the built-in rules that it asks about */
    bool caught_out;        /* whether a driver was */
    bool history;           /* something may read history, so all but ignored fields are exact */
} StateView;

/* Collects the bytes by which a state is compared. */
typedef struct {
    StateView view;
    char *next;
    const char *end;
} StateWriter;

/* Items of one type in a snapshot. */
typedef struct {
    const StateType *type;
    const void *owner; /* the Plant, Monitor or Engine that took them */
    void *items;
    size_t count;
} StateArray;

struct StateType {
    const char *name;
    size_t size;
    const StateField *fields;
    /* Writes what matters of the converted fields. How many bytes that takes must follow from exact
     * fields, or from bytes written earlier. May be NULL. */
    void (*write)(const StateArray *array, StateWriter *out);
    /* The first time after now at which they come to mean something else although no timer fires,
     * or NEVER. A search stops there as it does at an event. May be NULL. */
    int64_t (*next_deadline_us)(const StateArray *array, const StateView *view);
};

enum { STATE_MAX_ARRAYS = 48 };

/* The memory of a snapshot, and the list of all that is in it. As with an Arena, a `base` of NULL
 * only measures. */
typedef struct {
    char *base;
    size_t used;
    StateArray arrays[STATE_MAX_ARRAYS];
    uint32_t array_count;
} StateArena;

/* Returns room for `count` items, whose size is given as a check on `type`. */
void *state_take(StateArena *self, const void *owner, size_t count, size_t item_size,
                 const StateType *type);

/* The innermost field that holds that byte of an item, or NULL if it is undeclared. */
const StateField *state_type_field_at(const StateType *self, size_t offset);

/* ---- For the functions of a StateType */

/* Room for the next `size` bytes, which the caller fills. */
static inline void *state_write_room(StateWriter *self, size_t size) {
    char *room = self->next;
    assert(size <= (size_t)(self->end - room));
    self->next = room + size;
    return room;
}

/* The same, aligned for any type. */
void *state_write_aligned_room(StateWriter *self, size_t size);

static inline void state_write(StateWriter *self, const void *bytes, size_t size) {
    memcpy(state_write_room(self, size), bytes, size);
}

static inline void state_write_flag(StateWriter *self, bool flag) {
    state_write(self, &flag, sizeof flag);
}

static inline void state_write_number(StateWriter *self, int64_t number) {
    state_write(self, &number, sizeof number);
}

/* How long ago a time was, which may be NEVER. Ages beyond `longest_us` are all alike. */
static inline void state_write_age(StateWriter *self, int64_t since_us, int64_t longest_us) {
    const int64_t age_us = self->view.now_us - since_us;
    const int64_t capped_us = age_us > longest_us ? longest_us + 1 : age_us;
    state_write_number(self, since_us == NEVER ? NEVER : capped_us);
}

/* The earlier of two deadlines, where `candidate_us` counts only if it is still to come. */
static inline int64_t state_earlier_deadline_us(const StateView *view, int64_t next_us,
                                                int64_t candidate_us) {
    return candidate_us > view->now_us ? earlier_of(next_us, candidate_us) : next_us;
}
