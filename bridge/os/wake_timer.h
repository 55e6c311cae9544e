/* A descriptor that becomes readable at a moment of monotonic_us(). Unlike the timeout of a poll,
 * it is absolute, and the kernel adds no slack to it. */
#pragma once

#include <stdint.h>

#include "sim/base/reason.h"

typedef struct {
    int descriptor;
    int64_t at_us;
} WakeTimer;

/* False with the reason; it may be closed all the same. */
bool wake_timer_open(WakeTimer *self, Reason *why);
void wake_timer_close(WakeTimer *self);

/* Replaces the moment that was set before. Costs nothing if it is the same. */
void wake_timer_set(WakeTimer *self, int64_t at_us);
