#include "sim/session/attached_bench.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/pointmap.h"
#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"

/* The longest wait before the bench is looked at again. */
#define WAIT_US BENCH_MARK_US

static const Layout *layout_of(const AttachedBench *self) {
    return &self->session->plan.scenario->experiment.layout;
}

static bool is_modbus(const AttachedBench *self, uint32_t device) {
    return transport_of(&self->bench->devices[device])->real_time;
}

uint32_t attached_bench_modbus_device_of(const AttachedBench *self, uint32_t controller) {
    const uint32_t device = self->remotes[controller].device;
    return device != NO_INDEX && is_modbus(self, device) ? device : NO_INDEX;
}

bool attached_bench_bears_on_signals(const AttachedBench *self, uint32_t block) {
    const Layout *layout = layout_of(self);
    bool bears = attached_bench_modbus_device_of(self, block) != NO_INDEX;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const uint32_t ahead =
            plant_signal_owner(layout, side, layout_block_on(layout, side, block) + 1);
        bears = bears || attached_bench_modbus_device_of(self, ahead) != NO_INDEX;
    }
    return bears;
}

int64_t attached_bench_longest_unseen_us(const AttachedBench *self) {
    const uint32_t device = watch_least_watched(&self->watch);
    return device != NO_INDEX ? interval_length_us(self->watch.devices[device].longest) : 0;
}

AttachedBench *attached_bench_open(Session *session) {
    AttachedBench *self = memory_array(1, sizeof *self);
    const Bench *bench = self->bench = session->plan.bench;
    self->session = session;
    self->real_time = bench_is_real_time(bench);
    self->outputs_stood_until_us = NEVER;
    self->slowest_speed = session->pace_clock.speed;
    self->watch = watch_for(bench->device_count);
    self->devices = memory_array(bench->device_count, sizeof *self->devices);
    self->remotes =
        memory_array(layout_controller_count(layout_of(self)), sizeof(RemoteController));
    for (uint32_t i = 0; i < layout_controller_count(layout_of(self)); i++) {
        const uint32_t device = bench_device_of(bench, i);
        self->remotes[i] = (RemoteController){.device = device, .prompted_us = NEVER};
        if (device != NO_INDEX && is_modbus(self, device)) {
            self->remotes[i].reaction_us = memory_array(1, sizeof(Histogram));
            self->watch.devices[device].kept = true;
            self->watch.devices[device].polled = bench->devices[device].role == ROLE_CLIENT;
        }
    }
    if (self->real_time) {
        delays_foresee(self);
        recorder_flush(session->recorder, true);
    }
    Reason why;
    self->port = port_open(bench, layout_of(self), &why);
    if (self->port == NULL) {
        session_spoil(session, "the bench cannot be opened: %s", why.text);
    }
    return self;
}

void attached_bench_destroy(AttachedBench *self) {
    for (uint32_t i = 0; i < layout_controller_count(layout_of(self)); i++) {
        free(self->remotes[i].reaction_us);
    }
    watch_release(&self->watch);
    intervals_release(&self->late);
    intervals_release(&self->skipped);
    free(self->judgements);
    free(self->remotes);
    free(self->devices);
    free(self);
}

static void record_outputs(const AttachedBench *self, uint32_t controller, const uint16_t *out,
                           bool is_scan, int64_t wake_us) {
    const Engine *engine = self->session->engine;
    Stimulus stimulus = {
        engine->progress->steps, engine_now_us(engine), controller, is_scan, wake_us, {0}};
    memcpy(stimulus.values, out, sizeof stimulus.values);
    recorder_stimulus(self->session->recorder, &stimulus);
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
    watch_input_sent(&self->watch, device, (SentInput){self->step + 1, now_us, wire, before, NEVER},
                     value);
}

