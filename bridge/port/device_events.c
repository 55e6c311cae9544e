#include "bridge/port/device_events.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/port/heartbeat.h"

/* What is known of a device, beside what has been told. */
typedef struct {
    DeviceStatus told;
    DeviceState state;
    Reason reason;
    uint64_t confirmed_step;
    uint64_t alive_step;
    uint64_t sequence;
    bool was_read; /* since the last confirmation that was told */
    int64_t at_us;
    bool changed;     /* there may be an event to tell */
    bool has_outputs; /* a report has brought some since it had real inputs */
    bool introduced;  /* those of all its controllers have been told once */
    uint32_t next;    /* the first of its controllers whose outputs may be untold */
} KnownDevice;

struct DeviceEvents {
    const Bench *bench;
    uint16_t *outputs; /* by wire */
    uint16_t *told;
    Heartbeat *heartbeats; /* by controller */
    uint32_t changed_count;
    KnownDevice devices[];
};

DeviceEvents *device_events_new(const Bench *bench, const Layout *layout, int64_t now_us) {
    DeviceEvents *self = calloc(1, sizeof *self + bench->device_count * sizeof(KnownDevice));
    if (self == NULL) {
        return NULL;
    }
    self->bench = bench;
    self->outputs = calloc(layout->wire_count, sizeof(uint16_t));
    self->told = calloc(layout->wire_count, sizeof(uint16_t));
    self->heartbeats = calloc(layout_controller_count(layout), sizeof(Heartbeat));
    if (self->outputs == NULL || self->told == NULL || self->heartbeats == NULL) {
        device_events_destroy(self);
        return NULL;
    }
    for (uint32_t device = 0; device < bench->device_count; device++) {
        KnownDevice *state = &self->devices[device];
        reason_set(&state->reason, "no answer yet");
        state->told.reason = state->reason;
        state->told.since_us = now_us;
    }
    return self;
}

void device_events_destroy(DeviceEvents *self) {
    if (self != NULL) {
        free(self->outputs);
        free(self->told);
        free(self->heartbeats);
        free(self);
    }
}

uint16_t *device_events_outputs(DeviceEvents *self) {
    return self->outputs;
}

DeviceStatus *device_events_status(DeviceEvents *self, uint32_t device) {
    return &self->devices[device].told;
}

static KnownDevice *reopen(DeviceEvents *self, uint32_t device, int64_t now_us) {
    KnownDevice *state = &self->devices[device];
    self->changed_count += !state->changed;
    state->changed = true;
    state->at_us = now_us;
    return state;
}

void device_events_set_state(DeviceEvents *self, uint32_t device, const char *reason,
                             int64_t now_us) {
    KnownDevice *state = reopen(self, device, now_us);
    if (reason == NULL) {
        state->state = DEVICE_UP;
        state->reason.text[0] = '\0';
    } else if (state->state != DEVICE_LOST) {
        state->state = state->state == DEVICE_UP ? DEVICE_LOST : DEVICE_WAITING;
        reason_set(&state->reason, "%s", reason);
    }
}

void device_events_confirm(DeviceEvents *self, uint32_t device, uint64_t step, int64_t now_us) {
    KnownDevice *state = reopen(self, device, now_us);
    if (state->state == DEVICE_UP) {
        state->confirmed_step = step;
        state->alive_step = step;
    }
}

static void take_statistics(DeviceStatus *status, const DeviceReport *report) {
    status->exchanges = report->exchanges;
    status->failures = report->failures;
    status->missed_periods = report->missed_periods;
    for (uint32_t i = 0; i < report->sample_count; i++) {
        histogram_add(&status->round_trip_us, report->samples_us[i]);
    }
}

static void follow_heartbeats(DeviceEvents *self, uint32_t number) {
    const BenchDevice *device = &self->bench->devices[number];
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        self->devices[number].told.heartbeat_resets += heartbeat_was_reset(
            &self->heartbeats[controller->number],
            self->outputs[controller_common_wire(controller, COMMON_HEARTBEAT)]);
    }
}

void device_events_report(DeviceEvents *self, const BridgeMessage *message, uint64_t newest_step,
                          int64_t now_us) {
    const DeviceReport *report = &message->report;
    KnownDevice *state = &self->devices[message->device];
    const char *reason = report->phase == DEVICE_PHASE_UP ? NULL : message->reason.text;
    if (state->state == DEVICE_UP && report->sequence != state->sequence + 1) {
        /* The missing report may have held the one output that mattered. */
        reason = "reports from the bridge were dropped, since the engine did not keep up";
    }
    device_events_set_state(self, message->device, reason, now_us);
    state->was_read = state->state == DEVICE_UP && report->exchanges > state->told.exchanges &&
                      report->confirmed_step < newest_step;
    take_statistics(&state->told, report);
    state->sequence = report->sequence;
    state->has_outputs = report->phase >= DEVICE_PHASE_STARTING;
    state->next = 0;
    if (state->state == DEVICE_UP) {
        state->confirmed_step = report->confirmed_step;
        state->alive_step = report->alive_step;
        follow_heartbeats(self, message->device);
    }
}

static bool next_outputs(DeviceEvents *self, DeviceEvent *event, bool take) {
    const BenchDevice *device = &self->bench->devices[event->device];
    KnownDevice *state = &self->devices[event->device];
    for (; state->has_outputs && state->next < device->controller_count; state->next++) {
        const Controller *controller = &device->controllers[state->next];
        const uint32_t first = controller_wire(controller, controller->first_output);
        const size_t size =
            (controller_heartbeat_slot(controller) - controller->first_output) * sizeof(uint16_t);
        if (state->introduced && memcmp(self->told + first, self->outputs + first, size) == 0) {
            continue;
        }
        event->kind = DEVICE_EVENT_OUTPUTS;
        event->controller = controller->number;
        event->values = self->told + controller->first_wire;
        if (take) {
            memcpy(self->told + first, self->outputs + first, size);
            state->next++;
        }
        return true;
    }
    state->introduced = state->introduced || state->has_outputs;
    return false;
}

static bool next_state(KnownDevice *state, DeviceEvent *event, bool take) {
    DeviceStatus *told = &state->told;
    if (told->state == state->state && strcmp(told->reason.text, state->reason.text) == 0) {
        return false;
    }
    event->kind = DEVICE_EVENT_STATE;
    event->state = state->state;
    event->reason = state->reason;
    if (take) {
        told->since_us = told->state != state->state ? state->at_us : told->since_us;
        told->state = state->state;
        told->reason = state->reason;
    }
    return true;
}

static bool next_confirmation(KnownDevice *state, DeviceEvent *event, bool take) {
    DeviceStatus *told = &state->told;
    if (!state->was_read && told->confirmed_step == state->confirmed_step &&
        told->alive_step == state->alive_step) {
        return false;
    }
    event->kind = DEVICE_EVENT_CONFIRMED;
    if (take) {
        told->confirmed_step = state->confirmed_step;
        told->alive_step = state->alive_step;
        state->was_read = false;
    }
    return true;
}

bool device_events_next(DeviceEvents *self, DeviceEvent *event, bool take) {
    for (uint32_t device = 0; self->changed_count > 0; device++) {
        KnownDevice *state = &self->devices[device];
        if (!state->changed) {
            continue;
        }
        *event = (DeviceEvent){.device = device, .at_us = state->at_us};
        if (next_outputs(self, event, take) || next_state(state, event, take) ||
            next_confirmation(state, event, take)) {
            return true;
        }
        state->changed = false;
        self->changed_count--;
    }
    return false;
}
