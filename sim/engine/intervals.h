/* Stretches of simulated time, and sets of them. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    int64_t from_us;
    int64_t to_us; /* NEVER if it has not ended */
} Interval;

/* In order of time, and none overlaps another. All zero is empty. */
typedef struct {
    Interval *items;
    size_t count;
} Intervals;

/* Adds a stretch, joining it with those that it overlaps or touches. */
void intervals_add(Intervals *self, Interval added);

/* Adds what `other` has within `window`. */
void intervals_add_within(Intervals *self, const Intervals *other, Interval window);

/* Keeps the record of a state: begins a stretch if it now `holds`, and ends the last one if not. */
void intervals_follow(Intervals *self, bool holds, int64_t now_us);

/* The index of the first stretch that ends at or after that time; `count` if there is none. */
size_t intervals_first_from(const Intervals *self, int64_t at_us);

/* The first stretch that shares an instant with `window`, or NULL. */
const Interval *intervals_meeting(const Intervals *self, Interval window);

/* The last stretch that holds that instant, or NULL. */
const Interval *intervals_at(const Intervals *self, int64_t at_us);

/* How much of `window` the stretches take up. */
int64_t intervals_covered_us(const Intervals *self, Interval window);

void intervals_release(Intervals *self);

static inline int64_t interval_length_us(Interval self) {
    return self.to_us > self.from_us ? self.to_us - self.from_us : 0;
}

/* The part of it that lies within `window`; of no length if there is none. */
static inline Interval interval_within(Interval self, Interval window) {
    return (Interval){later_of(self.from_us, window.from_us), earlier_of(self.to_us, window.to_us)};
}

/* From the earlier beginning to the later end. */
static inline Interval interval_spanning(Interval a, Interval b) {
    return (Interval){earlier_of(a.from_us, b.from_us), later_of(a.to_us, b.to_us)};
}
