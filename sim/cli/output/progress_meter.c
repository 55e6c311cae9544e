#include "sim/cli/output/progress_meter.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "sim/base/monotonic.h"
#include "sim/base/phrase.h"
#include "sim/cli/stop_signals.h"

#define QUIET_US SECOND_US
#define TERMINAL_GAP_US (200 * MILLISECOND_US)
#define LOG_GAP_US (10 * SECOND_US)

typedef struct {
    const char *noun; /* of the stage in hand, or NULL */
    int64_t due_us;
    bool drawn; /* the line is on the terminal */
} ProgressMeter;

static void clear(ProgressMeter *self) {
    if (self->drawn) {
        fputs("\r\033[K", stderr);
    }
    self->drawn = false;
}

static void draw(ProgressMeter *self, const WorkCount *count, int64_t now_us) {
    const bool on_terminal = isatty(STDERR_FILENO);
    const double spent_s = seconds_of(now_us - count->started_us);
    const char *end = on_terminal ? "" : "\n";
    clear(self);
    if (count->done <= count->total) {
        const double left_s = spent_s * (double)(count->total - count->done) / (double)count->done;
        fprintf(stderr, "%" PRIu64 " of %" PRIu64 " %s (%.0f%%), about %s left%s", count->done,
                count->total, count->noun, floor(100 * (double)count->done / (double)count->total),
                phrase_rough_span(left_s).text, end);
    } else {
        fprintf(stderr, "%" PRIu64 " %s in %s%s", count->done, count->noun,
                phrase_rough_span(spent_s).text, end);
    }
    self->drawn = on_terminal;
    self->due_us = now_us + (on_terminal ? TERMINAL_GAP_US : LOG_GAP_US);
}

static void show_count(void *context, const WorkCount *count) {
    ProgressMeter *self = context;
    if (count == NULL) {
        clear(self);
        self->noun = NULL;
        return;
    }
    if (count->noun != self->noun) {
        self->noun = count->noun;
        self->due_us = count->started_us + QUIET_US;
    }
    const int64_t now_us = monotonic_us();
    if (now_us >= self->due_us && count->done > 0) {
        draw(self, count, now_us);
    }
}

static void show_line(void *context, const char *line) {
    clear(context);
    fprintf(stderr, "%s\n", line);
}

const WorkHost *progress_meter_host(void) {
    static ProgressMeter meter;
    static const WorkHost HOST = {&stop_signals_flag, &meter, show_line, show_count};
    return &HOST;
}
