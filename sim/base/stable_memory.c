#include "sim/base/stable_memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "sim/base/memory.h"

enum { SMALLEST_CHUNK = 4096, LARGEST_CHUNK = 32 << 20, HUGE_PAGE = 2 << 20 };

struct MemoryChunk {
    MemoryChunk *older;
    char bytes[];
};

void *stable_memory_huge_array(size_t count, size_t size) {
    char *array = memory_array(count, size);
    const size_t before = -(uintptr_t)array % HUGE_PAGE;
    if (count * size >= before + HUGE_PAGE) {
        madvise(array + before, (count * size - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    }
    return array;
}

void *stable_memory_take(StableMemory *self, size_t size) {
    size = (size + sizeof(void *) - 1) / sizeof(void *) * sizeof(void *);
    if (self->newest == NULL || size > self->left) {
        self->left =
            size + (self->bytes < LARGEST_CHUNK ? self->bytes + SMALLEST_CHUNK : LARGEST_CHUNK);
        self->bytes += self->left;
        MemoryChunk *chunk = stable_memory_huge_array(1, sizeof *chunk + self->left);
        chunk->older = self->newest;
        self->newest = chunk;
    }
    self->left -= size;
    return self->newest->bytes + self->left;
}

char *stable_memory_text(StableMemory *self, const char *text, size_t length) {
    return memcpy(stable_memory_take(self, length + 1), text, length);
}

void *stable_memory_grow(StableMemory *self, void *array, size_t count, size_t size) {
    if (count == 0) {
        return stable_memory_take(self, size);
    }
    const bool full = (count & (count - 1)) == 0;
    return full ? memcpy(stable_memory_take(self, 2 * count * size), array, count * size) : array;
}

void stable_memory_release(StableMemory *self) {
    while (self->newest != NULL) {
        MemoryChunk *older = self->newest->older;
        free(self->newest);
        self->newest = older;
    }
    *self = (StableMemory){0};
}
