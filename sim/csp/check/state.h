/* What unfold.c, moves.c and network.c share: the terms that states are. */
#pragma once

#include "sim/csp/check/machine.h"

/* The tag of an interned state; the comments give its items. A "later" is a process's value, which
 * is unfolded when it is reached; that is what makes a recursion guarded. */
typedef enum {
    STATE_STOP,
    STATE_SKIP,
    STATE_DIV,
    STATE_RUN,        /* set of events, as a value */
    STATE_CHAOS,      /* likewise */
    STATE_ENDED,      /* after termination */
    STATE_SUBSTITUTE, /* node, whether a deviant edge led there */
    STATE_MENU,       /* event, later, event, later and so on */
    STATE_INTERNAL,   /* laters */
    STATE_EXTERNAL,   /* states */
    STATE_THEN,       /* state, laters */
    STATE_TIMEOUT,    /* state, later */
    STATE_EXCEPTION,  /* state, later, bitmap */
    STATE_INTERRUPT,  /* state, state */

    /* Networks have too many states for their moves to be worth remembering. */
    STATE_HIDE,         /* bitmap, state */
    STATE_RENAME,       /* relation, state */
    STATE_PARALLEL,     /* bitmap, states */
    STATE_ALPHABETISED, /* list of bitmaps, states */
    STATE_LINKED,       /* relation, state, state */
} CspStateKind;

/* ---- machine.c */

/* Makes a state of `scratch` from `base` up, and drops those. */
CspState csp_state_collect(CspMachine *self, CspStateKind kind, uint32_t base);

static inline CspState csp_state_bare(CspMachine *self, CspStateKind kind) {
    return csp_state_collect(self, kind, self->scratch.count);
}

/* The table of a set of events. */
uint32_t csp_bitmap_of(CspMachine *self, CspValue set, Place place);

/* The table of a sequence from, to, from, to of events or their beginnings: pairs of events, in
 * order. */
uint32_t csp_relation_of(CspMachine *self, CspValue pairs, Place place);

static inline bool csp_bitmap_has(const Interned *bitmap, CspEvent event) {
    return event / 64 < bitmap->count && (bitmap->items[event / 64] >> (event / 2 % 32) & 1U);
}

/* ---- unfold.c */

CspState csp_unfold(CspMachine *self, CspValue process, Place place);

/* ---- moves.c
 *
 * Most moves of a network's part are blocked further up, so their targets are not built at once.
 * A target may be a change instead: "this state, with that item replaced by that target". After a
 * prefix it is the later itself, so that inputs which never come cost nothing. */

static inline uint32_t csp_move_count(const CspMachine *self) {
    return self->moves.count / 2;
}

static inline CspMove *csp_move_at(const CspMachine *self, uint32_t index) {
    return (CspMove *)self->moves.items + index;
}

static inline void csp_move_add(CspMachine *self, CspEvent event, uint32_t target) {
    u32_vector_push(&self->moves, event);
    u32_vector_push(&self->moves, target);
}

/* `before` is a state, or a change of one, to which this adds. */
uint32_t csp_change(CspMachine *self, uint32_t before, uint32_t item, uint32_t target);

/* Adds the state's moves, and returns the index of the first. */
uint32_t csp_gather(CspMachine *self, CspState state);

/* Sorts the moves from `first` on by event. */
void csp_sort_moves(CspMachine *self, uint32_t first);

/* ---- network.c */

void csp_gather_network(CspMachine *self, CspState state);