static void offer_inputs(AttachedBench *self, uint32_t controller, const uint16_t *in) {
    RemoteController *remote_controller = &self->remotes[controller];
    const bool is_block = controller < layout_of(self)->block_count;
    for (uint32_t slot = 0; slot < SLOT_FIRST_OUTPUT; slot++) {
        const uint32_t wire = wire_of(controller, slot);
        const bool changed = in[slot] != remote_controller->values[slot] && self->session->started;
        /* The read-back follows the controller's own command, and calls for no answer. */
        const bool is_read_back = is_block && slot == BLOCK_SHOWN_ASPECT;
        if (changed && !is_read_back) {
            remote_controller->prompted_us = monotonic_us();
        }
        if (changed && pointmap_is_wired(&self->bench->devices[remote_controller->device], wire)) {
            note_input_sent(self, remote_controller->device, is_read_back ? NO_INDEX : wire,
                            remote_controller->values[slot], in[slot]);
            remote_controller->changed_inputs |= 1U << slot;
        }
        remote_controller->values[slot] = in[slot];
        port_set(self->port, wire, in[slot]);
    }
}

bool attached_bench_scan(AttachedBench *self, uint32_t controller, const uint16_t *in,
                         uint16_t *out, int64_t *wake_us) {
    const uint32_t device = self->remotes[controller].device;
    if (device == NO_INDEX || self->port == NULL) {
        return device != NO_INDEX;
    }
    if (is_modbus(self, device)) {
        offer_inputs(self, controller, in);
        return true;
    }
    const int64_t now_us = engine_now_us(self->session->engine);
    if (!self->lost && !port_scan(self->port, controller, in, out, now_us, wake_us)) {
        self->session->now_us = now_us;
        lose(self, device, port_device(self->port, device)->reason.text);
    }
    record_outputs(self, controller, out, true, *wake_us);
    return true;
}

static void cut(AttachedBench *self, uint32_t device, bool is_cut) {
    port_cut(self->port, device, is_cut);
    watch_cut(&self->watch, device, is_cut,
              self->closing ? delays_simulated_us(self, monotonic_us())
                            : engine_now_us(self->session->engine));
    note_input_sent(self, device, NO_INDEX, 0, 0);
    self->devices[device].recovering = true;
    self->devices[device].restored_step = self->step + 1;
    session_note(self->session, RUN_NOTE_BENCH, self->bench->devices[device].name, NULL, "%s",
                 is_cut ? "cut off by an injected outage" : "restored after an injected outage");
}

void attached_bench_event(AttachedBench *self, const Event *event) {
    if (event->kind == EVENT_LEAVES_CROSSING) {
        /* A read now shows whether the barriers were still down as the train left. */
        port_read_soon(self->port, event->object);
    }
    if ((event->kind != EVENT_FAULT_ON && event->kind != EVENT_FAULT_OFF) ||
        layout_of(self)->faults[event->object].mode->effect != FAULT_EFFECT_OUTAGE) {
        return;
    }
    const uint32_t device = self->remotes[event->subject].device;
    if (device != NO_INDEX && is_modbus(self, device)) {
        const bool begins = event->kind == EVENT_FAULT_ON;
        self->devices[device].outages += begins ? 1 : UINT32_MAX;
        if (self->devices[device].outages == (uint32_t)begins) {
            cut(self, device, begins);
        }
    }
}

static void note_change(AttachedBench *self, const DeviceEvent *news, int64_t at_us) {
    RemoteController *remote_controller = &self->remotes[news->controller];
    uint16_t *values = remote_controller->values;
    uint32_t slots = remote_controller->changed_inputs;
    remote_controller->changed_inputs = 0;
    for (uint32_t slot = SLOT_FIRST_OUTPUT; slot < POINT_HEARTBEAT; slot++) {
        slots |= (uint32_t)(values[slot] != news->values[slot]) << slot;
        values[slot] = news->values[slot];
    }
    if (self->session->started) {
        watch_outputs_changed(&self->watch, news->device, news->controller, slots, at_us);
    }
}

/* The railway stands still once the run is over, and a lapse goes on until an output changes. */
static void take_late_outputs(AttachedBench *self, const DeviceEvent *news) {
    const int64_t heard_us =
        later_of(delays_simulated_us(self, news->at_us), self->session->now_us);
    note_change(self, news, heard_us);
    self->outputs_stood_until_us = earlier_of(self->outputs_stood_until_us, heard_us);
}

