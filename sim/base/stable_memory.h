/* Memory that never moves, and is freed all at once. */
#pragma once

#include "plant/core/basics.h"

typedef struct MemoryChunk MemoryChunk;

/* All zero is empty. */
typedef struct {
    MemoryChunk *newest;
    size_t left;
    size_t bytes; /* in all chunks */
} StableMemory;

/* Zeroed, and aligned for pointers. */
void *stable_memory_take(StableMemory *self, size_t size) __attribute__((returns_nonnull));

/* A terminated copy. */
char *stable_memory_text(StableMemory *self, const char *text, size_t length)
    __attribute__((returns_nonnull));

/* Returns `array`, moved if need be, with room at index `count`. As memory_grow. */
void *stable_memory_grow(StableMemory *self, void *array, size_t count, size_t size)
    __attribute__((returns_nonnull));

/* A zeroed array that is read at random, on huge pages where it is large enough and the system has
 * them: a search spends most of its time waiting for memory. Free it with free(). */
void *stable_memory_huge_array(size_t count, size_t size) __attribute__((returns_nonnull));

void stable_memory_release(StableMemory *self);
