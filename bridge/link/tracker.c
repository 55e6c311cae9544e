#include "bridge/link/tracker.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/pointmap.h"

#define SHORTEST_HOLD_US (100 * MILLISECOND_US)

/* For a slow device to clear its outputs. One that never does is then started all the same. */
#define LONGEST_RESET_US SECOND_US

static void enter(DeviceTracker *self, DevicePhase phase, const char *reason) {
    if (phase != self->report.phase || strcmp(reason, self->reason.text) != 0) {
        self->report.phase = phase;
        reason_set(&self->reason, "%s", reason);
        self->report_due = true;
    }
}

bool tracker_init(DeviceTracker *self, const BenchDevice *device) {
    *self =
        (DeviceTracker){.device = device,
                        .controllers = calloc(device->controller_count, sizeof(TrackedController)),
                        .steady_us = NEVER,
                        .failing_us = NEVER};
    bool ok = self->controllers != NULL;
    for (uint32_t i = 0; ok && i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        self->controllers[i] =
            (TrackedController){.has_heartbeat = pointmap_is_wired(
                                    device, controller_common_wire(controller, COMMON_HEARTBEAT)),
                                .outputs = calloc(controller->first_field, sizeof(uint16_t))};
        ok = self->controllers[i].outputs != NULL;
    }
    enter(self, DEVICE_PHASE_RESETTING, "no answer yet");
    return ok;
}

void tracker_release(DeviceTracker *self) {
    for (uint32_t i = 0; self->controllers != NULL && i < self->device->controller_count; i++) {
        free(self->controllers[i].outputs);
    }
    free(self->controllers);
    self->controllers = NULL;
}

static void start_if_released(DeviceTracker *self) {
    if (self->report.phase == DEVICE_PHASE_READY && self->order.step > 0) {
        self->steady_us = NEVER;
        self->was_driven = true;
        enter(self, DEVICE_PHASE_STARTING, "its program is starting");
    }
}

void tracker_order(DeviceTracker *self, DeviceOrder order, int64_t now_us) {
    if (self->order.cut && !order.cut) {
        self->excused_us = now_us;
        self->failing_us = NEVER;
    }
    self->order = order;
    start_if_released(self);
}

uint64_t tracker_step(const DeviceTracker *self) {
    return self->report.phase >= DEVICE_PHASE_STARTING ? self->order.step : 0;
}

void tracker_delivered(DeviceTracker *self, uint64_t step, int64_t now_us) {
    if (self->steady_us == NEVER && (step > 0) == (tracker_step(self) > 0)) {
        self->steady_us = now_us;
        self->excused_us = now_us;
    }
    if (step > self->delivered_step) {
        self->delivered_step = step;
        /* With no room the newest gives way, which only delays its confirmation. */
        self->delivery_count += self->delivery_count < TRACKER_MAX_DELIVERIES;
        self->deliveries[self->delivery_count - 1] = (Delivery){step, now_us};
    }
}

/* Returns when the slowest heartbeat last moved; NEVER if none is wired. */
static int64_t take_outputs(DeviceTracker *self, const uint16_t *values, int64_t now_us) {
    int64_t oldest_beat_us = NEVER;
    for (uint32_t i = 0; i < self->device->controller_count; i++) {
        TrackedController *controller = &self->controllers[i];
        const Controller *played = &self->device->controllers[i];
        const uint16_t *fresh = values + played->first_wire;
        const uint32_t heartbeat = controller_heartbeat_slot(played);
        for (uint32_t slot = played->first_output; slot < played->first_field; slot++) {
            if (fresh[slot] != controller->outputs[slot]) {
                controller->outputs[slot] = fresh[slot];
                controller->beat_us = slot == heartbeat ? now_us : controller->beat_us;
                self->report_due = self->report_due || slot != heartbeat;
            }
        }
        if (controller->has_heartbeat) {
            oldest_beat_us = earlier_of(oldest_beat_us, controller->beat_us);
        }
    }
    return oldest_beat_us;
}

static void confirm(DeviceTracker *self, int64_t answers_us, int64_t beat_us, int64_t now_us) {
    DeviceReport *report = &self->report;
    while (self->delivery_count > 0 && self->deliveries[0].at_us <= answers_us) {
        report->confirmed_step = self->deliveries[0].step;
        self->delivery_count--;
        memmove(self->deliveries, self->deliveries + 1, self->delivery_count * sizeof(Delivery));
        self->report_due = true;
    }
    if (self->on_trial.step == 0 && report->alive_step < report->confirmed_step) {
        self->on_trial = (Delivery){report->confirmed_step, now_us};
    }
    if (self->on_trial.step > 0 && beat_us > self->on_trial.at_us) {
        report->alive_step = self->on_trial.step;
        self->on_trial = (Delivery){0};
        self->report_due = true;
    }
}

