/* Confidence limits for a probability, from how often something happened in independent trials. */
#pragma once

#include "plant/core/basics.h"

/* The exact (Clopper-Pearson) limits: the probabilities at which `seen` or more, and `seen` or
 * fewer, in `trials` would have a chance of only `tail`, which must be below a half. */
double confidence_lower_limit(uint64_t seen, uint64_t trials, double tail);
double confidence_upper_limit(uint64_t seen, uint64_t trials, double tail);

typedef struct {
    double lower;
    double upper;
} ConfidenceInterval;

/* Both limits. Trials whose outcome is `unknown` count against the upper one; and if nothing was
 * seen, all of the doubt goes to that side. */
ConfidenceInterval confidence_interval_of(uint64_t seen, uint64_t unknown, uint64_t trials,
                                          double confidence);
