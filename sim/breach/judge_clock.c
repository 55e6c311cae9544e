#include "sim/breach/judge_clock.h"

#include <math.h>
#include <stdlib.h>

#include "sim/base/memory.h"

static const JudgeClockStretch SIMULATED_TIME = {.rate = 1};

double judge_clock_rate(double speed) {
    return speed == 0 ? 0 : fmin(1, 1 / speed);
}

double judge_clock_tolerance(double tolerance, double speed) {
    return speed == 0 || speed == 1 ? tolerance : 1 - (1 - tolerance) * fmin(speed, 1 / speed);
}

static int64_t scaled_us(int64_t span_us, double factor) {
    return factor == 1 ? span_us : llround((double)span_us * factor);
}

void judge_clock_set_pace(JudgeClock *self, int64_t simulated_us, int64_t stood_us, double speed) {
    const JudgeClockStretch added = {simulated_us,
                                     judge_clock_judged_us(self, simulated_us) +
                                         scaled_us(stood_us, speed == 0 ? 1 : fmin(1, speed)),
                                     judge_clock_rate(speed)};
    self->stretches = memory_grow(self->stretches, self->count, sizeof added);
    self->stretches[self->count++] = added;
}

int64_t judge_clock_judged_us(const JudgeClock *self, int64_t simulated_us) {
    const JudgeClockStretch *last =
        self->count > 0 ? &self->stretches[self->count - 1] : &SIMULATED_TIME;
    return simulated_us == NEVER
               ? NEVER
               : last->judged_us + scaled_us(simulated_us - last->simulated_us, last->rate);
}

int64_t judge_clock_simulated_us(const JudgeClock *self, int64_t judged_us) {
    size_t next = self->count;
    while (next > 0 && self->stretches[next - 1].judged_us > judged_us) {
        next--;
    }
    const JudgeClockStretch *within = next > 0 ? &self->stretches[next - 1] : &SIMULATED_TIME;
    const int64_t span_us =
        within->rate == 0 ? 0 : scaled_us(judged_us - within->judged_us, 1 / within->rate);
    return earlier_of(within->simulated_us + span_us,
                      next < self->count ? self->stretches[next].simulated_us : NEVER);
}

void judge_clock_release(JudgeClock *self) {
    free(self->stretches);
    *self = (JudgeClock){0};
}