/* Whether some controller that is told of resets has yet to show that it is in one. */
static bool shows_old_outputs(const DeviceTracker *self) {
    for (uint32_t i = 0; i < self->device->controller_count; i++) {
        const Controller *played = &self->device->controllers[i];
        const bool resets =
            pointmap_is_wired(self->device, controller_common_wire(played, COMMON_RUN));
        for (uint32_t slot = played->first_output;
             resets && slot < controller_heartbeat_slot(played); slot++) {
            if (self->controllers[i].outputs[slot] != 0) {
                return true;
            }
        }
    }
    return false;
}

static bool has_held(const DeviceTracker *self, int64_t now_us) {
    const int64_t two_periods_us = 2 * self->device->period_us;
    const bool is_slow = self->report.phase == DEVICE_PHASE_RESETTING && shows_old_outputs(self);
    const int64_t hold_us = later_of(two_periods_us, is_slow ? LONGEST_RESET_US : SHORTEST_HOLD_US);
    return now_us >= later_by(self->steady_us, hold_us);
}

static void watch_heartbeat(DeviceTracker *self, int64_t beat_us, int64_t now_us) {
    const int64_t limit_us = self->device->heartbeat_timeout_us;
    const int64_t since_us = later_of(beat_us, self->excused_us);
    if (now_us <= later_by(since_us, limit_us)) {
        enter(self, DEVICE_PHASE_UP, "");
    } else if (self->report.phase == DEVICE_PHASE_UP) {
        Reason reason;
        reason_set(&reason, "heartbeat stopped: the link answers, but it has not moved for %g ms",
                   (double)limit_us / MILLISECOND_US);
        enter(self, DEVICE_PHASE_LOST, reason.text);
    }
}

void tracker_heard(DeviceTracker *self, const uint16_t *values, int64_t answers_us,
                   int64_t now_us) {
    self->report.exchanges++;
    self->failing_us = NEVER;
    const int64_t beat_us = take_outputs(self, values, now_us);
    confirm(self, answers_us, beat_us, now_us);
    /* The engine can date two reads closely only if it hears of each. */
    self->report_due =
        self->report_due || (self->device->role == ROLE_CLIENT && self->delivery_count > 0 &&
                             self->device->period_us >= BENCH_MARK_US);
    if (self->report.phase >= DEVICE_PHASE_UP) {
        watch_heartbeat(self, beat_us, now_us);
    } else if (!has_held(self, now_us)) {
        return;
    } else if (self->report.phase != DEVICE_PHASE_STARTING) {
        enter(self, DEVICE_PHASE_READY, "ready, and waiting for the other devices");
        start_if_released(self);
    } else if (self->report.alive_step > 0) {
        enter(self, DEVICE_PHASE_UP, "");
    } else if (self->report.confirmed_step > 0) {
        enter(self, DEVICE_PHASE_STARTING,
              "it answers, but its heartbeat does not move; is it running?");
    }
}

void tracker_failed(DeviceTracker *self, const char *reason, bool silent, int64_t now_us) {
    const DevicePhase phase = self->report.phase;
    if (phase < DEVICE_PHASE_UP) {
        self->steady_us = NEVER;
        enter(self, phase == DEVICE_PHASE_STARTING ? phase : DEVICE_PHASE_RESETTING, reason);
        return;
    }
    self->report.failures++;
    self->failing_us = earlier_of(self->failing_us, now_us);
    if (phase == DEVICE_PHASE_UP &&
        (silent || now_us - self->failing_us >= self->device->timeout_us)) {
        enter(self, DEVICE_PHASE_LOST, reason);
    }
}

void tracker_sample(DeviceTracker *self, int64_t round_trip_us, int64_t missed_periods) {
    DeviceReport *report = &self->report;
    if (report->phase == DEVICE_PHASE_UP) {
        report->missed_periods += (uint64_t)missed_periods;
    }
    if (report->sample_count < REPORT_MAX_SAMPLES) {
        report->samples_us[report->sample_count++] =
            (uint32_t)earlier_of(round_trip_us, UINT32_MAX);
    }
    self->report_due = self->report_due || report->sample_count == REPORT_MAX_SAMPLES;
}
