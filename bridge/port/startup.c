#include "bridge/port/startup.h"

#include <stdio.h>

#include "bridge/bench/transport.h"
#include "sim/base/phrase.h"

static uint32_t first_missing(const Port *port, const Bench *bench, const StartupPlan *plan) {
    for (uint32_t device = 0; device < bench->device_count; device++) {
        const bool is_awaited = !plan->skips_real_time || !bench_device_is_real_time(bench, device);
        if (is_awaited && port_device(port, device)->state != DEVICE_UP) {
            return device;
        }
    }
    return NO_INDEX;
}

/* A device that has never answered holds the others back, so it is the one to name. */
static uint32_t likeliest_culprit(const Port *port, const Bench *bench, const StartupPlan *plan) {
    uint32_t silent = NO_INDEX;
    for (uint32_t device = 0; device < bench->device_count; device++) {
        const DeviceStatus *status = port_device(port, device);
        if (status->state != DEVICE_UP && status->exchanges == 0 &&
            (silent == NO_INDEX || plan->names_last_silent)) {
            silent = device;
        }
    }
    return silent != NO_INDEX ? silent : first_missing(port, bench, plan);
}

static void describe_failure(const Port *port, const Bench *bench, const StartupPlan *plan,
                             char failure[STARTUP_FAILURE_SIZE]) {
    const uint32_t culprit = likeliest_culprit(port, bench, plan);
    const BenchDevice *device = &bench->devices[culprit];
    char endpoint[2 * BENCH_PATH_SIZE];
    snprintf(failure, STARTUP_FAILURE_SIZE, "device %s (%s) was not ready within %s%s: %s",
             device->name, bench_endpoint_text(device, endpoint, sizeof endpoint),
             phrase_seconds(bench->timing.start_timeout_us).text, plan->consequence,
             port_device(port, culprit)->reason.text);
}

bool startup_await_devices(const Port *port, const Bench *bench, const StartupPlan *plan,
                           char failure[STARTUP_FAILURE_SIZE]) {
    const int64_t deadline_us = monotonic_us() + bench->timing.start_timeout_us;
    while (!plan->gives_up(plan->owner)) {
        const bool owner_is_ready = plan->exchange == NULL || plan->exchange(plan->owner);
        const bool all_up = first_missing(port, bench, plan) == NO_INDEX;
        const bool timed_out = monotonic_us() >= deadline_us;
        if (all_up && (owner_is_ready || timed_out)) {
            break;
        }
        if (timed_out) {
            describe_failure(port, bench, plan, failure);
            return false;
        }
        plan->wait(plan->owner, deadline_us);
    }
    return true;
}
