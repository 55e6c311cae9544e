/* One scan of a reference controller: all that it is given, and the timers that it can use. */
#pragma once

#include "plant/track/layout.h"

struct Scan {
    const Layout *layout;
    const Controller *controller;
    const uint16_t *in; /* by slot, as is `out` */
    uint16_t *out;
    int64_t now_us;
    int64_t wake_us;
    bool cold_start;
    bool restart;
};

/* Whether `due_us` has come. If not, asks for a scan at that time. */
static inline bool scan_reached(Scan *self, int64_t due_us) {
    if (self->now_us < due_us) {
        self->wake_us = earlier_of(self->wake_us, due_us);
        return false;
    }
    return true;
}

/* An on-delay timer: whether `condition` has held for `span_us` without a break. */
static inline bool scan_held(Scan *self, int64_t *since_us, bool condition, int64_t span_us) {
    *since_us = condition ? earlier_of(*since_us, self->now_us) : NEVER;
    return condition && scan_reached(self, *since_us + span_us);
}

/* For make_times_relative: how long ago a timer started. Ages beyond `longest_us` are all alike. */
static inline int64_t relative_age_us(int64_t since_us, int64_t now_us, int64_t longest_us) {
    return since_us == NEVER ? NEVER : earlier_of(now_us - since_us, longest_us + 1);
}

/* Likewise, how long there is to go. Times that are past are all alike. */
static inline int64_t relative_wait_us(int64_t until_us, int64_t now_us) {
    return until_us < now_us ? -1 : until_us - now_us;
}
