#include "bridge/emulator/emulated_plc.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/monotonic.h"

/* A timer that is further off is simply looked at again. */
#define LONGEST_SLEEP_US ((double)HOUR_US)

static void preset_unwired(EmulatedPlc *self, const BenchDevice *device) {
    const Layout *layout = self->endpoint->layout;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        for (uint32_t slot = 0; slot < controller->first_output; slot++) {
            const uint32_t wire = controller_wire(controller, slot);
            const PointSpec *point = controller_point(controller, slot);
            if (!pointmap_is_wired(device, wire)) {
                self->values[wire] = point_has(point, POINT_LINE_DIRECTION)
                                         ? (uint16_t)layout->direction
                                         : point->idle;
            }
        }
    }
}

bool emulated_plc_init(EmulatedPlc *self, const EmulatedEndpoint *endpoint) {
    const Layout *layout = endpoint->layout;
    *self = (EmulatedPlc){.endpoint = endpoint,
                          .start_us = monotonic_us(),
                          .values = calloc(layout->wire_count, sizeof(uint16_t)),
                          .scanned = calloc(layout->most_slots, sizeof(uint16_t)),
                          .memories = calloc(layout->memories_size, 1),
                          .wake_us = calloc(endpoint->group.count, sizeof(int64_t))};
    if (self->values == NULL || self->scanned == NULL || self->memories == NULL ||
        self->wake_us == NULL) {
        return false;
    }
    for (uint32_t member = 0; member < endpoint->group.count; member++) {
        preset_unwired(self, endpoint_group_device(&endpoint->group, member));
    }
    return true;
}

void emulated_plc_release(EmulatedPlc *self) {
    free(self->values);
    free(self->scanned);
    free(self->memories);
    free(self->wake_us);
    *self = (EmulatedPlc){0};
}

static int64_t scan_controller(EmulatedPlc *self, const BenchDevice *device, uint32_t controller,
                               uint16_t *out, int64_t now_us) {
    const Layout *layout = self->endpoint->layout;

    uint16_t *in = self->values + wire_of(layout, controller, 0);
    const int64_t wake_us = controller_scan(layout, controller, self->memories, in, out, now_us);
    if (!layout_is_block(layout, controller) ||
        pointmap_is_wired(device, wire_of(layout, controller, BLOCK_SHOWN_ASPECT))) {
        return wake_us;
    }
    in[BLOCK_SHOWN_ASPECT] = out[BLOCK_ASPECT_FORWARD + direction_sender(in[BLOCK_DIRECTION])];
    return controller_scan(layout, controller, self->memories, in, out, now_us);
}

bool emulated_plc_scan(EmulatedPlc *self, uint32_t member, int64_t wall_us) {
    const BenchDevice *device = endpoint_group_device(&self->endpoint->group, member);
    const int64_t now_us = (int64_t)((double)(wall_us - self->start_us) * self->endpoint->speed);
    int64_t wake_us = NEVER;
    bool changed = false;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        const uint32_t first = controller->first_output;
        const size_t size = (controller_heartbeat_slot(controller) - first) * sizeof(uint16_t);
        uint16_t *kept = self->values + controller_wire(controller, first);
        wake_us = earlier_of(
            wake_us, scan_controller(self, device, controller->number, self->scanned, now_us));
        changed = changed || memcmp(kept, self->scanned + first, size) != 0;
        memcpy(kept, self->scanned + first, size);
    }
    const double sleep_us = (double)(wake_us - now_us) / self->endpoint->speed;
    self->wake_us[member] =
        wall_us + 1 + (int64_t)(sleep_us < LONGEST_SLEEP_US ? sleep_us : LONGEST_SLEEP_US);
    return changed;
}

void emulated_plc_beat(EmulatedPlc *self, uint32_t member, const ModbusSpan *within) {
    const BenchDevice *device = endpoint_group_device(&self->endpoint->group, member);
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (point->spec->common == COMMON_HEARTBEAT &&
            (within == NULL || span_holds(*within, point->at))) {
            self->values[point->wire]++;
        }
    }
}
