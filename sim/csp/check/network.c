/* The moves of hiding, renaming and the parallel operators. Each gathers its operands' moves, adds
 * its own after them, and then drops the operands'. */
#include <string.h>

#include "sim/csp/check/state.h"

typedef struct {
    CspMachine *machine;
    CspState state;
    const Interned *term;
    const Interned *table; /* its first item */
    uint32_t bounds;       /* in scratch: by item, the index at which its moves end */
} Network;

static uint32_t end_of(const Network *self, uint32_t item) {
    return self->machine->scratch.items[self->bounds + item];
}

/* The first of `count` sorted pairs, moves or a relation's, that starts with `event` or more. */
static uint32_t first_pair(const uint32_t *pairs, uint32_t count, CspEvent event) {
    uint32_t low = 0;
    while (low < count) {
        const uint32_t middle = low + (count - low) / 2;
        if (pairs[2 * (size_t)middle] < event) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

static uint32_t first_move(const Network *self, uint32_t item, CspEvent event) {
    const uint32_t first = end_of(self, item - 1);
    return first + first_pair(self->machine->moves.items + 2 * (size_t)first,
                              end_of(self, item) - first, event);
}

static bool is_move(const Network *self, uint32_t item, uint32_t index, CspEvent event) {
    return index < end_of(self, item) && csp_move_at(self->machine, index)->event == event;
}

/* Whether the operand at `item` is one of those that must do the event together. */
static bool takes_part(const Network *self, uint32_t item, CspEvent event) {
    return csp_bitmap_has(self->term->tag == STATE_PARALLEL
                              ? self->table
                              : interner_at(&self->machine->tables, self->table->items[item - 1]),
                          event);
}

/* Adds a move for each way in which the operands from `item` on can join in. */
static void synchronise(const Network *self, uint32_t item, CspEvent event, uint32_t target) {
    CspMachine *machine = self->machine;
    while (item < self->term->count && !takes_part(self, item, event)) {
        item++;
    }
    if (item == self->term->count) {
        csp_move_add(machine, event, target);
        return;
    }
    csp_mind_limits(machine->model, machine->place);
    for (uint32_t i = first_move(self, item, event); is_move(self, item, i, event); i++) {
        synchronise(self, item + 1, event,
                    csp_change(machine, target, item, csp_move_at(machine, i)->target));
    }
}

static void add_parallel(const Network *self, uint32_t item, CspMove move) {
    if (!takes_part(self, item, move.event)) {
        if (self->term->tag == STATE_PARALLEL) {
            csp_move_add(self->machine, move.event, move.target);
        }
        return;
    }
    for (uint32_t earlier = 1; earlier < item; earlier++) {
        if (takes_part(self, earlier, move.event)) {
            return;
        }
    }
    synchronise(self, item + 1, move.event, move.target);
}

/* A move of the only operand of a renaming, or the left one of a link. */
static void add_related(const Network *self, CspMove move) {
    CspMachine *machine = self->machine;
    const uint32_t *pairs = self->table->items;
    const CspEvent twin = move.event & ~CSP_FOREIGN;
    const uint32_t first = 2 * first_pair(pairs, self->table->count / 2, twin);
    uint32_t at = first;
    for (; at < self->table->count && pairs[at] == twin; at += 2) {
        const CspEvent image = pairs[at + 1] | (move.event & CSP_FOREIGN);
        if (self->term->tag == STATE_RENAME) {
            csp_move_add(machine, image, move.target);
            continue;
        }
        for (uint32_t i = first_move(self, 2, image); is_move(self, 2, i, image); i++) {
            csp_move_add(machine, CSP_HIDDEN | move.event,
                         csp_change(machine, move.target, 2, csp_move_at(machine, i)->target));
        }
    }
    if (at == first) {
        csp_move_add(machine, move.event, move.target);
    }
}

static bool is_image(const Interned *relation, CspEvent event) {
    uint32_t at = 1;
    while (at < relation->count && relation->items[at] != (event & ~CSP_FOREIGN)) {
        at += 2;
    }
    return at < relation->count;
}

/* An operand of a parallel terminates on its own, and unseen; the whole does once all have. */
static void add_move(const Network *self, uint32_t item, CspMove move) {
    CspMachine *machine = self->machine;
    const CspStateKind kind = self->term->tag;
    if (move.event == CSP_TICK && kind < STATE_PARALLEL) {
        csp_move_add(machine, CSP_TICK, move.target);
        return;
    }
    move.target = csp_change(machine, self->state, item, move.target);
    if (move.event == CSP_TICK || csp_is_hidden(move.event)) {
        csp_move_add(machine, CSP_HIDDEN | move.event, move.target);
    } else if (kind == STATE_HIDE) {
        const bool hidden = csp_bitmap_has(self->table, move.event);
        csp_move_add(machine, hidden ? CSP_HIDDEN | move.event : move.event, move.target);
    } else if (kind == STATE_PARALLEL || kind == STATE_ALPHABETISED) {
        add_parallel(self, item, move);
    } else if (item == 1) {
        add_related(self, move);
    } else if (!is_image(self->table, move.event)) {
        csp_move_add(machine, move.event, move.target);
    }
}

static bool have_all_ended(const Network *self) {
    for (uint32_t item = 1; item < self->term->count; item++) {
        if (interner_at(&self->machine->states, self->term->items[item])->tag != STATE_ENDED) {
            return false;
        }
    }
    return true;
}

void csp_gather_network(CspMachine *self, CspState state) {
    const Interned *term = interner_at(&self->states, state);
    const Network network = {self, state, term, interner_at(&self->tables, term->items[0]),
                             self->scratch.count};
    const uint32_t first = csp_move_count(self);
    u32_vector_push(&self->scratch, first);
    for (uint32_t item = 1; item < term->count; item++) {
        const uint32_t start = csp_gather(self, term->items[item]);
        if (item > 1 && network.table->count > 0) {
            csp_sort_moves(self, start);
        }
        u32_vector_push(&self->scratch, csp_move_count(self));
    }
    const uint32_t own = csp_move_count(self);
    for (uint32_t item = 1; item < term->count; item++) {
        for (uint32_t i = end_of(&network, item - 1); i < end_of(&network, item); i++) {
            add_move(&network, item, *csp_move_at(self, i));
        }
    }
    if (own == first && have_all_ended(&network)) {
        csp_move_add(self, CSP_TICK, term->items[1]);
    }
    const uint32_t count = csp_move_count(self) - own;
    memmove(csp_move_at(self, first), csp_move_at(self, own), count * sizeof(CspMove));
    self->moves.count = 2 * (first + count);
    self->scratch.count = network.bounds;
}
