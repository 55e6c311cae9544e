/* The percentiles of a histogram of durations. */
#include <criterion/criterion.h>

#include "sim/base/histogram.h"

Test(histogram, is_exact_for_small_values) {
    Histogram histogram = {0};
    cr_assert_eq(histogram_percentile(&histogram, 50), 0);
    for (int64_t value = 1; value <= 50; value++) {
        histogram_add(&histogram, value);
    }
    cr_assert_eq(histogram_percentile(&histogram, 0), 1);
    cr_assert_eq(histogram_percentile(&histogram, 50), 25);
    cr_assert_eq(histogram_percentile(&histogram, 100), 50);
    cr_assert_eq(histogram.min, 1);
    cr_assert_eq(histogram.sum, 1275);
}

Test(histogram, never_understates_and_overstates_by_a_32nd_at_most) {
    for (int64_t value = 1; value < INT64_C(1) << 39; value += value / 7 + 1) {
        Histogram histogram = {0};
        histogram_add(&histogram, value);
        histogram_add(&histogram, 2 * value);
        const int64_t median = histogram_percentile(&histogram, 50);
        cr_assert(median >= value && median <= value + value / 32, "%ld gave %ld", value, median);
    }
}

Test(histogram, clamps_what_is_out_of_range) {
    Histogram histogram = {0};
    histogram_add(&histogram, -5);
    histogram_add(&histogram, INT64_MAX);
    cr_assert_eq(histogram.buckets[0], 1);
    cr_assert_eq(histogram.buckets[HISTOGRAM_BUCKETS - 1], 1);
    cr_assert_eq(histogram.max, (INT64_C(1) << 40) - 1);
}
