#include "sim/analysis/estimate/confidence_interval.h"

#include <math.h>

/* The binomial chance of `seen` or fewer (or with `upwards`, or more). `p` must lie on the other
 * side of seen / trials, so that the terms only fall. */
static double tail_chance(double seen, double trials, double p, bool upwards) {
    const long double choices =
        lgammal(trials + 1.0L) - lgammal(seen + 1.0L) - lgammal(trials - seen + 1.0L);
    double term = (double)expl(choices + seen * logl(p) + (trials - seen) * log1pl(-p));
    double sum = term;
    double k = seen;
    while (term > sum * 1e-17) {
        term *= upwards ? (trials - k) / (k + 1) * p / (1 - p) : k / (trials - k + 1) * (1 - p) / p;
        sum += term;
        k += upwards ? 1 : -1;
    }
    return sum;
}

/* Halves the span between the observed share and `far` until nothing lies inside it. */
static double find_limit(uint64_t seen, uint64_t trials, double tail, double far) {
    double near = (double)seen / (double)trials;
    for (;;) {
        const double middle = (near + far) / 2;
        if (middle == near || middle == far) {
            return far;
        }
        if (tail_chance((double)seen, (double)trials, middle, far < near) > tail) {
            near = middle;
        } else {
            far = middle;
        }
    }
}

double confidence_lower_limit(uint64_t seen, uint64_t trials, double tail) {
    return seen == 0 ? 0 : find_limit(seen, trials, tail, 0);
}

double confidence_upper_limit(uint64_t seen, uint64_t trials, double tail) {
    return seen >= trials ? 1 : find_limit(seen, trials, tail, 1);
}

ConfidenceInterval confidence_interval_of(uint64_t seen, uint64_t unknown, uint64_t trials,
                                          double confidence) {
    const double doubt = 1 - confidence;
    return (ConfidenceInterval){
        confidence_lower_limit(seen, trials, doubt / 2),
        confidence_upper_limit(seen + unknown, trials, seen == 0 ? doubt : doubt / 2)};
}
