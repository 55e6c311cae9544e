/* Whether a run is still clean when all that was not watched is read against the devices. */
#pragma once

#include "sim/session/attached_bench.h"

/* A violation that may have happened, although it was not found. */
typedef struct {
    uint32_t rule; /* NO_INDEX for any */
    uint32_t where;
    Interval during;
} PossibleViolation;

/* For a finished run. False if there is none. */
bool worst_end_find(const AttachedBench *attached, PossibleViolation *found);
