#include "sim/analysis/fmea/device/wired_reference.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/requirement/judge.h"

static void note_wiring(uint32_t *wiring, const BenchDevice *device) {
    for (uint32_t i = 0; i < device->controller_count && !transport_of(device)->maps_points; i++) {
        const Controller *controller = &device->controllers[i];
        for (uint32_t slot = 0; slot < controller->first_field; slot++) {
            wiring[controller_wire(controller, slot)] = JUDGE_WIRED_WHOLE;
        }
    }
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        wiring[point->wire] |=
            point->contact == NO_INDEX ? JUDGE_WIRED_WHOLE : 1U << point->contact;
    }
}

WiredReference wired_reference_new(const Layout *layout, const Bench *bench) {
    const WiredReference self = {.layout = layout,
                                 .wiring = memory_array(layout->wire_count, sizeof(uint32_t)),
                                 .memories = memory_array(layout->memories_size, 1),
                                 .values = memory_array(layout->wire_count, sizeof(uint16_t)),
                                 .wired = memory_array(layout->wire_count, sizeof(uint16_t)),
                                 .before = memory_array(layout->wire_count, sizeof(uint16_t)),
                                 .answer = memory_array(layout->most_slots, sizeof(uint16_t))};
    for (uint32_t wire = 0; bench == NULL && wire < layout->wire_count; wire++) {
        self.wiring[wire] = JUDGE_WIRED_WHOLE;
    }
    for (uint32_t device = 0; bench != NULL && device < bench->device_count; device++) {
        note_wiring(self.wiring, &bench->devices[device]);
    }
    return self;
}

void wired_reference_release(WiredReference *self) {
    free(self->wiring);
    free(self->memories);
    free(self->values);
    free(self->wired);
    free(self->before);
    free(self->answer);
    *self = (WiredReference){0};
}

void wired_reference_reset(WiredReference *self) {
    const size_t size = self->layout->wire_count * sizeof(uint16_t);
    memset(self->memories, 0, self->layout->memories_size);
    memset(self->values, 0, size);
    memset(self->wired, 0, size);
    memset(self->before, 0, size);
}

static uint16_t wired_part(const WiredReference *self, uint32_t wire, uint16_t value) {
    const uint32_t wiring = self->wiring[wire];
    if (wiring == JUDGE_WIRED_WHOLE || wiring == 0) {
        return wiring != 0 ? value : 0;
    }
    const PointSpec *point = layout_point(self->layout, wire);
    return contacts_decode(point, (uint16_t)(contacts_encode(point, value) & wiring));
}

uint16_t wired_reference_input(const WiredReference *self, uint32_t wire, uint16_t value) {
    if (self->wiring[wire] != 0) {
        return wired_part(self, wire, value);
    }
    const PointSpec *point = layout_point(self->layout, wire);
    return point_has(point, POINT_LINE_DIRECTION) ? (uint16_t)self->layout->direction : point->idle;
}

/* Without a read-back, a controller takes its equipment to do as it commands. */
static int64_t scan(WiredReference *self, const Controller *controller, int64_t now_us) {
    uint16_t *in = &self->values[controller->first_wire];
    int64_t wake_us =
        controller_scan(self->layout, controller->number, self->memories, in, self->answer, now_us);
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (point_has(controller_point(controller, slot), POINT_READ_BACK) &&
            self->wiring[controller_wire(controller, slot)] == 0) {
            memcpy(self->answer, in, controller->first_output * sizeof *in);
            in[slot] = controller->type->sound_read_back(self->answer, slot);
            wake_us = controller_scan(self->layout, controller->number, self->memories, in,
                                      self->answer, now_us);
        }
    }
    return wake_us;
}

int64_t wired_reference_scan(WiredReference *self, const Controller *controller, const uint16_t *in,
                             int64_t now_us) {
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const uint32_t wire = controller_wire(controller, slot);
        self->wired[wire] = wired_reference_input(self, wire, in[slot]);
        if (self->wiring[wire] != 0 ||
            !point_has(controller_point(controller, slot), POINT_READ_BACK)) {
            self->values[wire] = self->wired[wire];
        }
    }
    const int64_t wake_us = scan(self, controller, now_us);
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        const uint32_t wire = controller_wire(controller, slot);
        const uint16_t wired = wired_part(self, wire, self->answer[slot]);
        if (wired != self->wired[wire]) {
            self->before[wire] = self->wired[wire];
        }
        self->values[wire] = self->answer[slot];
        self->wired[wire] = wired;
    }
    return wake_us;
}

AnswerSituation wired_reference_situation(const WiredReference *self,
                                          const Controller *controller) {
    return (AnswerSituation){controller, &self->wired[controller->first_wire],
                             &self->before[controller->first_wire]};
}
