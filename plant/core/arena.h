/* Carves one block of memory into arrays, so that all of it can be copied at once. */
#pragma once

#include <stdalign.h>

#include "plant/core/basics.h"

/* With `base` NULL it only measures: carve once to learn `used`, allocate, and carve again. */
typedef struct {
    char *base;
    size_t used;
} Arena;

static inline void *arena_take(Arena *self, size_t count, size_t size) {
    const size_t start = self->used;
    const size_t align = alignof(max_align_t);
    self->used += (count * size + align - 1) / align * align;
    return self->base != NULL ? self->base + start : NULL;
}
