/* A first-in, first-out set of indices: what must be looked at again after an event. */
#pragma once

#include "plant/core/arena.h"

typedef struct {
    uint32_t *ring;
    bool *listed;
    uint32_t capacity;
    uint32_t head;
    uint32_t count;
} WorkList;

/* For indices below `capacity`. The arena's memory must be zero. */
static inline WorkList worklist_carve(Arena *arena, uint32_t capacity) {
    WorkList self = {.capacity = capacity};
    self.ring = arena_take(arena, capacity, sizeof *self.ring);
    self.listed = arena_take(arena, capacity, sizeof *self.listed);
    return self;
}

static inline void worklist_add(WorkList *self, uint32_t index) {
    if (!self->listed[index]) {
        const uint32_t tail = self->head + self->count++;
        self->ring[tail < self->capacity ? tail : tail - self->capacity] = index;
        self->listed[index] = true;
    }
}

/* The oldest index, or NO_INDEX if there is none. */
static inline uint32_t worklist_take(WorkList *self) {
    if (self->count == 0) {
        return NO_INDEX;
    }
    const uint32_t index = self->ring[self->head];
    self->head = self->head + 1 < self->capacity ? self->head + 1 : 0;
    self->count--;
    self->listed[index] = false;
    return index;
}
