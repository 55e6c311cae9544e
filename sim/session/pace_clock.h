/* The tie between the wall clock and simulated time. It is absolute, so lateness never adds up. */
#pragma once

#include "plant/core/basics.h"

#define PACE_CLOCK_SLOWEST 0.001
#define PACE_CLOCK_FASTEST 1e6

typedef struct {
    int64_t wall_us; /* one moment, on both clocks */
    int64_t simulated_us;
    double speed; /* simulated seconds per second; 0 for as fast as possible */
    bool paused;
} PaceClock;

/* How far the simulation may have come by then; NEVER at full speed. */
int64_t pace_clock_simulated_us(const PaceClock *self, int64_t wall_us);

/* The first moment at which the simulation may have come that far; NEVER while paused. */
int64_t pace_clock_wall_us(const PaceClock *self, int64_t simulated_us);

/* Reads "max" as 0, or a factor within the limits above. */
bool pace_clock_parse_speed(const char *text, double *speed);
