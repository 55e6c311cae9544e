/* A growing array of 32-bit words, used as a list, a stack or a sparse map. */
#pragma once

#include "plant/core/basics.h"

/* All zero is empty. Growth moves the items. */
typedef struct {
    uint32_t *items;
    uint32_t count;
    uint32_t room;
} Pile;

/* Makes room for `count` items in all. */
void pile_reserve(Pile *self, size_t count);

static inline void pile_push(Pile *self, uint32_t item) {
    if (self->count == self->room) {
        pile_reserve(self, (size_t)self->count + 1);
    }
    self->items[self->count++] = item;
}

/* `items` must not lie in the pile. */
void pile_append(Pile *self, const uint32_t *items, uint32_t count);

/* As a map: an index that was never set holds NO_INDEX. */
static inline uint32_t pile_get(const Pile *self, uint32_t index) {
    return index < self->count ? self->items[index] : NO_INDEX;
}

void pile_set(Pile *self, uint32_t index, uint32_t item);

/* Sorts the items from `first` on, and drops repeats among them. */
void pile_sort(Pile *self, uint32_t first);

void pile_reverse(Pile *self);

/* The position of `item` in a sorted array, or NO_INDEX. */
uint32_t sorted_find(const uint32_t *items, uint32_t count, uint32_t item);

void pile_release(Pile *self);
