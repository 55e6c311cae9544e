/* The moves of the sequential operators, and the building of targets. */
#include <stdlib.h>

#include "sim/csp/check/state.h"

#define IS_CHANGE 0x80000000U
#define IS_LATER 0x40000000U

enum { MAX_NESTING = 1000, FEW_MOVES = 24, OVERLAPPED_LAYERS = 4 };
enum { CHANGE_BEFORE, CHANGE_ITEM, CHANGE_TARGET, CHANGE_WORDS };

uint32_t csp_change(CspMachine *self, uint32_t before, uint32_t item, uint32_t target) {
    if (self->changes.count > CHANGE_WORDS * CSP_MAX_ITEMS) {
        csp_give_up(
            self->model, self->place,
            "one state has more moves than the limit of %u; the state space may be unbounded",
            CSP_MAX_ITEMS);
    }
    u32_vector_push(&self->changes, before);
    u32_vector_push(&self->changes, item);
    u32_vector_push(&self->changes, target);
    return IS_CHANGE | (self->changes.count - CHANGE_WORDS);
}

static uint32_t *change_at(const CspMachine *self, uint32_t target) {
    return self->changes.items + (target & ~IS_CHANGE);
}

static CspState later(CspMachine *self, CspValue process) {
    return csp_unfold(self, process, self->place);
}

/* BUILD_ALL gives the state that a target stands for. The other two stop at the innermost changes:
 * they start to fetch what building those will need, or build them, and give what is left to do. */
typedef enum { BUILD_ALL, FORESEE_INNERMOST, BUILD_INNERMOST } BuildStage;

static uint32_t build(CspMachine *self, uint32_t target, BuildStage stage) {
    if (!(target & IS_CHANGE)) {
        return target & IS_LATER ? later(self, target & ~IS_LATER) : target;
    }
    bool is_innermost = true;
    CspState original = target;
    for (; original & IS_CHANGE; original = change_at(self, original)[CHANGE_BEFORE]) {
        uint32_t *part = &change_at(self, original)[CHANGE_TARGET];
        is_innermost &= !(*part & IS_CHANGE);
        *part = build(self, *part, stage);
    }
    if (!is_innermost && stage != BUILD_ALL) {
        return target;
    }
    const Interned *term = interner_at(&self->states, original);
    const uint32_t base = self->scratch.count;
    u32_vector_append(&self->scratch, term->items, term->count);
    uint32_t *items = self->scratch.items + base;
    for (uint32_t at = target; at != original; at = change_at(self, at)[CHANGE_BEFORE]) {
        items[change_at(self, at)[CHANGE_ITEM]] = change_at(self, at)[CHANGE_TARGET];
    }
    if (stage != FORESEE_INNERMOST) {
        return csp_state_collect(self, term->tag, base);
    }
    interner_foresee(&self->states, term->tag, items, term->count);
    self->scratch.count = base;
    return target;
}

/* A large search mostly waits for memory. Building all targets a layer at a time lets those waits
 * overlap. */
static void build_in_layers(CspMachine *self) {
    bool unfinished = true;
    for (uint32_t layer = 0; unfinished && layer < OVERLAPPED_LAYERS; layer++) {
        for (BuildStage stage = FORESEE_INNERMOST; stage <= BUILD_INNERMOST; stage++) {
            unfinished = false;
            for (uint32_t i = 0; i < csp_move_count(self); i++) {
                CspMove *move = csp_move_at(self, i);
                move->target = build(self, move->target, stage);
                unfinished |= (move->target & IS_CHANGE) != 0;
            }
        }
    }
}

static int compare_moves(const void *left, const void *right) {
    const CspMove *a = left;
    const CspMove *b = right;
    return a->event != b->event ? (a->event > b->event) - (a->event < b->event)
                                : (a->target > b->target) - (a->target < b->target);
}

void csp_sort_moves(CspMachine *self, uint32_t first) {
    CspMove *moves = csp_move_at(self, first);
    const uint32_t count = csp_move_count(self) - first;
    if (count > FEW_MOVES) {
        qsort(moves, count, sizeof *moves, compare_moves);
        return;
    }
    for (uint32_t i = 1; i < count; i++) {
        const CspMove move = moves[i];
        uint32_t at = i;
        for (; at > 0 && compare_moves(&moves[at - 1], &move) > 0; at--) {
            moves[at] = moves[at - 1];
        }
        moves[at] = move;
    }
}

/* Builds those targets from `first` on that have one of the marks, sorts, and drops repeats. */
static void finish_moves(CspMachine *self, uint32_t first, uint32_t marks) {
    for (uint32_t i = first; i < csp_move_count(self); i++) {
        if (csp_move_at(self, i)->target & marks) {
            csp_move_at(self, i)->target = build(self, csp_move_at(self, i)->target, BUILD_ALL);
        }
    }
    csp_sort_moves(self, first);
    uint32_t kept = first;
    for (uint32_t i = first; i < csp_move_count(self); i++) {
        if (i == first || compare_moves(csp_move_at(self, i), csp_move_at(self, kept - 1)) != 0) {
            *csp_move_at(self, kept++) = *csp_move_at(self, i);
        }
    }
    self->moves.count = 2 * kept;
}

static CspState next_in_sequence(CspMachine *self, const Interned *term) {
    const CspState next = later(self, term->items[1]);
    if (term->count == 2) {
        return next;
    }
    const uint32_t base = self->scratch.count;
    u32_vector_push(&self->scratch, next);
    u32_vector_append(&self->scratch, term->items + 2, term->count - 2);
    return csp_state_collect(self, STATE_THEN, base);
}

