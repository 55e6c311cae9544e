#include "plant/train/motion.h"

#include <math.h>

/* About thirty years; beyond this a solution is rounding noise, and would overflow. */
#define HORIZON_S 1e9

static int64_t after_seconds(int64_t origin_us, double seconds) {
    if (!(seconds < HORIZON_S)) {
        return NEVER;
    }
    /* The allowance keeps 80.000000000001 s from becoming 80.000001 s. */
    return origin_us + (int64_t)ceil(seconds * 1e6 - 1e-4);
}

int64_t quadratic_reaches_zero_us(Quadratic self, int64_t origin_us) {
    if (self.c0 >= 0) {
        return origin_us;
    }
    const double discriminant = self.c1 * self.c1 - 4 * self.c2 * self.c0;
    if (discriminant < 0) {
        return NEVER;
    }
    /* Each branch is the form of the root that subtracts no two like numbers. */
    const double root = sqrt(discriminant);
    if (self.c1 > 0) {
        return after_seconds(origin_us, -2 * self.c0 / (self.c1 + root));
    }
    return self.c2 > 0 ? after_seconds(origin_us, (root - self.c1) / (2 * self.c2)) : NEVER;
}

int64_t motion_ends_us(const Motion *self) {
    if (self->acceleration_mps2 == 0) {
        return NEVER;
    }
    return after_seconds(self->since_us,
                         (self->end_speed_mps - self->speed_mps) / self->acceleration_mps2);
}

double motion_speed_mps(const Motion *self, int64_t at_us) {
    if (at_us >= motion_ends_us(self)) {
        return self->end_speed_mps;
    }
    return self->speed_mps + self->acceleration_mps2 * seconds_of(at_us - self->since_us);
}

double motion_distance_m(const Motion *self, int64_t at_us) {
    const double t = seconds_of(at_us - self->since_us);
    return self->distance_m + (self->speed_mps + self->acceleration_mps2 * t / 2) * t;
}

Quadratic motion_from(const Motion *self, int64_t at_us) {
    return (Quadratic){motion_distance_m(self, at_us), motion_speed_mps(self, at_us),
                       self->acceleration_mps2 / 2};
}

int64_t motion_passes_us(const Motion *self, double distance_m) {
    if (motion_stands(self)) {
        return distance_m < self->distance_m ? self->since_us : NEVER;
    }
    const Quadratic beyond = {self->distance_m - distance_m, self->speed_mps,
                              self->acceleration_mps2 / 2};
    return quadratic_reaches_zero_us(beyond, self->since_us);
}