static void take_outputs(AttachedBench *self, const DeviceEvent *news) {
    RemoteController *remote_controller = &self->remotes[news->controller];
    if (remote_controller->prompted_us <= news->at_us) {
        histogram_add(remote_controller->reaction_us, news->at_us - remote_controller->prompted_us);
        remote_controller->prompted_us = NEVER;
    }
    if (self->session->started) {
        /* Dated from the loop's last look at the clock, an answer would seem quicker than it was.
         */
        Session *session = self->session;
        const int64_t heard_us =
            earlier_of(pace_clock_simulated_us(&session->pace_clock, news->at_us),
                       engine_limit_us(session->engine));
        session->now_us = heard_us > session->now_us ? heard_us : session->now_us;
        session_catch_up(session);
    }
    note_change(self, news, engine_now_us(self->session->engine));
    record_outputs(self, news->controller, news->values, false, NEVER);
    engine_set_outputs(self->session->engine, news->controller, news->values);
}

bool attached_bench_receive(AttachedBench *self) {
    DeviceEvent news;
    if (!port_next(self->port, &news)) {
        return false;
    }
    if (news.kind == DEVICE_EVENT_OUTPUTS && is_modbus(self, news.device)) {
        (self->closing ? take_late_outputs : take_outputs)(self, &news);
    } else if (news.kind == DEVICE_EVENT_CONFIRMED && is_modbus(self, news.device)) {
        delays_note_report(self, news.device, news.at_us);
    } else if (news.kind == DEVICE_EVENT_STATE && news.state == DEVICE_LOST) {
        lose(self, news.device, news.reason.text);
    } else if (news.kind == DEVICE_EVENT_STATE && news.state == DEVICE_UP) {
        session_note(self->session, RUN_NOTE_BENCH, self->bench->devices[news.device].name, NULL,
                     "up");
    }
    return true;
}

static uint64_t send_step(AttachedBench *self, bool mark) {
    const int64_t wall_us = monotonic_us();
    uint64_t step = port_flush(self->port);
    if (step != self->step) {
        self->input_step = step;
    } else if (mark) {
        step = port_mark(self->port);
    }
    if (step != self->step) {
        self->step = step;
        self->sent[step % RIG_STEPS] = (SentStep){wall_us, delays_simulated_us(self, wall_us)};
    }
    return step;
}

/* Ties the findings that are new to a step sent after them. */
static void mark_findings(AttachedBench *self, uint64_t step) {
    for (uint32_t i = 0; i < self->held_count; i++) {
        HeldFindingReport *held = &self->held[(self->held_first + i) % RIG_HELD];
        held->step = held->step == 0 ? step : held->step;
    }
}

void attached_bench_send(AttachedBench *self) {
    const bool unmarked =
        self->held_count > 0 &&
        self->held[(self->held_first + self->held_count - 1) % RIG_HELD].step == 0;
    /* A little early, so that each of the loop's ticks has one. */
    const bool mark_due =
        self->real_time &&
        monotonic_us() - self->sent[self->step % RIG_STEPS].wall_us > BENCH_MARK_US * 3 / 4;
    bool restored = false;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        restored |= self->devices[device].restored_step > self->step;
    }
    mark_findings(self, send_step(self, unmarked || mark_due || restored));
    blame_release(self, false);
}

static uint32_t first_missing(const AttachedBench *self, bool lock_step_only) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        if ((!lock_step_only || !is_modbus(self, device)) && status->state != DEVICE_UP) {
            return device;
        }
    }
    return NO_INDEX;
}

/* The first device that has not yet answered the latest inputs. */
static uint32_t first_behind(const AttachedBench *self) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (port_device(self->port, device)->confirmed_step < self->step) {
            return device;
        }
    }
    return NO_INDEX;
}

static void report_missing(AttachedBench *self, uint32_t device) {
    const BenchDevice *spec = &self->bench->devices[device];
    char endpoint[2 * BENCH_PATH_SIZE];
    session_spoil(self->session,
                  "device %s (%s) was not ready within %s, so the run did not start: %s",
                  spec->name, bench_endpoint_text(spec, endpoint, sizeof endpoint),
                  phrase_seconds(self->bench->timing.start_timeout_us).text,
                  port_device(self->port, device)->reason.text);
}

