#include "sim/analysis/fmea/device/trace_recorder.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"

/* In a key, in place of a length of time and of a wire. */
#define REST_US (-1)
#define WAIT_WIRE NO_INDEX

typedef struct {
    const Controller *controller;
    const ControllerRequirements *requirements;
    Judge *judge;
    void *fresh_judge; /* a snapshot from before any run */
    bool scanned;
    int64_t wake_us;  /* of the reference controller */
    int64_t quiet_us; /* from when its own silence has lasted long enough */
    int64_t timer_us; /* until when its device has said that it has a timer running, or 0 */
} RecordedController;

struct TraceRecorder {
    const Layout *layout;
    const Bench *bench;
    WiredReference reference;
    RecordedController *controllers;
    uint32_t count;
    uint32_t *outages; /* by device: injected ones that cut its link */
    uint16_t *told;    /* by wire: inputs and outputs as they were last told */
    uint16_t *traced;  /* by wire: as the trace has them */
    DeviceTrace *trace;
    AnswerTable *answers;
    uint16_t *keyed; /* by wire: as the key has them */
    uint64_t key;
    TraceLeg leg; /* in hand */
    int64_t reaction_us;
    int64_t repeated_until_us;
    int64_t repeated_offset_us;
    int64_t changed_us; /* when the trace last got a change */
    int64_t timers_us;  /* up to when the timers have been followed */
    int64_t expired_us; /* when one last ran out */
};

TraceRecorder *trace_recorder_new(const Layout *layout, const Bench *bench,
                                  const BenchRequirements *requirements) {
    TraceRecorder *self = memory_array(1, sizeof *self);
    *self = (TraceRecorder){.layout = layout,
                            .bench = bench,
                            .reference = wired_reference_new(layout, bench),
                            .controllers =
                                memory_array(requirements->count, sizeof(RecordedController)),
                            .count = requirements->count,
                            .outages = memory_array(bench->device_count, sizeof(uint32_t)),
                            .told = memory_array(layout->wire_count, sizeof(uint16_t)),
                            .keyed = memory_array(layout->wire_count, sizeof(uint16_t)),
                            .traced = memory_array(layout->wire_count, sizeof(uint16_t))};
    for (uint32_t i = 0; i < self->count; i++) {
        RecordedController *each = &self->controllers[i];
        each->requirements = &requirements->controllers[i];
        each->controller = each->requirements->set.controller;
        each->judge = judge_new(&each->requirements->set, each->requirements->plan, (JudgeHost){0});
        each->fresh_judge = memory_array(judge_snapshot_size(each->judge), 1);
        self->reaction_us = each->requirements->set.reaction_us;
        judge_save(each->judge, each->fresh_judge);
    }
    return self;
}

void trace_recorder_destroy(TraceRecorder *self) {
    if (self == NULL) {
        return;
    }
    for (uint32_t i = 0; i < self->count; i++) {
        judge_destroy(self->controllers[i].judge);
        free(self->controllers[i].fresh_judge);
    }
    wired_reference_release(&self->reference);
    free(self->controllers);
    free(self->outages);
    free(self->told);
    free(self->traced);
    free(self->keyed);
    free(self);
}

void trace_recorder_begin(TraceRecorder *self, DeviceTrace *trace, AnswerTable *answers) {
    device_trace_release(trace);
    self->trace = trace;
    self->answers = answers;
    self->key = 0;
    self->leg = (TraceLeg){0};
    self->repeated_until_us = -1;
    self->changed_us = self->timers_us = self->expired_us = 0;
    wired_reference_reset(&self->reference);
    memset(self->outages, 0, self->bench->device_count * sizeof *self->outages);
    memset(self->told, 0, self->layout->wire_count * sizeof *self->told);
    memset(self->keyed, 0, self->layout->wire_count * sizeof *self->keyed);
    memset(self->traced, 0, self->layout->wire_count * sizeof *self->traced);
    for (uint32_t i = 0; i < self->count; i++) {
        RecordedController *each = &self->controllers[i];
        judge_restore(each->judge, each->fresh_judge);
        each->scanned = false;
        each->wake_us = NEVER;
        each->quiet_us = each->timer_us = 0;
    }
}

void trace_recorder_repeat(TraceRecorder *self, int64_t changed_us, int64_t offset_us) {
    self->repeated_until_us = changed_us + self->reaction_us / 2;
    self->repeated_offset_us = offset_us;
}

static int64_t next_timer_us(const TraceRecorder *self) {
    int64_t next_us =
        controllers_silent_deadline_us(self->layout, self->reference.memories, self->timers_us);
    for (uint32_t i = 0; i < self->count; i++) {
        const RecordedController *each = &self->controllers[i];
        if (each->scanned) {
            next_us =
                earlier_of(next_us, earlier_of(each->wake_us, judge_next_timer_us(each->judge)));
        }
    }
    return next_us;
}

static void scan_reference(TraceRecorder *self, RecordedController *each, int64_t at_us) {
    const int64_t wake_us = wired_reference_scan(&self->reference, each->controller,
                                                 &self->told[each->controller->first_wire], at_us);
    each->wake_us = later_of(wake_us, at_us + 1);
}

