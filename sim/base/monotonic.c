#include "sim/base/monotonic.h"

#include <errno.h>

int64_t monotonic_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND_US + now.tv_nsec / 1000;
}

struct timespec monotonic_timespec(int64_t span_us) {
    return (struct timespec){.tv_sec = span_us / SECOND_US, .tv_nsec = span_us % SECOND_US * 1000};
}

int monotonic_poll(struct pollfd *watched, size_t count, int64_t deadline_us) {
    const int64_t now_us = monotonic_us();
    const struct timespec left =
        monotonic_timespec(deadline_us > now_us ? deadline_us - now_us : 0);
    return ppoll(watched, count, deadline_us == NEVER ? NULL : &left, NULL);
}

bool monotonic_await(int descriptor, short events, int64_t deadline_us) {
    struct pollfd watched = {.fd = descriptor, .events = events};
    int ready = 0;
    do {
        ready = monotonic_poll(&watched, 1, deadline_us);
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}
