/* The wall clock as links see it: CLOCK_MONOTONIC, in microseconds. */
#pragma once

#include <poll.h>
#include <time.h>

#include "plant/core/basics.h"

int64_t monotonic_us(void);

/* A time or a span, which must not be negative, as the system wants it. */
struct timespec monotonic_timespec(int64_t span_us);

/* poll() until an absolute deadline, which may be past or NEVER. */
int monotonic_poll(struct pollfd *watched, size_t count, int64_t deadline_us);

/* Whether `events` came up on one descriptor before the deadline. Signals do not end the wait. */
bool monotonic_await(int descriptor, short events, int64_t deadline_us);
