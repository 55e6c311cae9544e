#include "sim/analysis/progress_meter.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/base/monotonic.h"

#define QUIET_US SECOND_US
#define TERMINAL_GAP_US (200 * MILLISECOND_US)
#define LOG_GAP_US (10 * SECOND_US)

ProgressMeter progress_meter_start(const char *noun, uint64_t done, uint64_t total) {
    const int64_t now_us = monotonic_us();
    return (ProgressMeter){.noun = noun,
                           .total = total,
                           .first = done,
                           .started_us = now_us,
                           .due_us = now_us + QUIET_US,
                           .on_terminal = isatty(STDERR_FILENO)};
}

RoughSpan progress_meter_span(double seconds) {
    RoughSpan self;
    const double whole_s = ceil(seconds);
    const double whole_min = round(seconds / 60);
    if (whole_s < 60) {
        snprintf(self.text, sizeof self.text, "%.0f s", whole_s);
    } else if (whole_s < 3600) {
        snprintf(self.text, sizeof self.text, "%.0f min %.0f s", floor(whole_s / 60),
                 fmod(whole_s, 60));
    } else {
        snprintf(self.text, sizeof self.text, "%.0f h %.0f min", floor(whole_min / 60),
                 fmod(whole_min, 60));
    }
    return self;
}

void progress_meter_update(ProgressMeter *self, uint64_t done) {
    const int64_t now_us = monotonic_us();
    if (now_us < self->due_us || done <= self->first) {
        return;
    }
    self->due_us = now_us + (self->on_terminal ? TERMINAL_GAP_US : LOG_GAP_US);
    const double spent_s = seconds_of(now_us - self->started_us);
    const char *end = self->on_terminal ? "" : "\n";
    progress_meter_clear(self);
    if (done <= self->total) {
        const double left_s = spent_s * (double)(self->total - done) / (double)(done - self->first);
        fprintf(stderr, "%" PRIu64 " of %" PRIu64 " %s (%.0f%%), about %s left%s", done,
                self->total, self->noun, floor(100 * (double)done / (double)self->total),
                progress_meter_span(left_s).text, end);
    } else {
        fprintf(stderr, "%" PRIu64 " %s in %s%s", done, self->noun,
                progress_meter_span(spent_s).text, end);
    }
    self->drawn = self->on_terminal;
}

void progress_meter_clear(ProgressMeter *self) {
    if (self->drawn) {
        fputs("\r\033[K", stderr);
    }
    self->drawn = false;
}
