/* A map from hashes to numbers, that grows. All zero is an empty one. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    uint64_t *keys; /* 0 for a free place */
    uint32_t *values;
    uint32_t count;
    uint32_t room;
} KeyTable;

/* The key's number, or NO_INDEX. */
uint32_t key_table_find(const KeyTable *self, uint64_t key);

/* Adds a key unless it is there, and says whether it did. */
bool key_table_add(KeyTable *self, uint64_t key, uint32_t value);

void key_table_release(KeyTable *self);

/* Mixes one more part into a hash. */
static inline uint64_t key_with(uint64_t key, uint64_t part) {
    key = (key ^ part) * UINT64_C(0x9E3779B97F4A7C15);
    return (key ^ key >> 29) + 1;
}
