/* Progress with the time remaining, on stderr: one line that is redrawn on a terminal, and a line
 * now and then in a log. Work that ends quickly prints nothing. One thread may use it at a time. */
#pragma once

#include "plant/core/basics.h"

typedef struct {
    const char *noun; /* what is counted, in the plural */
    uint64_t total;   /* 0 if unknown */
    uint64_t first;   /* done before the meter started */
    int64_t started_us;
    int64_t due_us;
    bool on_terminal;
    bool drawn;
} ProgressMeter;

ProgressMeter progress_meter_start(const char *noun, uint64_t done, uint64_t total);

/* Cheap enough to call for every item. */
void progress_meter_update(ProgressMeter *self, uint64_t done);

/* Takes the line off the terminal, as is needed before anything else is printed. */
void progress_meter_clear(ProgressMeter *self);

typedef struct {
    char text[32];
} RoughSpan;

/* A length of time as people plan with it: "40 s", "3 min 20 s", "2 h 5 min". */
RoughSpan progress_meter_span(double seconds);
