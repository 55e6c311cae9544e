#include "sim/session/bench_io.h"

#include "bridge/bench/pointmap.h"
#include "sim/base/phrase.h"
#include "sim/session/blame.h"
#include "sim/session/delays.h"

static void tell_listeners(const Session *session, uint32_t controller, const uint16_t *in,
                           const uint16_t *out, int64_t wake_us) {
    for (size_t i = 0; i < SESSION_LISTENERS; i++) {
        const SessionListener *listener = &session->plan.listeners[i];
        if (listener->exchange != NULL) {
            listener->exchange(listener->context, controller, engine_now_us(session->engine), in,
                               out, wake_us);
        }
    }
}

static void record_outputs(AttachedBench *self, uint32_t controller, const uint16_t *out,
                           bool is_scan, int64_t wake_us) {
    const Engine *engine = self->session->engine;
    const Stimulus stimulus = {
        engine->progress->steps, engine_now_us(engine), controller, is_scan, wake_us, out};
    recorder_stimulus(self->session->recorder, &stimulus,
                      layout_controller(self->layout, controller)->first_field);
    breach_watch_note(self, controller, FLOW_OUTPUTS, out);
    tell_listeners(self->session, controller, NULL, out, wake_us);
}

static void lose(AttachedBench *self, uint32_t device, const char *reason) {
    const char *name = self->bench->devices[device].name;
    if (!self->lost) {
        session_note(self->session, RUN_NOTE_BENCH, name, NULL, "lost: %s", reason);
    }
    self->lost = true;
    session_spoil(self->session, "device %s was lost at %s: %s", name,
                  phrase_seconds(self->session->now_us).text, reason);
}

static void note_input_sent(AttachedBench *self, uint32_t device, uint32_t wire, uint16_t before,
                            uint16_t value) {
    const int64_t now_us = engine_now_us(self->session->engine);
    watch_log_input_sent(&self->watch, device,
                         (SentInput){self->step + 1, now_us, wire, before, NEVER}, value);
}

static void note_inputs(AttachedBench *self, uint32_t controller, const uint16_t *in) {
    RemoteController *remote = &self->remotes[controller];
    const Controller *offered = layout_controller(self->layout, controller);
    for (uint32_t slot = 0; slot < offered->first_output; slot++) {
        const PointSpec *point = controller_point(offered, slot);
        const uint32_t wire = controller_wire(offered, slot);
        const bool changed = in[slot] != self->values[wire] && self->session->started;
        /* The read-back follows the controller's own command, and calls for no answer. */
        const bool is_read_back = point_has(point, POINT_READ_BACK);
        if (changed && !is_read_back) {
            remote->prompted_us = monotonic_us();
        }
        if (changed && pointmap_is_wired(&self->bench->devices[remote->device], wire)) {
            note_input_sent(self, remote->device, is_read_back ? NO_INDEX : wire,
                            self->values[wire], in[slot]);
            remote->changed_traits |= point->traits;
        }
        self->values[wire] = in[slot];
    }
}

bool bench_io_scan(AttachedBench *self, uint32_t controller, const uint16_t *in, uint16_t *out,
                   int64_t *wake_us) {
    const RemoteController *remote = &self->remotes[controller];
    if (remote->placement->in_process || self->port == NULL) {
        return !remote->placement->in_process;
    }
    const int64_t now_us = engine_now_us(self->session->engine);
    breach_watch_note(self, controller, FLOW_INPUTS, in);
    tell_listeners(self->session, controller, in, NULL, NEVER);
    if (bench_device_is_real_time(self->bench, remote->device)) {
        /* Its outputs are recorded when they come. */
        note_inputs(self, controller, in);
        port_scan(self->port, controller, in, out, now_us, wake_us);
        return true;
    }
    if (!self->lost && !port_scan(self->port, controller, in, out, now_us, wake_us)) {
        self->session->now_us = now_us;
        lose(self, remote->device, port_device(self->port, remote->device)->reason.text);
    }
    record_outputs(self, controller, out, true, *wake_us);
    return true;
}

static void cut(AttachedBench *self, uint32_t device, bool is_cut) {
    breach_watch_note_cut(self, device);
    port_cut(self->port, device, is_cut);
    const int64_t at_us = self->closing ? delays_simulated_us(self, monotonic_us())
                                        : engine_now_us(self->session->engine);
    watch_log_cut(&self->watch, device, is_cut, at_us);
    watch_log_input_sent(&self->watch, device,
                         (SentInput){self->step + 1, at_us, NO_INDEX, 0, NEVER}, 0);
    self->devices[device].recovering = true;
    self->devices[device].restored_step = self->step + 1;
    session_note(self->session, RUN_NOTE_BENCH, self->bench->devices[device].name, NULL, "%s",
                 is_cut ? "cut off by an injected outage" : "restored after an injected outage");
}

