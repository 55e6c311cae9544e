/* What is known of a condition or a value. A controller's timers, its scan and its link leave some
 * things open, and requirements leave it some choices, so a condition is true, false or open. */
#pragma once

#include "plant/core/basics.h"

/* The two lowest bits are its truth; the others tell of the clauses under it. */
typedef uint8_t Truth;

enum {
    TRUTH_FALSE = 0,
    TRUTH_OPEN = 1, /* this bit is set if it is possible */
    TRUTH_TRUE = 3,
    TRUTH_EVENT = 4,        /* an event is happening, which the controller cannot miss */
    TRUTH_NEW_QUESTION = 8, /* an input, or something remembered, has just changed */
    TRUTH_READS_INPUTS = 16,
    TRUTH_MARKS = TRUTH_EVENT | TRUTH_NEW_QUESTION | TRUTH_READS_INPUTS,
};

static inline bool truth_is_possible(Truth self) {
    return (self & TRUTH_OPEN) != 0;
}

static inline bool truth_is_certain(Truth self) {
    return (self & TRUTH_TRUE) == TRUTH_TRUE;
}

static inline Truth truth_between(bool certain, bool possible) {
    return certain ? TRUTH_TRUE : (Truth)possible;
}

static inline Truth truth_not(Truth self) {
    return (Truth)(truth_between(!truth_is_possible(self), !truth_is_certain(self)) |
                   (self & TRUTH_MARKS));
}

static inline Truth truth_and(Truth a, Truth b) {
    return (Truth)((a & b & TRUTH_TRUE) | ((a | b) & TRUTH_MARKS));
}

static inline Truth truth_or(Truth a, Truth b) {
    return a | b;
}

/* The values that something may have: from `low` to `high`, but for those in the bit set `holes`.
 */
typedef struct {
    uint16_t low;
    uint16_t high;
    uint32_t holes;
} ValueRange;

#define ANY_VALUE ((ValueRange){0, UINT16_MAX, 0})

static inline ValueRange range_of(uint16_t value) {
    return (ValueRange){value, value, 0};
}

static inline bool range_is_exact(ValueRange self) {
    return self.low == self.high;
}

/* Its values below 32, as a bit set. */
static inline uint32_t range_small_values(ValueRange self) {
    const uint32_t from = self.low < 32 ? UINT32_MAX << self.low : 0;
    const uint32_t up_to = self.high < 31 ? (2U << self.high) - 1 : UINT32_MAX;
    return from & up_to & ~self.holes;
}

static inline ValueRange range_union(ValueRange a, ValueRange b) {
    return (ValueRange){a.low < b.low ? a.low : b.low, a.high > b.high ? a.high : b.high,
                        ~(range_small_values(a) | range_small_values(b))};
}

static inline Truth range_among(ValueRange self, uint32_t values) {
    const uint32_t small = range_small_values(self);
    return truth_between(self.high < 32 && (small & ~values) == 0, (small & values) != 0);
}

static inline Truth range_equals(ValueRange a, ValueRange b) {
    if (a.low > b.high || b.low > a.high) {
        return TRUTH_FALSE;
    }
    const bool share =
        (a.high >= 32 && b.high >= 32) || (range_small_values(a) & range_small_values(b)) != 0;
    return truth_between(range_is_exact(a) && range_is_exact(b), share);
}
