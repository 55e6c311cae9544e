#include "bridge/emulator/program.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/monotonic.h"

/* A timer that is further off is simply looked at again. */
#define LONGEST_SLEEP_US ((double)HOUR_US)

static uint16_t unwired_value(const Layout *layout, ControllerKind kind, uint32_t slot) {
    const bool is_direction = (kind == CONTROLLER_BLOCK && slot == BLOCK_DIRECTION) ||
                              (kind == CONTROLLER_STATION && slot == STATION_DIRECTION);
    return is_direction ? (uint16_t)layout->direction : point_spec(kind, slot)->idle;
}

static void preset_unwired(Program *self, const BenchDevice *device) {
    const Layout *layout = self->stage->layout;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const ControllerKind kind = layout_kind(layout, device->controllers[i]);
        for (uint32_t slot = 0; slot < SLOT_FIRST_OUTPUT; slot++) {
            const uint32_t wire = wire_of(device->controllers[i], slot);
            if (!pointmap_is_wired(device, wire)) {
                self->values[wire] = unwired_value(layout, kind, slot);
            }
        }
    }
}

bool program_init(Program *self, const Stage *stage) {
    const uint32_t count = layout_controller_count(stage->layout);
    *self = (Program){.stage = stage,
                      .start_us = monotonic_us(),
                      .values = calloc(count, SLOT_COUNT * sizeof(uint16_t)),
                      .memories = calloc(count, sizeof(ControllerMemory)),
                      .wake_us = calloc(stage->group.count, sizeof(int64_t))};
    if (self->values == NULL || self->memories == NULL || self->wake_us == NULL) {
        return false;
    }
    for (uint32_t member = 0; member < stage->group.count; member++) {
        preset_unwired(self, endpoint_group_device(&stage->group, member));
    }
    return true;
}

void program_release(Program *self) {
    free(self->values);
    free(self->memories);
    free(self->wake_us);
    *self = (Program){0};
}

static int64_t scan_controller(Program *self, const BenchDevice *device, uint32_t controller,
                               uint16_t out[SLOT_COUNT], int64_t now_us) {
    const Layout *layout = self->stage->layout;
    ControllerMemory *memory = &self->memories[controller];
    uint16_t *in = self->values + wire_of(controller, 0);
    const int64_t wake_us = controller_scan(layout, controller, memory, in, out, now_us);
    if (layout_kind(layout, controller) != CONTROLLER_BLOCK ||
        pointmap_is_wired(device, wire_of(controller, BLOCK_SHOWN_ASPECT))) {
        return wake_us;
    }
    in[BLOCK_SHOWN_ASPECT] = out[BLOCK_ASPECT_FORWARD + direction_sender(in[BLOCK_DIRECTION])];
    return controller_scan(layout, controller, memory, in, out, now_us);
}

bool program_scan(Program *self, uint32_t member, int64_t wall_us) {
    const size_t size = (POINT_HEARTBEAT - SLOT_FIRST_OUTPUT) * sizeof(uint16_t);
    const BenchDevice *device = endpoint_group_device(&self->stage->group, member);
    const int64_t now_us = (int64_t)((double)(wall_us - self->start_us) * self->stage->speed);
    int64_t wake_us = NEVER;
    bool changed = false;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const uint32_t controller = device->controllers[i];
        uint16_t out[SLOT_COUNT];
        uint16_t *kept = self->values + wire_of(controller, SLOT_FIRST_OUTPUT);
        wake_us = earlier_of(wake_us, scan_controller(self, device, controller, out, now_us));
        changed = changed || memcmp(kept, out + SLOT_FIRST_OUTPUT, size) != 0;
        memcpy(kept, out + SLOT_FIRST_OUTPUT, size);
    }
    const double sleep_us = (double)(wake_us - now_us) / self->stage->speed;
    self->wake_us[member] =
        wall_us + 1 + (int64_t)(sleep_us < LONGEST_SLEEP_US ? sleep_us : LONGEST_SLEEP_US);
    return changed;
}

void program_beat(Program *self, uint32_t member, const Span *within) {
    const BenchDevice *device = endpoint_group_device(&self->stage->group, member);
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (wire_slot(point->wire) == POINT_HEARTBEAT &&
            (within == NULL || span_holds(*within, point->at))) {
            self->values[point->wire]++;
        }
    }
}
