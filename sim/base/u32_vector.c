#include "sim/base/u32_vector.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

void u32_vector_reserve(U32Vector *self, size_t count) {
    if (count > self->room || self->items == NULL) {
        const size_t room = count + count / 2 + 16;
        self->items = memory_checked(
            room < UINT32_MAX ? reallocarray(self->items, room, sizeof *self->items) : NULL);
        self->room = (uint32_t)room;
    }
}

void u32_vector_append(U32Vector *self, const uint32_t *items, uint32_t count) {
    u32_vector_reserve(self, (size_t)self->count + count);
    if (count > 0) {
        memcpy(self->items + self->count, items, count * sizeof *items);
        self->count += count;
    }
}

void u32_vector_set(U32Vector *self, uint32_t index, uint32_t item) {
    while (self->count <= index) {
        u32_vector_push(self, NO_INDEX);
    }
    self->items[index] = item;
}

static int compare_words(const void *left, const void *right) {
    const uint32_t a = *(const uint32_t *)left;
    const uint32_t b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

void u32_vector_sort(U32Vector *self, uint32_t first) {
    if (self->count < first + 2) {
        return;
    }
    qsort(self->items + first, self->count - first, sizeof *self->items, compare_words);
    uint32_t kept = first + 1;
    for (uint32_t i = kept; i < self->count; i++) {
        if (self->items[i] != self->items[kept - 1]) {
            self->items[kept++] = self->items[i];
        }
    }
    self->count = kept;
}

void u32_vector_reverse(U32Vector *self) {
    for (uint32_t i = 0; i < self->count / 2; i++) {
        const uint32_t item = self->items[i];
        self->items[i] = self->items[self->count - 1 - i];
        self->items[self->count - 1 - i] = item;
    }
}

uint32_t sorted_find(const uint32_t *items, uint32_t count, uint32_t item) {
    const uint32_t *found =
        count > 0 ? bsearch(&item, items, count, sizeof *items, compare_words) : NULL;
    return found != NULL ? (uint32_t)(found - items) : NO_INDEX;
}

void u32_vector_release(U32Vector *self) {
    free(self->items);
    *self = (U32Vector){0};
}
