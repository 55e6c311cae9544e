/* A distribution of durations in fixed space: exact below 64, and to 1 part in 32 above. */
#pragma once

#include <stdint.h>

/* 32 buckets for each doubling, up to 2^40 (12 days of microseconds). */
enum { HISTOGRAM_BUCKETS = 36 * 32 };

/* All zero is empty. */
typedef struct {
    uint64_t count;
    int64_t min;
    int64_t max;
    int64_t sum;
    uint64_t buckets[HISTOGRAM_BUCKETS];
} Histogram;

/* Values outside the range count as its nearest end. */
void histogram_add(Histogram *self, int64_t value);

/* A value that `percent` (0 to 100) of the samples do not exceed; never too low. 0 if empty. */
int64_t histogram_percentile(const Histogram *self, double percent);

/* The largest value that falls into a bucket. */
int64_t histogram_bucket_top(uint32_t bucket);
