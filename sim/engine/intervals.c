#include "sim/engine/intervals.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/sorted_times.h"

size_t intervals_first_from(const Intervals *self, int64_t at_us) {
    return sorted_times_count_before(self->items, self->count, sizeof(Interval),
                                     offsetof(Interval, to_us), at_us);
}

void intervals_add(Intervals *self, Interval added) {
    if (added.to_us < added.from_us) {
        return;
    }
    const size_t first = intervals_first_from(self, added.from_us);
    size_t end = first;
    for (; end < self->count && self->items[end].from_us <= added.to_us; end++) {
        added = interval_spanning(added, self->items[end]);
    }
    if (end == first) {
        self->items = memory_grow(self->items, self->count, sizeof added);
    }
    memmove(self->items + first + 1, self->items + end, (self->count - end) * sizeof added);
    self->items[first] = added;
    self->count = self->count + 1 - (end - first);
}

void intervals_add_within(Intervals *self, const Intervals *other, Interval window) {
    for (size_t i = intervals_first_from(other, window.from_us);
         i < other->count && other->items[i].from_us <= window.to_us; i++) {
        intervals_add(self, interval_within(other->items[i], window));
    }
}

void intervals_follow(Intervals *self, bool holds, int64_t now_us) {
    const bool held = self->count > 0 && self->items[self->count - 1].to_us == NEVER;
    if (holds && !held) {
        self->items = memory_grow(self->items, self->count, sizeof(Interval));
        self->items[self->count++] = (Interval){now_us, NEVER};
    } else if (held && !holds) {
        self->items[self->count - 1].to_us = now_us;
    }
}

const Interval *intervals_meeting(const Intervals *self, Interval window) {
    const size_t first = intervals_first_from(self, window.from_us);
    return first < self->count && self->items[first].from_us <= window.to_us ? &self->items[first]
                                                                             : NULL;
}

const Interval *intervals_at(const Intervals *self, int64_t at_us) {
    const Interval *found = NULL;
    for (size_t i = intervals_first_from(self, at_us);
         i < self->count && self->items[i].from_us <= at_us; i++) {
        found = &self->items[i];
    }
    return found;
}

int64_t intervals_covered_us(const Intervals *self, Interval window) {
    int64_t covered_us = 0;
    for (size_t i = intervals_first_from(self, window.from_us);
         i < self->count && self->items[i].from_us < window.to_us; i++) {
        covered_us += interval_length_us(interval_within(self->items[i], window));
    }
    return covered_us;
}

void intervals_release(Intervals *self) {
    free(self->items);
    *self = (Intervals){0};
}
