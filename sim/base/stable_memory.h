/* Memory that never moves, and is freed all at once. */
#pragma once

#include "plant/core/basics.h"

typedef struct PoolChunk PoolChunk;

/* All zero is empty. */
typedef struct {
    PoolChunk *newest;
    size_t left;
    size_t bytes; /* in all chunks */
} Pool;

/* Zeroed, and aligned for pointers. */
void *pool_take(Pool *self, size_t size) __attribute__((returns_nonnull));

/* A terminated copy. */
char *pool_text(Pool *self, const char *text, size_t length) __attribute__((returns_nonnull));

/* Returns `array`, moved if need be, with room at index `count`. As memory_grow. */
void *pool_grow(Pool *self, void *array, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* A zeroed array that is read at random, on huge pages where it is large enough and the system has
 * them: a search spends most of its time waiting for memory. Free it with free(). */
void *pool_huge_array(size_t count, size_t size) __attribute__((returns_nonnull));

void pool_release(Pool *self);
