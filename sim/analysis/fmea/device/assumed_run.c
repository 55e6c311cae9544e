#include "sim/analysis/fmea/device/assumed_run.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"

/* One output on its way. */
typedef struct {
    int64_t due_us;
    uint32_t slot;
    uint16_t value;
} LateOutput;

typedef struct {
    LateOutput *items; /* in order of time */
    uint32_t count;
    uint32_t taken;
} LateOutputs;

typedef struct {
    AssumedDevices devices;
    const Engine *engine;
    Observation *observation;
    LateOutputs *late;  /* by controller */
    uint16_t *answered; /* by wire: the newest outputs, on their way or not */
    uint16_t *answer;   /* by slot, during a scan */
    uint32_t replayed;  /* of the recorded changes */
    uint32_t waits;     /* of controllers for their turn, since the last of those */
} AssumedRun;

static void take_event(void *context, const Event *event) {
    const AssumedRun *self = context;
    observation_event(self->observation, event);
    if (self->devices.recorder != NULL) {
        trace_recorder_event(self->devices.recorder, self->engine->plant.layout, event);
    }
}

static void take_finding(void *context, const Finding *finding) {
    observation_finding(((const AssumedRun *)context)->observation, finding);
}

static void send_answer(AssumedRun *self, const Controller *controller, int64_t due_us) {
    LateOutputs *late = &self->late[controller->number];
    uint16_t *answered = &self->answered[controller->first_wire];
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        if (answered[slot] != self->answer[slot] || due_us == 0) {
            answered[slot] = self->answer[slot];
            late->items = memory_grow(late->items, late->count, sizeof(LateOutput));
            late->items[late->count++] = (LateOutput){due_us, slot, answered[slot]};
        }
    }
}

/* Returns when the next is due. */
static int64_t deliver(LateOutputs *late, int64_t now_us, uint16_t *out) {
    for (; late->taken < late->count && late->items[late->taken].due_us <= now_us; late->taken++) {
        out[late->items[late->taken].slot] = late->items[late->taken].value;
    }
    return late->taken < late->count ? late->items[late->taken].due_us : NEVER;
}

static int64_t answer_as_assumed(AssumedRun *self, const Controller *controller, const uint16_t *in,
                                 uint16_t *out) {
    const AssumedDevices *devices = &self->devices;
    const int64_t now_us = engine_now_us(self->engine);
    const int64_t wake_us = wired_reference_scan(devices->reference, controller, in, now_us);
    const AnswerSituation situation = wired_reference_situation(devices->reference, controller);
    memcpy(self->answer, situation.reference, controller->first_field * sizeof *out);
    answer_table_apply(devices->answers, situation, self->answer);
    /* A Modbus bench has settled before its run starts. */
    const bool is_settling = now_us == 0 && bench_is_real_time(devices->bench);
    send_answer(self, controller,
                is_settling || now_us < devices->late_from_us ? now_us
                                                              : now_us + devices->delay_us);
    return earlier_of(wake_us, deliver(&self->late[controller->number], now_us, out));
}

/* A Modbus device's answers come by the clock, and not in turn with its inputs. */
static bool is_passed_over(const AssumedRun *self, const TraceChange *change) {
    return wire_is_input(self->engine->plant.layout, change->wire) &&
           bench_is_real_time(self->devices.bench);
}

/* When the controller's next recorded change is due, if that is an output; or NEVER. Controllers
 * that answer at one instant take turns as they did then. */
static int64_t next_recorded_answer_us(AssumedRun *self, const Controller *controller) {
    const DeviceTrace *recorded = self->devices.recorded;
    for (uint32_t i = self->replayed; i < recorded->change_count; i++) {
        const TraceChange *change = &recorded->changes[i];
        const uint32_t slot = change->wire - controller->first_wire;
        if (slot < controller->first_field && !is_passed_over(self, change)) {
            self->waits += change->at_us <= engine_now_us(self->engine);
            const bool gives_up = self->waits > layout_controller_count(self->engine->plant.layout);
            return controller_is_input(controller, slot) || gives_up ? NEVER : change->at_us;
        }
    }
    return NEVER;
}

/* Gives each output at its time, once all that went before it has come. If that does not come, the
 * run's trace is another than the recorded one. */
static int64_t answer_as_recorded(AssumedRun *self, const Controller *controller,
                                  const uint16_t *in, uint16_t *out) {
    const DeviceTrace *recorded = self->devices.recorded;
    uint16_t *answered = &self->answered[controller->first_wire];
    for (; self->replayed < recorded->change_count; self->replayed++) {
        const TraceChange *change = &recorded->changes[self->replayed];
        const uint32_t slot = change->wire - controller->first_wire;
        if (is_passed_over(self, change)) {
            continue;
        }
        if (slot >= controller->first_field || change->at_us > engine_now_us(self->engine) ||
            (controller_is_input(controller, slot) && in[slot] != change->value)) {
            break;
        }
        answered[slot] = (uint16_t)change->value;
        self->waits = 0;
    }
    memcpy(out + controller->first_output, answered + controller->first_output,
           (controller->first_field - controller->first_output) * sizeof *out);
    return next_recorded_answer_us(self, controller);
}

static bool scan(void *context, uint32_t number, const uint16_t *in, uint16_t *out,
                 int64_t *wake_us) {
    AssumedRun *self = context;
    const AssumedDevices *devices = &self->devices;
    if (bench_device_of(devices->bench, number) == NO_INDEX) {
        return false;
    }
    const Controller *controller = layout_controller(self->engine->plant.layout, number);
    *wake_us = (devices->recorded != NULL ? answer_as_recorded
                                          : answer_as_assumed)(self, controller, in, out);
    if (devices->recorder != NULL) {
        trace_recorder_exchange(devices->recorder, number, engine_now_us(self->engine), in, out);
    }
    return true;
}

void assumed_run(AssumedDevices devices, CaseRunner *case_runner, const FaultPresence *presences,
                 Observation *observation) {
    const Layout *layout = case_runner_layout(case_runner);
    const uint32_t count = layout_controller_count(layout);
    AssumedRun self = {.devices = devices,
                       .engine = case_runner->engine,
                       .observation = observation,
                       .late = memory_array(count, sizeof(LateOutputs)),
                       .answered = memory_array(layout->wire_count, sizeof(uint16_t)),
                       .answer = memory_array(layout->most_slots, sizeof(uint16_t))};
    wired_reference_reset(devices.reference);
    case_runner_run_with(
        case_runner, presences,
        (EngineHost){.context = &self, .event = take_event, .finding = take_finding, .scan = scan},
        observation);
    if (devices.recorder != NULL) {
        trace_recorder_end(devices.recorder, observation->ended_us);
    }
    for (uint32_t i = 0; i < count; i++) {
        free(self.late[i].items);
    }
    free(self.late);
    free(self.answered);
    free(self.answer);
}