static void follow_timers(TraceRecorder *self, int64_t until_us) {
    for (int64_t at_us; (at_us = next_timer_us(self)) <= until_us;) {
        self->timers_us = self->expired_us = at_us;
        for (RecordedController *each = self->controllers; each < self->controllers + self->count;
             each++) {
            if (each->wake_us <= at_us) {
                scan_reference(self, each, at_us);
            }
            if (each->scanned) {
                judge_advance(each->judge, at_us);
            }
        }
    }
    self->timers_us = later_of(self->timers_us, until_us);
}

/* From when no timer can be running. */
static int64_t timers_over_us(TraceRecorder *self, int64_t now_us) {
    follow_timers(self, now_us);
    int64_t over_us = next_timer_us(self) == NEVER ? self->expired_us : NEVER;
    for (uint32_t i = 0; i < self->count; i++) {
        over_us = later_of(over_us, self->controllers[i].quiet_us);
    }
    return over_us;
}

static int64_t first_rest_us(TraceRecorder *self, int64_t now_us) {
    return later_of(timers_over_us(self, now_us), self->changed_us + self->reaction_us);
}

int64_t trace_recorder_rest_us(TraceRecorder *self, int64_t now_us) {
    return self->changed_us <= self->repeated_until_us
               ? later_of(timers_over_us(self, now_us), self->changed_us + self->repeated_offset_us)
               : first_rest_us(self, now_us);
}

static void extend_key(TraceRecorder *self, TraceChange item) {
    self->key = XXH3_64bits_withSeed(&item, sizeof item, self->key);
}

static void key_changes(TraceRecorder *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        const Controller *controller = self->controllers[i].controller;
        for (uint32_t wire = controller->first_wire;
             wire < controller_wire(controller, controller->first_field); wire++) {
            if (self->keyed[wire] != self->traced[wire]) {
                self->keyed[wire] = self->traced[wire];
                extend_key(self, (TraceChange){0, wire, self->keyed[wire]});
            }
        }
    }
}

static void end_leg(TraceRecorder *self, int64_t changed_us) {
    DeviceTrace *trace = self->trace;
    self->leg.key = self->key;
    self->leg.changed_us = changed_us;
    trace->legs = memory_grow(trace->legs, trace->leg_count, sizeof(TraceLeg));
    trace->legs[trace->leg_count++] = self->leg;
    self->leg = (TraceLeg){0};
}

static bool is_cut(const TraceRecorder *self, const RecordedController *each) {
    return self->outages[each->requirements->device] > 0;
}

static void note_answers(TraceRecorder *self) {
    for (uint32_t i = 0; i < self->count && self->answers != NULL; i++) {
        const Controller *controller = self->controllers[i].controller;
        if (!is_cut(self, &self->controllers[i]) &&
            self->controllers[i].quiet_us <= self->changed_us) {
            answer_table_add(self->answers, wired_reference_situation(&self->reference, controller),
                             &self->traced[controller->first_wire]);
        }
    }
}

/* Ends the wait since the last change, and returns whether it was a rest. */
static bool end_wait(TraceRecorder *self, int64_t at_us) {
    const int64_t since_us = self->changed_us;
    const int64_t rest_us = first_rest_us(self, at_us);
    const bool is_rest = rest_us <= at_us;
    self->leg.length_us += earlier_of(rest_us, at_us) - since_us;
    self->leg.repeated_us += later_of(earlier_of(timers_over_us(self, at_us), at_us) - since_us, 0);
    self->changed_us = at_us;
    key_changes(self);
    /* In lock-step it shows that a timer counts whole milliseconds. */
    const bool has_phase = !is_rest && !bench_is_real_time(self->bench);
    extend_key(self, (TraceChange){is_rest ? REST_US : at_us - since_us, WAIT_WIRE,
                                   has_phase ? (uint32_t)(since_us % MILLISECOND_US) : 0});
    if (is_rest) {
        end_leg(self, since_us);
        note_answers(self);
    }
    return is_rest;
}

/* Returns whether that is a change. A lock-step device gets each change of an instant. One that is
 * polled gets what they come to, and each message, which its counter announces. */
static bool trace_wire(TraceRecorder *self, const RecordedController *each, uint32_t slot,
                       uint16_t value, int64_t at_us) {
    const uint32_t wire = controller_wire(each->controller, slot);
    if (self->traced[wire] == value) {
        return false;
    }
    if (at_us > self->changed_us) {
        end_wait(self, at_us);
    }
    self->traced[wire] = value;
    device_trace_add(self->trace, (TraceChange){at_us, wire, value});
    if (!bench_device_is_real_time(self->bench, each->requirements->device) ||
        controller_point(each->controller, slot)->type == POINT_COUNTER) {
        key_changes(self);
    }
    return true;
}

