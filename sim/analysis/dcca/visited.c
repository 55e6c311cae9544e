#include "sim/analysis/dcca/visited.h"

#include <stdlib.h>

#include "sim/base/memory.h"

#define FIRST_CAPACITY 256

static size_t home_of(const Visited *self, const StateVisit *visit) {
    return visit->fingerprint.low & (self->capacity - 1);
}

static size_t after(const Visited *self, size_t slot) {
    return (slot + 1) & (self->capacity - 1);
}

static void grow(Visited *self) {
    const Visited old = *self;
    self->capacity = old.capacity > 0 ? 2 * old.capacity : FIRST_CAPACITY;
    self->slots = memory_array(self->capacity, sizeof *self->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].used) {
            size_t slot = home_of(self, &old.slots[i]);
            while (self->slots[slot].used) {
                slot = after(self, slot);
            }
            self->slots[slot] = old.slots[i];
        }
    }
    free(old.slots);
}

bool visited_add(Visited *self, StateVisit visit) {
    if (3 * self->count >= 2 * self->capacity) {
        grow(self);
    }
    StateVisit *same = NULL;
    size_t slot = home_of(self, &visit);
    for (; self->slots[slot].used; slot = after(self, slot)) {
        StateVisit *earlier = &self->slots[slot];
        if (!fingerprint_equals(earlier->fingerprint, visit.fingerprint)) {
            continue;
        }
        if (fault_set_within(earlier->present, visit.present) &&
            earlier->allowance >= visit.allowance) {
            return false;
        }
        same = earlier->present == visit.present ? earlier : same;
    }
    visit.used = true;
    if (same != NULL) {
        *same = visit;
    } else {
        self->slots[slot] = visit;
        self->count++;
    }
    return true;
}

size_t visited_bytes(const Visited *self) {
    return 3 * self->capacity * sizeof *self->slots;
}

void visited_release(Visited *self) {
    free(self->slots);
    *self = (Visited){0};
}