/* What a move of the operand at `item` makes of the whole. An internal step decides nothing. */
static CspMove promote(CspMachine *self, CspState state, uint32_t item, CspMove move) {
    const Interned *term = interner_at(&self->states, state);
    if (move.event == CSP_TICK) {
        return term->tag == STATE_THEN ? (CspMove){CSP_TAU, next_in_sequence(self, term)} : move;
    }
    if (term->tag == STATE_EXCEPTION &&
        csp_bitmap_has(interner_at(&self->tables, term->items[2]), move.event)) {
        return (CspMove){move.event, later(self, term->items[1])};
    }
    const bool decides = term->tag == STATE_EXTERNAL || term->tag == STATE_TIMEOUT || item > 0;
    if (decides && !csp_is_hidden(move.event)) {
        return move;
    }
    return (CspMove){move.event, csp_change(self, state, item, move.target)};
}

static void gather_operands(CspMachine *self, CspState state, const Interned *term) {
    const bool several = term->tag == STATE_EXTERNAL || term->tag == STATE_INTERRUPT;
    bool terminates = false;
    bool offers = false;
    for (uint32_t item = 0; item < (several ? term->count : 1); item++) {
        for (uint32_t i = csp_gather(self, term->items[item]); i < csp_move_count(self); i++) {
            const CspMove move = promote(self, state, item, *csp_move_at(self, i));
            *csp_move_at(self, i) = move;
            terminates |= move.event == CSP_TICK;
            offers |= move.event != CSP_TICK && !csp_is_hidden(move.event);
        }
    }
    self->offered_termination |= terminates && offers;
    if (term->tag == STATE_TIMEOUT) {
        csp_move_add(self, CSP_TAU, later(self, term->items[1]));
    }
}

static void gather_substitute(CspMachine *self, const Interned *term) {
    const CspGraph *graph = self->substitute->graph;
    self->substitute_deviated |= term->items[1] != 0;
    for (uint32_t i = csp_graph_first(graph, term->items[0]);
         i < csp_graph_size(graph) && csp_graph_edges(graph)[i].from == term->items[0]; i++) {
        const CspEdge edge = csp_graph_edges(graph)[i];
        csp_move_add(self, edge.event,
                     edge.event == CSP_TICK ? csp_state_bare(self, STATE_ENDED)
                                            : interner_add(&self->states, STATE_SUBSTITUTE,
                                                           (uint32_t[]){edge.to, edge.deviant}, 2));
    }
}

static void gather_any_of(CspMachine *self, CspState state, const Interned *term) {
    const Interned *events = csp_value(self->model, term->items[0]);
    for (uint32_t i = 0; i < events->count; i++) {
        csp_move_add(self, csp_event(self->model, events->items[i], self->place), state);
    }
    if (term->tag == STATE_CHAOS) {
        csp_move_add(self, CSP_TAU, csp_state_bare(self, STATE_STOP));
    }
}

static void gather_sequential(CspMachine *self, CspState state, const Interned *term) {
    switch (term->tag) {
    case STATE_STOP:
    case STATE_ENDED:
        break;
    case STATE_SKIP:
        csp_move_add(self, CSP_TICK, csp_state_bare(self, STATE_ENDED));
        break;
    case STATE_DIV:
        csp_move_add(self, CSP_TAU, state);
        break;
    case STATE_RUN:
    case STATE_CHAOS:
        gather_any_of(self, state, term);
        break;
    case STATE_SUBSTITUTE:
        gather_substitute(self, term);
        break;
    case STATE_MENU:
        for (uint32_t i = 0; i < term->count; i += 2) {
            csp_move_add(self, term->items[i], IS_LATER | term->items[i + 1]);
        }
        break;
    case STATE_INTERNAL:
        for (uint32_t i = 0; i < term->count; i++) {
            csp_move_add(self, CSP_TAU, later(self, term->items[i]));
        }
        break;
    default:
        gather_operands(self, state, term);
        break;
    }
}

uint32_t csp_gather(CspMachine *self, CspState state) {
    const uint32_t first = csp_move_count(self);
    const uint32_t known = u32_vector_get(&self->remembered, state);
    if (known != NO_INDEX) {
        u32_vector_append(&self->moves, self->memory.items + known + 1, self->memory.items[known]);
        return first;
    }
    if (++self->depth > MAX_NESTING) {
        csp_give_up(self->model, self->place,
                    "operators are nested deeper than the limit of %d; the state space may be "
                    "unbounded: look for a recursion through a parallel operator or a renaming",
                    MAX_NESTING);
    }
    const Interned *term = interner_at(&self->states, state);
    if (term->tag >= STATE_HIDE) {
        csp_gather_network(self, state);
    } else {
        gather_sequential(self, state, term);
        finish_moves(self, first, IS_CHANGE);
        const uint32_t words = self->moves.count - 2 * first;
        u32_vector_set(&self->remembered, state, self->memory.count);
        u32_vector_push(&self->memory, words);
        u32_vector_append(&self->memory, self->moves.items + 2 * (size_t)first, words);
        self->model->spent_bytes += words * sizeof(uint32_t);
    }
    self->depth--;
    return first;
}

CspMoves csp_machine_moves(CspMachine *self, CspState state) {
    self->moves.count = self->changes.count = 0;
    csp_gather(self, state);
    build_in_layers(self);
    finish_moves(self, 0, IS_CHANGE | IS_LATER);
    return (CspMoves){csp_move_at(self, 0), csp_move_count(self)};
}
