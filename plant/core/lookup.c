#include "plant/core/lookup.h"

#include <stdlib.h>
#include <string.h>

bool lookup_reserve(Lookup *self, uint32_t key_count, uint32_t item_count) {
    self->key_count = key_count;
    self->first = calloc((size_t)key_count + 2, sizeof *self->first);
    self->item = calloc((size_t)item_count + 1, sizeof *self->item);
    return self->first != NULL && self->item != NULL;
}

static uint32_t key_at(const void *keys, size_t offset) {
    uint32_t key = 0;
    memcpy(&key, (const char *)keys + offset, sizeof key);
    return key;
}

void lookup_fill(Lookup *self, const void *keys, size_t stride, uint32_t item_count) {
    memset(self->first, 0, ((size_t)self->key_count + 2) * sizeof *self->first);
    for (uint32_t i = 0; i < item_count; i++) {
        self->first[key_at(keys, i * stride) + 2]++;
    }
    for (uint32_t key = 2; key <= self->key_count; key++) {
        self->first[key] += self->first[key - 1];
    }
    for (uint32_t i = 0; i < item_count; i++) {
        self->item[self->first[key_at(keys, i * stride) + 1]++] = i;
    }
}

void lookup_release(Lookup *self) {
    free(self->first);
    free(self->item);
    *self = (Lookup){0};
}
