/* Motion at constant acceleration, in closed form. Solved times round up to a microsecond. */
#pragma once

#include "plant/core/basics.h"

/* c0 + c1 t + c2 t², with t in seconds. */
typedef struct {
    double c0;
    double c1;
    double c2;
} Quadratic;

/* The first time from `origin_us` (t = 0) at which the value is zero or more, or NEVER. */
int64_t quadratic_reaches_zero_us(Quadratic self, int64_t origin_us);

static inline Quadratic quadratic_minus(Quadratic a, Quadratic b) {
    return (Quadratic){a.c0 - b.c0, a.c1 - b.c1, a.c2 - b.c2};
}

/* One stretch of a run, which lasts until `end_speed_mps` is reached. Speeds are never negative. */
typedef struct {
    int64_t since_us;
    double distance_m;
    double speed_mps;
    double acceleration_mps2;
    double end_speed_mps;
} Motion;

double motion_speed_mps(const Motion *self, int64_t at_us);
double motion_distance_m(const Motion *self, int64_t at_us);

/* The distance as a function of the time since `at_us`. */
Quadratic motion_from(const Motion *self, int64_t at_us);

/* When the end speed is reached, or NEVER. */
int64_t motion_ends_us(const Motion *self);

/* When a distance is passed, or NEVER. Standing exactly at it is not passing it. */
int64_t motion_passes_us(const Motion *self, double distance_m);

static inline bool motion_stands(const Motion *self) {
    return self->speed_mps == 0 && self->acceleration_mps2 == 0;
}
