#include "sim/session/bench_end.h"

#include "sim/session/bench_io.h"
#include "sim/session/blame.h"
#include "sim/session/delays.h"

int64_t bench_end_settle_us(const AttachedBench *self) {
    for (uint32_t device = 0; self->real_time && device < self->bench->device_count; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        if (!status->cut && status->confirmed_step < self->input_step) {
            return NEVER; /* its answer is still to come, or else its loss */
        }
    }
    int64_t longest_us = 0;
    for (uint32_t i = 0; i < layout_controller_count(self->layout); i++) {
        const int64_t timer_us = self->remotes[i].reaction_us
                                     ? plant_longest_silence_us(&self->session->engine->plant, i)
                                     : 0;
        longest_us = later_of(timer_us, longest_us);
    }
    return self->real_time ? self->bench->timing.settle_us + longest_us : 0;
}

/* A device that stops answering, or whose heartbeat stands still, is reported lost in time. */
static void await_proof_of_life(AttachedBench *self) {
    bench_io_end_outages(self);
    const uint64_t step = bench_io_send_step(self, true);
    blame_tie_to_step(self, step);
    /* Only while the clock runs can a finding that is still held become certain. */
    const bool patient = !self->session->cut_short && !self->session->pace_clock.paused;
    while (!self->lost && (!blame_all_alive(self, step) ||
                           (patient && self->held_count > 0 && !self->session->interrupted))) {
        if (!bench_io_receive(self)) {
            bench_io_send(self);
            port_wait(self->port, monotonic_us() + BENCH_MARK_US, -1);
        }
    }
}

void bench_end_close(AttachedBench *self) {
    Session *session = self->session;
    if (self->port == NULL) {
        breach_watch_conclude(self);
        return;
    }
    self->closing = true;
    if (session->started && self->real_time && (self->held_count > 0 || !session->cut_short)) {
        await_proof_of_life(self);
    }
    if (session->started) {
        delays_conclude(self);
    }
    blame_release(self, true);
    breach_watch_conclude(self);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        self->devices[device].status = *port_device(self->port, device);
    }
    Reason why;
    if (!port_close(self->port, &why)) {
        session_note(session, RUN_NOTE_WARNING, "railhil", NULL,
                     "a device may not be at its safe values: %s", why.text);
    }
    self->port = NULL;
}
