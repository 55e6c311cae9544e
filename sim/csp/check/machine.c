#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/csp/check/state.h"

void csp_machine_init(CspMachine *self, CspModel *model, Place place, uint32_t max_states) {
    *self = (CspMachine){.model = model,
                         .place = place,
                         .max_states = max_states,
                         .channel_uses = memory_array(model->symbol_count, 1),
                         .newest_call = NO_INDEX,
                         .states.spent_bytes = &model->spent_bytes,
                         .tables.spent_bytes = &model->spent_bytes};
    u32_vector_reserve(&self->scratch, 1);
    u32_vector_reserve(&self->moves, 1);
}

void csp_machine_release(CspMachine *self) {
    U32Vector *const vectors[] = {&self->unfolded, &self->bitmaps, &self->remembered,
                                  &self->memory,   &self->moves,   &self->changes,
                                  &self->scratch,  &self->nestings};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        u32_vector_release(vectors[i]);
    }
    interner_release(&self->states);
    interner_release(&self->tables);
    free(self->channel_uses);
    *self = (CspMachine){0};
}

void csp_machine_mind_states(CspMachine *self, size_t count) {
    csp_mind_limits(self->model, self->place);
    if (count > self->max_states) {
        csp_give_up(self->model, self->place,
                    "more states than the limit of %u; the state space may be unbounded (it last "
                    "grew in %s): bound its parameters, or raise --max-states",
                    self->max_states,
                    self->newest_call != NO_INDEX ? csp_text(self->model, self->newest_call).text
                                                  : "this assertion");
    }
}

static uint32_t collect_table(CspMachine *self, uint32_t base) {
    const uint32_t count = self->scratch.count - base;
    self->scratch.count = base;
    return interner_add(&self->tables, 0, self->scratch.items + base, count);
}

/* Sets bits in the bitmap that is being built in `scratch` from `base` up. */
static void set_bits(CspMachine *self, uint32_t base, uint32_t word, uint32_t bits) {
    while (self->scratch.count <= base + word) {
        u32_vector_push(&self->scratch, 0);
    }
    self->scratch.items[base + word] |= bits;
}

uint32_t csp_bitmap_of(CspMachine *self, CspValue set, Place place) {
    if (u32_vector_get(&self->bitmaps, set) == NO_INDEX) {
        const Interned *members = csp_require(self->model, set, VALUE_SET, place);
        const uint32_t base = self->scratch.count;
        for (uint32_t i = 0; i < members->count; i++) {
            const CspEvent event = csp_event(self->model, members->items[i], place);
            set_bits(self, base, event / 64, 1U << (event / 2 % 32));
        }
        u32_vector_set(&self->bitmaps, set, collect_table(self, base));
    }
    return self->bitmaps.items[set];
}

static int compare_pairs(const void *left, const void *right) {
    const uint32_t *a = left;
    const uint32_t *b = right;
    const size_t at = a[0] == b[0];
    return (a[at] > b[at]) - (a[at] < b[at]);
}

uint32_t csp_relation_of(CspMachine *self, CspValue pairs, Place place) {
    CspModel *model = self->model;
    const Interned *list = csp_value(model, pairs);
    const uint32_t base = self->scratch.count;
    const uint32_t first = model->stack.count;
    for (uint32_t i = 0; i < list->count; i += 2) {
        csp_push_productions(model, list->items[i], place);
        for (uint32_t k = first; k < model->stack.count; k++) {
            const CspValue from = model->stack.items[k];
            const CspValue rest = csp_remainder(model, from, list->items[i]);
            const CspValue to =
                rest != NO_INDEX ? csp_dot(model, list->items[i + 1], rest) : list->items[i + 1];
            u32_vector_push(&self->scratch, csp_event(model, from, place));
            u32_vector_push(&self->scratch, csp_event(model, to, place));
        }
        model->stack.count = first;
    }
    qsort(self->scratch.items + base, (self->scratch.count - base) / 2, 2 * sizeof(CspEvent),
          compare_pairs);
    return collect_table(self, base);
}

/* External choice is associative, commutative and idempotent, and STOP is its unit. */
static void flatten_choice(CspMachine *self, uint32_t base) {
    U32Vector *scratch = &self->scratch;
    for (uint32_t i = scratch->count; i > base; i--) {
        const Interned *part = interner_at(&self->states, scratch->items[i - 1]);
        if (part->tag == STATE_EXTERNAL || part->tag == STATE_STOP) {
            scratch->items[i - 1] = scratch->items[--scratch->count];
            u32_vector_append(scratch, part->items, part->count);
        }
    }
    u32_vector_sort(scratch, base);
}

/* Hiding twice is hiding the union, which keeps a recursion through hiding finite. */
static void merge_hiding(CspMachine *self, uint32_t base) {
    const Interned *inner = interner_at(&self->states, self->scratch.items[base + 1]);
    if (inner->tag != STATE_HIDE) {
        return;
    }
    const uint32_t tables[] = {self->scratch.items[base], inner->items[0]};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        const Interned *bitmap = interner_at(&self->tables, tables[i]);
        for (uint32_t word = 0; word < bitmap->count; word++) {
            set_bits(self, base + 2, word, bitmap->items[word]);
        }
    }
    self->scratch.items[base] = collect_table(self, base + 2);
    self->scratch.items[base + 1] = inner->items[1];
}

CspState csp_state_collect(CspMachine *self, CspStateKind kind, uint32_t base) {
    if (kind == STATE_EXTERNAL) {
        flatten_choice(self, base);
    } else if (kind == STATE_HIDE) {
        merge_hiding(self, base);
    }
    const uint32_t count = self->scratch.count - base;
    self->scratch.count = base;
    if (kind == STATE_EXTERNAL && count == 1) {
        return self->scratch.items[base];
    }
    const bool offers_nothing = count == 0 && (kind == STATE_EXTERNAL || kind == STATE_MENU);
    return interner_add(&self->states, offers_nothing ? STATE_STOP : kind,
                        self->scratch.items + base, count);
}
