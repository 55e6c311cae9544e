/* The time by which a device is judged. A PLC's timers and scan keep real time, whatever the
 * simulation does. So this clock runs on through a pause, stands still while the operator steps,
 * and above speed 1 is the wall clock. */
#pragma once

#include "plant/core/basics.h"

/* From one moment, on both clocks, to the next stretch. */
typedef struct {
    int64_t simulated_us;
    int64_t judged_us;
    double rate; /* judged time for each unit of simulated time */
} JudgeClockStretch;

/* All zero is simulated time itself. */
typedef struct {
    JudgeClockStretch *stretches;
    size_t count;
} JudgeClock;

/* The rate at a speed, which is 0 for a pause. */
double judge_clock_rate(double speed);

/* The tolerance that covers at that speed both timers that keep real time and timers that were
 * scaled to match it, each within `tolerance`. */
double judge_clock_tolerance(double tolerance, double speed);

/* As for WATCH_PACE. */
void judge_clock_set_pace(JudgeClock *self, int64_t simulated_us, int64_t stood_us, double speed);

/* For a time that is no earlier than the last change of pace. NEVER stays NEVER. */
int64_t judge_clock_judged_us(const JudgeClock *self, int64_t simulated_us);

int64_t judge_clock_simulated_us(const JudgeClock *self, int64_t judged_us);

void judge_clock_release(JudgeClock *self);
