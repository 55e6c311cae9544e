#include "sim/csp/check/normal.h"

#include <stdlib.h>
#include <string.h>

enum { SET_OF_STATES, SET_OF_EVENTS };

void csp_normal_init(CspNormal *self, CspMachine *machine) {
    *self = (CspNormal){.machine = machine, .sets.spent_bytes = &machine->model->spent_bytes};
}

void csp_normal_release(CspNormal *self) {
    U32Vector *const vectors[] = {&self->numbers, &self->members,     &self->positions,
                                  &self->exits,   &self->acceptances, &self->scratch};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        u32_vector_release(vectors[i]);
    }
    csp_graph_release(&self->steps);
    interner_release(&self->sets);
    stable_memory_release(&self->pool);
}

bool csp_settles(CspMoves moves, U32Vector *offers) {
    offers->count = 0;
    if (moves.count > 0 && moves.items[0].event == CSP_TICK) {
        u32_vector_push(offers, CSP_TICK);
        return true;
    }
    if (moves.count > 0 && csp_is_hidden(moves.items[moves.count - 1].event)) {
        return false;
    }
    for (uint32_t i = 0; i < moves.count; i++) {
        if (i == 0 || moves.items[i].event != moves.items[i - 1].event) {
            u32_vector_push(offers, moves.items[i].event);
        }
    }
    return true;
}

static bool is_subset(const Interned *part, const uint32_t *whole, uint32_t count) {
    uint32_t found = 0;
    for (uint32_t i = 0; i < count && found < part->count; i++) {
        found += whole[i] == part->items[found];
    }
    return found == part->count;
}

/* Adds the set in `scratch` to the acceptances, of which none may contain another. */
static void add_acceptance(CspNormal *self) {
    U32Vector *least = &self->acceptances;
    for (uint32_t i = 0; i < least->count; i++) {
        if (is_subset(interner_at(&self->sets, least->items[i]), self->scratch.items,
                      self->scratch.count)) {
            return;
        }
    }
    const uint32_t set =
        interner_add(&self->sets, SET_OF_EVENTS, self->scratch.items, self->scratch.count);
    for (uint32_t i = least->count; i > 0; i--) {
        const Interned *other = interner_at(&self->sets, least->items[i - 1]);
        if (is_subset(interner_at(&self->sets, set), other->items, other->count)) {
            least->items[i - 1] = least->items[--least->count];
        }
    }
    u32_vector_push(least, set);
}

static uint32_t admit(CspNormal *self, CspState state) {
    if (u32_vector_get(&self->members, u32_vector_get(&self->positions, state)) != state) {
        u32_vector_set(&self->positions, state, self->members.count);
        u32_vector_push(&self->members, state);
    }
    return self->positions.items[state];
}

/* Follows internal steps from the kernel, noting the visible moves and what can be refused. */
static void close_over(CspNormal *self, const Interned *kernel) {
    self->members.count = self->exits.count = self->acceptances.count = 0;
    self->steps.words.count = 0;
    for (uint32_t i = 0; i < kernel->count; i++) {
        admit(self, kernel->items[i]);
    }
    for (uint32_t i = 0; i < self->members.count; i++) {
        csp_machine_mind_states(self->machine, self->members.count);
        const CspMoves moves = csp_machine_moves(self->machine, self->members.items[i]);
        if (csp_settles(moves, &self->scratch)) {
            add_acceptance(self);
        }
        for (uint32_t k = 0; k < moves.count; k++) {
            const CspMove move = moves.items[k];
            if (csp_is_hidden(move.event)) {
                csp_graph_add(&self->steps, (CspEdge){i, move.event, admit(self, move.target), 0});
            } else {
                u32_vector_push(&self->exits, move.event);
                u32_vector_push(&self->exits, move.target);
            }
        }
    }
}

static int compare_events(const void *left, const void *right) {
    const CspEvent a = ((const CspMove *)left)->event;
    const CspEvent b = ((const CspMove *)right)->event;
    return (a > b) - (a < b);
}

static void *take_words(CspNormal *self, uint32_t count) {
    self->machine->model->spent_bytes += count * sizeof(uint32_t);
    return stable_memory_take(&self->pool, count * sizeof(uint32_t));
}

static void group_exits(CspNormal *self, CspNode *node) {
    const CspMove *exits = (const CspMove *)self->exits.items;
    const uint32_t count = self->exits.count / 2;
    if (count == 0) {
        return;
    }
    qsort(self->exits.items, count, sizeof *exits, compare_events);
    uint32_t events = 1;
    for (uint32_t i = 1; i < count; i++) {
        events += exits[i].event != exits[i - 1].event;
    }
    node->initials = take_words(self, events);
    node->kernels = take_words(self, events);
    for (uint32_t i = 0; i < count; node->initial_count++) {
        const CspEvent event = node->initials[node->initial_count] = exits[i].event;
        for (self->scratch.count = 0; i < count && exits[i].event == event; i++) {
            u32_vector_push(&self->scratch, exits[i].target);
        }
        u32_vector_sort(&self->scratch, 0);
        node->kernels[node->initial_count] =
            interner_add(&self->sets, SET_OF_STATES, self->scratch.items, self->scratch.count);
    }
}

static uint32_t add_node(CspNormal *self) {
    CspNode *node = stable_memory_take(&self->pool, sizeof *node);
    node->divergent = csp_graph_cycle(&self->steps, self->members.count, NULL) != NO_INDEX;
    node->acceptances = take_words(self, self->acceptances.count);
    for (; node->acceptance_count < self->acceptances.count; node->acceptance_count++) {
        node->acceptances[node->acceptance_count] = self->acceptances.items[node->acceptance_count];
    }
    group_exits(self, node);
    self->nodes = stable_memory_grow(&self->pool, self->nodes, self->node_count, sizeof(CspNode *));
    self->nodes[self->node_count] = node;
    return self->node_count++;
}

static uint32_t node_of(CspNormal *self, uint32_t kernel) {
    if (u32_vector_get(&self->numbers, kernel) == NO_INDEX) {
        close_over(self, interner_at(&self->sets, kernel));
        u32_vector_sort(&self->members, 0);
        const uint32_t closed =
            interner_add(&self->sets, SET_OF_STATES, self->members.items, self->members.count);
        if (u32_vector_get(&self->numbers, closed) == NO_INDEX) {
            u32_vector_set(&self->numbers, closed, add_node(self));
        }
        u32_vector_set(&self->numbers, kernel, self->numbers.items[closed]);
    }
    return self->numbers.items[kernel];
}

uint32_t csp_normal_start(CspNormal *self, CspState state) {
    return node_of(self, interner_add(&self->sets, SET_OF_STATES, &state, 1));
}

uint32_t csp_normal_after(CspNormal *self, uint32_t node, CspEvent event) {
    const CspNode *from = self->nodes[node];
    const uint32_t at = sorted_find(from->initials, from->initial_count, event);
    return at != NO_INDEX ? node_of(self, from->kernels[at]) : NO_INDEX;
}

bool csp_normal_can_refuse(const CspNormal *self, uint32_t node, const U32Vector *offers) {
    const CspNode *at = self->nodes[node];
    for (uint32_t i = 0; i < at->acceptance_count; i++) {
        if (is_subset(interner_at(&self->sets, at->acceptances[i]), offers->items, offers->count)) {
            return true;
        }
    }
    return false;
}
