#include "sim/session/bench_start.h"

#include "bridge/port/startup.h"
#include "sim/session/bench_io.h"

static bool gives_up(void *owner) {
    const AttachedBench *self = owner;
    return session_must_stop(self->session);
}

static void wait_a_little(void *owner, int64_t until_us) {
    const AttachedBench *self = owner;
    session_wait(self->session, earlier_of(until_us, monotonic_us() + BENCH_MARK_US));
}

static bool receive_all(void *owner) {
    while (bench_io_receive(owner)) {
    }
    return true;
}

/* Outputs feed other devices' inputs, and the run starts once that has died down. */
static bool exchange_until_steady(void *owner) {
    AttachedBench *self = owner;
    receive_all(self);
    const uint64_t step = bench_io_send_step(self, false);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (port_device(self->port, device)->confirmed_step < step) {
            return false;
        }
    }
    return true;
}

static void await_devices(AttachedBench *self, bool before_power_up) {
    const StartupPlan plan = {.owner = self,
                              .gives_up = gives_up,
                              .wait = wait_a_little,
                              .exchange = before_power_up ? receive_all : exchange_until_steady,
                              .skips_real_time = before_power_up,
                              .consequence = ", so the run did not start"};
    char failure[STARTUP_FAILURE_SIZE];
    if (!startup_await_devices(self->port, self->bench, &plan, failure)) {
        session_spoil(self->session, "%s", failure);
    }
}

void bench_start_before_power_up(AttachedBench *self) {
    await_devices(self, true);
    self->lost = self->lost || session_must_stop(self->session);
}

void bench_start_after_power_up(AttachedBench *self) {
    await_devices(self, false);
}
