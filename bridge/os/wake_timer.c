#include "bridge/os/wake_timer.h"

#include <errno.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "sim/base/monotonic.h"

bool wake_timer_open(WakeTimer *self, Reason *why) {
    *self = (WakeTimer){.descriptor = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC)};
    return self->descriptor >= 0 || reason_set(why, "cannot make a timer: %s", strerror(errno));
}

void wake_timer_close(WakeTimer *self) {
    if (self->descriptor >= 0) {
        close(self->descriptor);
    }
}

void wake_timer_set(WakeTimer *self, int64_t at_us) {
    if (at_us != self->at_us) {
        /* Zero would switch it off. */
        const struct itimerspec setting = {.it_value = monotonic_timespec(later_of(at_us, 1))};
        timerfd_settime(self->descriptor, TFD_TIMER_ABSTIME, &setting, NULL);
        self->at_us = at_us;
    }
}
