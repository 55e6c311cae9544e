#include "sim/analysis/conform/plan/key_table.h"

#include <stdlib.h>

#include "sim/base/memory.h"

static uint32_t place_of(const KeyTable *self, uint64_t key) {
    uint32_t place = (uint32_t)(key >> 32) & (self->room - 1);
    while (self->keys[place] != 0 && self->keys[place] != (key | 1)) {
        place = (place + 1) & (self->room - 1);
    }
    return place;
}

uint32_t key_table_find(const KeyTable *self, uint64_t key) {
    if (self->room == 0) {
        return NO_INDEX;
    }
    const uint32_t place = place_of(self, key);
    return self->keys[place] != 0 ? self->values[place] : NO_INDEX;
}

static void grow(KeyTable *self) {
    const uint32_t room = self->room > 0 ? 2 * self->room : 256;
    KeyTable larger = {memory_array(room, sizeof *self->keys), memory_array(room, sizeof(uint32_t)),
                       self->count, room};
    for (uint32_t i = 0; i < self->room; i++) {
        if (self->keys[i] != 0) {
            const uint32_t place = place_of(&larger, self->keys[i]);
            larger.keys[place] = self->keys[i];
            larger.values[place] = self->values[i];
        }
    }
    KeyTable smaller = *self;
    *self = larger;
    key_table_release(&smaller);
}

bool key_table_add(KeyTable *self, uint64_t key, uint32_t value) {
    if (2 * self->count >= self->room) {
        grow(self);
    }
    const uint32_t place = place_of(self, key);
    if (self->keys[place] != 0) {
        return false;
    }
    self->keys[place] = key | 1;
    self->values[place] = value;
    self->count++;
    return true;
}

void key_table_release(KeyTable *self) {
    free(self->keys);
    free(self->values);
    *self = (KeyTable){0};
}
