/* Binary search in an array of records that is in order of a time that each holds. */
#pragma once

#include <string.h>

#include "plant/core/basics.h"

/* How many of the `count` items have a time before `at_us`, which is also the index of the first
 * that has not. Each item is `item_size` bytes long and holds its time, an int64_t, at
 * `time_offset`. */
static inline size_t sorted_times_count_before(const void *items, size_t count, size_t item_size,
                                               size_t time_offset, int64_t at_us) {
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        int64_t middle_us = 0;
        memcpy(&middle_us, (const char *)items + middle * item_size + time_offset,
               sizeof middle_us);
        if (middle_us < at_us) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