void bench_io_event(AttachedBench *self, const Event *event) {
    if (event->kind == EVENT_LEAVES_CROSSING) {
        /* A read now shows whether the barriers were still down as the train left. */
        port_read_soon(self->port, event->object);
    }
    if ((event->kind != EVENT_FAULT_ON && event->kind != EVENT_FAULT_OFF) ||
        self->layout->faults[event->object].mode->effect != FAULT_EFFECT_OUTAGE) {
        return;
    }
    const uint32_t device = self->remotes[event->subject].device;
    if (bench_device_is_real_time(self->bench, device)) {
        const bool begins = event->kind == EVENT_FAULT_ON;
        self->devices[device].outages += begins ? 1 : UINT32_MAX;
        if (self->devices[device].outages == (uint32_t)begins) {
            cut(self, device, begins);
        }
    }
}

void bench_io_end_outages(AttachedBench *self) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (self->devices[device].outages > 0) {
            self->devices[device].outages = 0;
            cut(self, device, false);
        }
    }
}

static void note_change(AttachedBench *self, const DeviceEvent *event, int64_t at_us) {
    RemoteController *remote = &self->remotes[event->controller];
    const Controller *controller = layout_controller(self->layout, event->controller);
    uint16_t *values = &self->values[controller->first_wire];
    uint32_t traits = remote->changed_traits;
    remote->changed_traits = 0;
    for (uint32_t slot = controller->first_output; slot < controller_heartbeat_slot(controller);
         slot++) {
        traits |=
            values[slot] != event->values[slot] ? controller_point(controller, slot)->traits : 0;
        values[slot] = event->values[slot];
    }
    if (self->session->started) {
        watch_log_outputs_changed(&self->watch, event->device, event->controller, traits, at_us);
    }
}

/* The railway stands still once the run is over, and a lapse goes on until an output changes. */
static void take_late_outputs(AttachedBench *self, const DeviceEvent *event) {
    const int64_t heard_us =
        later_of(delays_simulated_us(self, event->at_us), self->session->now_us);
    note_change(self, event, heard_us);
    self->outputs_stood_until_us = earlier_of(self->outputs_stood_until_us, heard_us);
}

static void take_outputs(AttachedBench *self, const DeviceEvent *event) {
    RemoteController *remote = &self->remotes[event->controller];
    if (remote->prompted_us <= event->at_us) {
        histogram_add(remote->reaction_us, event->at_us - remote->prompted_us);
        remote->prompted_us = NEVER;
    }
    if (self->session->started) {
        /* Dated from the loop's last look at the clock, an answer would seem too quick. */
        Session *session = self->session;
        const int64_t heard_us =
            earlier_of(pace_clock_simulated_us(&session->pace_clock, event->at_us),
                       engine_limit_us(session->engine));
        session->now_us = later_of(heard_us, session->now_us);
        session_catch_up(session);
    }
    note_change(self, event, engine_now_us(self->session->engine));
    record_outputs(self, event->controller, event->values, false, NEVER);
    engine_set_outputs(self->session->engine, event->controller, event->values);
}

bool bench_io_receive(AttachedBench *self) {
    DeviceEvent event;
    if (!port_next(self->port, &event)) {
        return false;
    }
    if (event.kind == DEVICE_EVENT_OUTPUTS && self->closing) {
        take_late_outputs(self, &event);
    } else if (event.kind == DEVICE_EVENT_OUTPUTS) {
        take_outputs(self, &event);
    } else if (event.kind == DEVICE_EVENT_CONFIRMED &&
               bench_device_is_real_time(self->bench, event.device)) {
        delays_note_report(self, event.device, event.at_us);
    } else if (event.kind == DEVICE_EVENT_STATE && event.state == DEVICE_LOST) {
        lose(self, event.device, event.reason.text);
    } else if (event.kind == DEVICE_EVENT_STATE && event.state == DEVICE_UP) {
        session_note(self->session, RUN_NOTE_BENCH, self->bench->devices[event.device].name, NULL,
                     "up");
    }
    return true;
}

uint64_t bench_io_send_step(AttachedBench *self, bool mark) {
    const int64_t wall_us = monotonic_us();
    uint64_t step = port_flush(self->port);
    if (step != self->step) {
        self->input_step = step;
    } else if (mark) {
        step = port_mark(self->port);
    }
    if (step != self->step) {
        self->step = step;
        self->sent[step % KEPT_STEPS] = (SentStep){wall_us, delays_simulated_us(self, wall_us)};
    }
    return step;
}

void bench_io_send(AttachedBench *self) {
    const bool unmarked = blame_awaits_step(self);
    /* A little early, so that each of the loop's ticks has one. */
    const bool mark_due =
        self->real_time &&
        monotonic_us() - self->sent[self->step % KEPT_STEPS].wall_us > BENCH_MARK_US * 3 / 4;
    bool restored = false;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        restored |= self->devices[device].restored_step > self->step;
    }
    blame_tie_to_step(self, bench_io_send_step(self, unmarked || mark_due || restored));
    blame_release(self, false);
    breach_watch_advance(self);
}