/* A device that is not there holds the others back, so it is the one to name. */
static uint32_t likeliest_culprit(const AttachedBench *self, uint32_t missing) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        if (status->state != DEVICE_UP && status->exchanges == 0) {
            return device;
        }
    }
    return missing;
}

void attached_bench_await_devices(AttachedBench *self, bool lock_step_only) {
    const int64_t deadline_us = monotonic_us() + self->bench->timing.start_timeout_us;
    while (!session_must_stop(self->session)) {
        while (attached_bench_receive(self)) {
        }
        if (!lock_step_only) {
            send_step(self, false);
        }
        /* Outputs feed other devices' inputs, and the run starts once that has died down. */
        const uint32_t missing = first_missing(self, lock_step_only);
        const bool timed_out = monotonic_us() >= deadline_us;
        if (missing == NO_INDEX &&
            (lock_step_only || first_behind(self) == NO_INDEX || timed_out)) {
            return;
        }
        if (timed_out) {
            report_missing(self, likeliest_culprit(self, missing));
            return;
        }
        session_wait(self->session, earlier_of(deadline_us, monotonic_us() + WAIT_US));
    }
}

/* The longest that the reference controller might now stay silent before it acts by itself. */
static int64_t longest_timer_us(const AttachedBench *self, uint32_t controller) {
    const Layout *layout = layout_of(self);
    const Plant *plant = &self->session->engine->plant;
    if (layout_kind(layout, controller) != CONTROLLER_CROSSING) {
        return (controller < layout->block_count ? 1 : 4) * layout->supervision_us;
    }
    const uint32_t crossing = controller - layout_crossing(layout, 0);
    const CrossingSpec *spec = &layout->crossings[crossing];
    const bool at_rest = plant_value(plant, controller, CROSSING_ROAD_LIGHTS) == LIGHTS_OFF;
    return at_rest ? 0
                   : spec->yellow_us + spec->red_us + spec->lowering_us + spec->raising_us +
                         2 * layout->supervision_us;
}

int64_t attached_bench_settle_us(const AttachedBench *self) {
    for (uint32_t device = 0; self->real_time && device < self->bench->device_count; device++) {
        const DeviceStatus *status = port_device(self->port, device);
        if (!status->cut && status->confirmed_step < self->input_step) {
            return NEVER; /* its answer is still to come, or else its loss */
        }
    }
    int64_t longest_us = 0;
    for (uint32_t i = 0; i < layout_controller_count(layout_of(self)); i++) {
        const int64_t timer_us = self->remotes[i].reaction_us ? longest_timer_us(self, i) : 0;
        longest_us = timer_us > longest_us ? timer_us : longest_us;
    }
    return self->real_time ? self->bench->timing.settle_us + longest_us : 0;
}

/* A device that stops answering, or whose heartbeat stands still, is reported lost in time. */
static void await_proof_of_life(AttachedBench *self) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (self->devices[device].outages > 0) {
            self->devices[device].outages = 0;
            cut(self, device, false);
        }
    }
    const uint64_t step = send_step(self, true);
    mark_findings(self, step);
    /* Only while the clock runs can a finding that is still held become certain. */
    const bool patient = !self->session->cut_short && !self->session->pace_clock.paused;
    while (!self->lost && (!blame_all_alive(self, step) ||
                           (patient && self->held_count > 0 && !self->session->interrupted))) {
        if (!attached_bench_receive(self)) {
            attached_bench_send(self);
            port_wait(self->port, monotonic_us() + WAIT_US, -1);
        }
    }
}

void attached_bench_close(AttachedBench *self) {
    Session *session = self->session;
    if (self->port == NULL) {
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

void attached_bench_record(const AttachedBench *self, Evidence *evidence) {
    evidence_timing(evidence, "lateness", "railhil", &self->lateness_us);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        evidence_device(evidence, self->bench->devices[device].name, &self->devices[device].status);
        evidence_timing(evidence, "unseen", self->bench->devices[device].name,
                        &self->watch.devices[device].gaps_us);
    }
    for (uint32_t i = 0; i < layout_controller_count(layout_of(self)); i++) {
        if (self->remotes[i].reaction_us != NULL) {
            evidence_timing(evidence, "reaction", layout_name(layout_of(self), i),
                            self->remotes[i].reaction_us);
        }
    }
}
