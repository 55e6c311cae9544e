#include "bridge/port/device_events.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/port/heartbeat.h"

enum { OUTPUTS_SIZE = (POINT_HEARTBEAT - SLOT_FIRST_OUTPUT) * sizeof(uint16_t) };
_Static_assert(POINT_HEARTBEAT + 1 == SLOT_FIRST_FIELD, "the heartbeat is the last output");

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
    bool changed;     /* there may be news */
    bool has_outputs; /* a report has brought some since it had real inputs */
    bool introduced;  /* those of all its controllers have been told once */
    uint32_t next;    /* the first of its controllers whose outputs may be news */
} Dossier;

struct Newsdesk {
    const Bench *bench;
    uint16_t *outputs; /* by wire */
    uint16_t *told;
    Heartbeat *heartbeats; /* by controller */
    uint32_t changed_count;
    Dossier devices[];
};

Newsdesk *newsdesk_new(const Bench *bench, uint32_t wire_count, int64_t now_us) {
    Newsdesk *self = calloc(1, sizeof *self + bench->device_count * sizeof(Dossier));
    if (self == NULL) {
        return NULL;
    }
    self->bench = bench;
    self->outputs = calloc(wire_count, sizeof(uint16_t));
    self->told = calloc(wire_count, sizeof(uint16_t));
    self->heartbeats = calloc(wire_count / SLOT_COUNT, sizeof(Heartbeat));
    if (self->outputs == NULL || self->told == NULL || self->heartbeats == NULL) {
        newsdesk_destroy(self);
        return NULL;
    }
    for (uint32_t device = 0; device < bench->device_count; device++) {
        Dossier *dossier = &self->devices[device];
        reason_set(&dossier->reason, "no answer yet");
        dossier->told.reason = dossier->reason;
        dossier->told.since_us = now_us;
    }
    return self;
}

void newsdesk_destroy(Newsdesk *self) {
    if (self != NULL) {
        free(self->outputs);
        free(self->told);
        free(self->heartbeats);
        free(self);
    }
}

uint16_t *newsdesk_outputs(Newsdesk *self) {
    return self->outputs;
}

DeviceStatus *newsdesk_status(Newsdesk *self, uint32_t device) {
    return &self->devices[device].told;
}

static Dossier *reopen(Newsdesk *self, uint32_t device, int64_t now_us) {
    Dossier *dossier = &self->devices[device];
    self->changed_count += !dossier->changed;
    dossier->changed = true;
    dossier->at_us = now_us;
    return dossier;
}

void newsdesk_set_state(Newsdesk *self, uint32_t device, const char *reason, int64_t now_us) {
    Dossier *dossier = reopen(self, device, now_us);
    if (reason == NULL) {
        dossier->state = DEVICE_UP;
        dossier->reason.text[0] = '\0';
    } else if (dossier->state != DEVICE_LOST) {
        dossier->state = dossier->state == DEVICE_UP ? DEVICE_LOST : DEVICE_WAITING;
        reason_set(&dossier->reason, "%s", reason);
    }
}

void newsdesk_confirm(Newsdesk *self, uint32_t device, uint64_t step, int64_t now_us) {
    Dossier *dossier = reopen(self, device, now_us);
    if (dossier->state == DEVICE_UP) {
        dossier->confirmed_step = step;
        dossier->alive_step = step;
    }
}

static void take_statistics(DeviceStatus *status, const Report *report) {
    status->exchanges = report->exchanges;
    status->failures = report->failures;
    status->missed_periods = report->missed_periods;
    for (uint32_t i = 0; i < report->sample_count; i++) {
        histogram_add(&status->round_trip_us, report->samples_us[i]);
    }
}

static void follow_heartbeats(Newsdesk *self, uint32_t number) {
    const BenchDevice *device = &self->bench->devices[number];
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const uint32_t controller = device->controllers[i];
        self->devices[number].told.heartbeat_resets += heartbeat_was_reset(
            &self->heartbeats[controller], self->outputs[wire_of(controller, POINT_HEARTBEAT)]);
    }
}