/* A device whose link is cut may notice that, and is given as long as railhil would take. */
static void begin_silence(TraceRecorder *self, RecordedController *each, int64_t at_us) {
    const Controller *controller = each->controller;
    const BenchDevice *device = &self->bench->devices[each->requirements->device];
    const int64_t silence_us =
        controller->type->longest_silence_us(self->layout, controller,
                                             &self->reference.values[controller->first_wire]) +
        (is_cut(self, each) ? device->timeout_us + device->heartbeat_timeout_us : 0);
    const double at_least_us = (double)later_of(silence_us, self->layout->supervision_us);
    each->quiet_us = at_us + llround(at_least_us * (1 + each->requirements->plan.tolerance));
}

/* Nothing is heard of a device while its link is cut. */
static bool trace_outputs(TraceRecorder *self, const RecordedController *each, int64_t at_us) {
    const Controller *controller = each->controller;
    bool changed = false;
    for (uint32_t slot = controller->first_output;
         slot < controller_heartbeat_slot(controller) && !is_cut(self, each); slot++) {
        changed |=
            trace_wire(self, each, slot, self->told[controller_wire(controller, slot)], at_us);
    }
    return changed;
}

static void take_inputs(TraceRecorder *self, RecordedController *each, int64_t at_us,
                        const uint16_t *in) {
    const Controller *controller = each->controller;
    uint16_t *told = &self->told[controller->first_wire];
    bool changed = !each->scanned;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const uint32_t wire = controller_wire(controller, slot);
        if (point_reaches_plant(controller_point(controller, slot))) {
            changed |= trace_wire(self, each, slot,
                                  wired_reference_input(&self->reference, wire, in[slot]), at_us);
        }
    }
    if (changed) {
        memcpy(told, in, controller->first_output * sizeof *in);
        each->scanned = true;
        scan_reference(self, each, at_us);
        judge_observe(each->judge, at_us, told);
        begin_silence(self, each, at_us);
    }
}

static void take_outputs(TraceRecorder *self, RecordedController *each, int64_t at_us) {
    if (trace_outputs(self, each, at_us) && each->scanned) {
        judge_observe(each->judge, at_us, &self->told[each->controller->first_wire]);
        begin_silence(self, each, at_us);
    }
}

static RecordedController *find_controller(const TraceRecorder *self, uint32_t controller) {
    RecordedController *each = self->controllers;
    while (each->controller->number != controller) {
        each++;
    }
    return each;
}

/* Lets the time pass, and returns it. */
static int64_t arrive_at(TraceRecorder *self, int64_t at_us) {
    at_us = later_of(at_us, self->timers_us);
    const int64_t rest_us = first_rest_us(self, at_us);
    for (uint32_t i = 0; i < self->count && rest_us <= at_us; i++) {
        self->trace->has_own_timer |= self->controllers[i].timer_us > rest_us;
    }
    return at_us;
}

/* A device that scans in a cycle asks again and again for the near future, and that is no timer. */
void trace_recorder_wake(TraceRecorder *self, uint32_t controller, int64_t wake_us) {
    const bool is_timer =
        wake_us != NEVER && wake_us - self->timers_us > self->layout->supervision_us;
    find_controller(self, controller)->timer_us = is_timer ? wake_us : 0;
}

void trace_recorder_exchange(TraceRecorder *self, uint32_t controller, int64_t at_us,
                             const uint16_t *in, const uint16_t *out) {
    RecordedController *each = find_controller(self, controller);
    at_us = arrive_at(self, at_us);
    if (in != NULL) {
        take_inputs(self, each, at_us, in);
    }
    if (out != NULL) {
        const uint32_t first = each->controller->first_output;
        memcpy(&self->told[controller_wire(each->controller, first)], out + first,
               (controller_heartbeat_slot(each->controller) - first) * sizeof *out);
        take_outputs(self, each, at_us);
    }
}

/* The state of a link is traced in a slot that is no point's. */
void trace_recorder_event(TraceRecorder *self, const Layout *layout, const Event *event) {
    if ((event->kind != EVENT_FAULT_ON && event->kind != EVENT_FAULT_OFF) ||
        layout->faults[event->object].mode->effect != FAULT_EFFECT_OUTAGE) {
        return;
    }
    const uint32_t device = bench_device_of(self->bench, event->subject);
    if (!bench_device_is_real_time(self->bench, device)) {
        return;
    }
    const int64_t at_us = arrive_at(self, event->at_us);
    const uint32_t outages =
        self->outages[device] + (event->kind == EVENT_FAULT_ON ? 1 : UINT32_MAX);
    for (RecordedController *each = self->controllers; each < self->controllers + self->count;
         each++) {
        if (each->requirements->device == device) {
            const uint32_t slot = controller_read_request_slot(each->controller);
            trace_wire(self, each, slot, outages > 0, at_us);
            self->outages[device] = outages;
            take_outputs(self, each, at_us);
            begin_silence(self, each, at_us);
        }
    }
}

void trace_recorder_end(TraceRecorder *self, int64_t at_us) {
    const int64_t changed_us = self->changed_us;
    if (!end_wait(self, arrive_at(self, at_us))) {
        end_leg(self, changed_us);
        note_answers(self);
    }
    self->trace->ended_us = self->changed_us;
    self->trace = NULL;
}
