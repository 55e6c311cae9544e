#include "sim/base/histogram.h"

enum { STEPS = 32 };

static uint32_t bucket_of(int64_t value) {
    uint32_t shift = 0;
    while (value >> shift >= INT64_C(2) * STEPS) {
        shift++;
    }
    return shift * STEPS + (uint32_t)(value >> shift);
}

int64_t histogram_bucket_top(uint32_t bucket) {
    const uint32_t shift = bucket < STEPS ? 0 : bucket / STEPS - 1;
    return ((int64_t)(bucket - shift * STEPS + 1) << shift) - 1;
}

void histogram_add(Histogram *self, int64_t value) {
    const int64_t top = histogram_bucket_top(HISTOGRAM_BUCKETS - 1);
    value = value < 0 ? 0 : (value > top ? top : value);
    if (self->count == 0 || value < self->min) {
        self->min = value;
    }
    if (value > self->max) {
        self->max = value;
    }
    self->count++;
    self->sum += value;
    self->buckets[bucket_of(value)]++;
}

int64_t histogram_percentile(const Histogram *self, double percent) {
    const double wanted = (double)self->count * percent / 100;
    uint64_t seen = 0;
    for (uint32_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        seen += self->buckets[bucket];
        if (seen > 0 && (double)seen >= wanted) {
            const int64_t top = histogram_bucket_top(bucket);
            return top < self->max ? top : self->max;
        }
    }
    return self->max;
}