void newsdesk_report(Newsdesk *self, const Envelope *message, uint64_t newest_step,
                     int64_t now_us) {
    const Report *report = &message->report;
    Dossier *dossier = &self->devices[message->device];
    const char *reason = report->phase == PHASE_UP ? NULL : message->reason.text;
    if (dossier->state == DEVICE_UP && report->sequence != dossier->sequence + 1) {
        /* The missing report may have held the one output that mattered. */
        reason = "reports from the bridge were dropped, since the engine did not keep up";
    }
    newsdesk_set_state(self, message->device, reason, now_us);
    dossier->was_read = dossier->state == DEVICE_UP &&
                        report->exchanges > dossier->told.exchanges &&
                        report->confirmed_step < newest_step;
    take_statistics(&dossier->told, report);
    dossier->sequence = report->sequence;
    dossier->has_outputs = report->phase >= PHASE_STARTING;
    dossier->next = 0;
    if (dossier->state == DEVICE_UP) {
        dossier->confirmed_step = report->confirmed_step;
        dossier->alive_step = report->alive_step;
        follow_heartbeats(self, message->device);
    }
}

static bool next_outputs(Newsdesk *self, News *news, bool take) {
    const BenchDevice *device = &self->bench->devices[news->device];
    Dossier *dossier = &self->devices[news->device];
    for (; dossier->has_outputs && dossier->next < device->controller_count; dossier->next++) {
        const uint32_t controller = device->controllers[dossier->next];
        const uint32_t first = wire_of(controller, SLOT_FIRST_OUTPUT);
        if (dossier->introduced &&
            memcmp(self->told + first, self->outputs + first, OUTPUTS_SIZE) == 0) {
            continue;
        }
        news->kind = NEWS_OUTPUTS;
        news->controller = controller;
        memcpy(news->values + SLOT_FIRST_OUTPUT, self->outputs + first, OUTPUTS_SIZE);
        if (take) {
            memcpy(self->told + first, self->outputs + first, OUTPUTS_SIZE);
            dossier->next++;
        }
        return true;
    }
    dossier->introduced = dossier->introduced || dossier->has_outputs;
    return false;
}

static bool next_state(Dossier *dossier, News *news, bool take) {
    DeviceStatus *told = &dossier->told;
    if (told->state == dossier->state && strcmp(told->reason.text, dossier->reason.text) == 0) {
        return false;
    }
    news->kind = NEWS_STATE;
    news->state = dossier->state;
    news->reason = dossier->reason;
    if (take) {
        told->since_us = told->state != dossier->state ? dossier->at_us : told->since_us;
        told->state = dossier->state;
        told->reason = dossier->reason;
    }
    return true;
}

static bool next_confirmation(Dossier *dossier, News *news, bool take) {
    DeviceStatus *told = &dossier->told;
    if (!dossier->was_read && told->confirmed_step == dossier->confirmed_step &&
        told->alive_step == dossier->alive_step) {
        return false;
    }
    news->kind = NEWS_CONFIRMED;
    if (take) {
        told->confirmed_step = dossier->confirmed_step;
        told->alive_step = dossier->alive_step;
        dossier->was_read = false;
    }
    return true;
}

bool newsdesk_next(Newsdesk *self, News *news, bool take) {
    for (uint32_t device = 0; self->changed_count > 0; device++) {
        Dossier *dossier = &self->devices[device];
        if (!dossier->changed) {
            continue;
        }
        *news = (News){.device = device, .at_us = dossier->at_us};
        if (next_outputs(self, news, take) || next_state(dossier, news, take) ||
            next_confirmation(dossier, news, take)) {
            return true;
        }
        dossier->changed = false;
        self->changed_count--;
    }
    return false;
}
