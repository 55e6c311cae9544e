#include "sim/csp/lang/interner.h"

#include <stdlib.h>
#include <string.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { FIRST_SLOTS = 64, OVERHEAD_BYTES = 48 };

static void double_slots(Interner *self) {
    const size_t before = self->slots != NULL ? (size_t)self->mask + 1 : 0;
    const size_t after = before > 0 ? 2 * before : FIRST_SLOTS;
    uint64_t *slots = stable_memory_huge_array(after, sizeof *slots);
    self->mask = (uint32_t)(after - 1);
    for (size_t i = 0; i < before; i++) {
        uint32_t at = (uint32_t)(self->slots[i] >> 32) & self->mask;
        while (self->slots[i] != 0 && slots[at] != 0) {
            at = (at + 1) & self->mask;
        }
        slots[at] |= self->slots[i];
    }
    free(self->slots);
    self->slots = slots;
    const Interned **terms = stable_memory_huge_array(after / 4 * 3, sizeof(Interned *));
    for (uint32_t i = 0; i < self->count; i++) {
        terms[i] = self->terms[i];
    }
    free(self->terms);
    self->terms = terms;
}

static uint32_t hash_of(uint32_t tag, const uint32_t *items, uint32_t count) {
    return (uint32_t)XXH3_64bits_withSeed(items, count * sizeof *items, tag);
}

void interner_foresee(const Interner *self, uint32_t tag, const uint32_t *items, uint32_t count) {
    __builtin_prefetch(&self->slots[hash_of(tag, items, count) & self->mask]);
}

uint32_t interner_add(Interner *self, uint32_t tag, const uint32_t *items, uint32_t count) {
    if (self->count >= self->mask / 3 * 2) {
        double_slots(self);
    }
    const size_t size = count * sizeof *items;
    const uint32_t hash = hash_of(tag, items, count);
    uint32_t at = hash & self->mask;
    for (; self->slots[at] != 0; at = (at + 1) & self->mask) {
        if (self->slots[at] >> 32 == hash) {
            const uint32_t number = (uint32_t)self->slots[at] - 1;
            const Interned *known = self->terms[number];
            if (known->tag == tag && known->count == count &&
                (count == 0 || memcmp(known->items, items, size) == 0)) {
                return number;
            }
        }
    }
    Interned *term = stable_memory_take(&self->pool, sizeof *term + size);
    term->tag = tag;
    term->count = count;
    if (count > 0) {
        memcpy(term->items, items, size);
    }
    *self->spent_bytes += size + OVERHEAD_BYTES;
    self->terms[self->count++] = term;
    self->slots[at] = (uint64_t)hash << 32 | self->count;
    return self->count - 1;
}

void interner_release(Interner *self) {
    free(self->terms);
    free(self->slots);
    stable_memory_release(&self->pool);
    *self = (Interner){.spent_bytes = self->spent_bytes};
}
