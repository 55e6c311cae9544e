/* A growing array of 32-bit words, used as a list, a stack or a sparse map. */
#pragma once

#include "plant/core/basics.h"

/* All zero is empty. Growth moves the items. */
typedef struct {
    uint32_t *items;
    uint32_t count;
    uint32_t room;
} U32Vector;

/* Makes room for `count` items in all. */
void u32_vector_reserve(U32Vector *self, size_t count);

static inline void u32_vector_push(U32Vector *self, uint32_t item) {
    if (self->count == self->room) {
        u32_vector_reserve(self, (size_t)self->count + 1);
    }
    self->items[self->count++] = item;
}

/* `items` must not lie in the vector. */
void u32_vector_append(U32Vector *self, const uint32_t *items, uint32_t count);

/* As a map: an index that was never set holds NO_INDEX. */
static inline uint32_t u32_vector_get(const U32Vector *self, uint32_t index) {
    return index < self->count ? self->items[index] : NO_INDEX;
}

void u32_vector_set(U32Vector *self, uint32_t index, uint32_t item);

/* Sorts the items from `first` on, and drops repeats among them. */
void u32_vector_sort(U32Vector *self, uint32_t first);

void u32_vector_reverse(U32Vector *self);

/* The position of `item` in a sorted array, or NO_INDEX. */
uint32_t sorted_find(const uint32_t *items, uint32_t count, uint32_t item);

void u32_vector_release(U32Vector *self);
