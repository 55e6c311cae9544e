/* Items grouped by a key: those of `key` are item[first[key]] up to item[first[key + 1]]. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    uint32_t *first;
    uint32_t *item;
    uint32_t key_count;
} Lookup;

/* Makes an empty lookup with room for `item_count` items. False if out of memory. */
bool lookup_reserve(Lookup *self, uint32_t key_count, uint32_t item_count);

/* Groups items 0 to item_count - 1, in order, by the uint32_t key found every `stride` bytes. */
void lookup_fill(Lookup *self, const void *keys, size_t stride, uint32_t item_count);

void lookup_release(Lookup *self);
