/* Whoever has started a long piece of work: it hears how the work is going, and may stop it.
 * Libraries neither print nor catch signals, and are handed one of these instead.
 *
 * Every function here accepts NULL, for work that is silent and cannot be stopped. */
#pragma once

#include "plant/core/basics.h"
#include "sim/base/stop_flag.h"

/* How far one stage of the work has come. */
typedef struct {
    const char *noun; /* what is counted, in the plural; a literal */
    uint64_t total;   /* 0 if unknown */
    uint64_t done;
    int64_t started_us; /* on the monotonic clock */
} WorkCount;

/* Any member may be NULL. Calls come from any thread, but one at a time. */
typedef struct {
    StopFlag *stop;
    void *context;
    /* A line for the user, without its newline. */
    void (*say)(void *context, const char *line);
    /* Called for every item, so it must be cheap. `count` is NULL once the stage is over. */
    void (*count)(void *context, const WorkCount *count);
} WorkHost;

static inline StopFlag *work_host_stop_flag(const WorkHost *self) {
    return self != NULL ? self->stop : NULL;
}

/* Whether the work has been asked to end early. */
static inline bool work_host_interrupted(const WorkHost *self) {
    const StopFlag *stop = work_host_stop_flag(self);
    return stop != NULL && stop->raised;
}

void work_host_say(const WorkHost *self, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A stage that starts now. */
WorkCount work_count_start(const char *noun, uint64_t total);

/* Tells the host that `done` items of the stage are. */
void work_host_count(const WorkHost *self, WorkCount stage, uint64_t done);

void work_host_end_count(const WorkHost *self);
