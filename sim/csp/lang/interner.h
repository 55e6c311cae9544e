/* Numbers terms from 0, so that equal terms have equal numbers. A term is a tag and some words. */
#pragma once

#include "sim/base/stable_memory.h"

typedef struct {
    uint32_t tag;
    uint32_t count;
    uint32_t items[];
} Interned;

/* All zero but `spent_bytes` is empty. */
typedef struct {
    size_t *spent_bytes; /* grows by about what each new term costs */
    const Interned **terms;
    uint32_t count;
    uint32_t mask;
    uint64_t *slots; /* a hash above a number plus one; 0 is free */
    StableMemory pool;
} Interner;

uint32_t interner_add(Interner *self, uint32_t tag, const uint32_t *items, uint32_t count);

/* Starts to fetch the memory that adding this term will need first. The interner is not empty. */
void interner_foresee(const Interner *self, uint32_t tag, const uint32_t *items, uint32_t count);

/* Valid until the interner is released. */
static inline const Interned *interner_at(const Interner *self, uint32_t number) {
    return self->terms[number];
}

void interner_release(Interner *self);
