#include "sim/session/pace_clock.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>

#include "sim/input/quantity.h"

/* Some thousands of years, and well within an int64_t. */
#define FAR_US 1e17

int64_t pace_clock_simulated_us(const PaceClock *self, int64_t wall_us) {
    if (self->paused) {
        return self->simulated_us;
    }
    const double span_us = (double)(wall_us - self->wall_us) * self->speed;
    return self->speed == 0 ? NEVER : self->simulated_us + (int64_t)fmin(span_us, FAR_US);
}

int64_t pace_clock_wall_us(const PaceClock *self, int64_t simulated_us) {
    if (self->paused || simulated_us == NEVER) {
        return NEVER;
    }
    const double span_us = (double)(simulated_us - self->simulated_us);
    return self->wall_us +
           (self->speed == 0 ? 0 : (int64_t)fmin(ceil(span_us / self->speed), FAR_US));
}

bool pace_clock_parse_speed(const char *text, double *speed) {
    const size_t length = quantity_number_length(text);
    *speed = length > 0 && text[length] == '\0' ? strtod(text, NULL) : 0;
    return strcasecmp(text, "max") == 0 ||
           (*speed >= PACE_CLOCK_SLOWEST && *speed <= PACE_CLOCK_FASTEST);
}
