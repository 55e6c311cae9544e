#include "plant/fault/fault.h"

#include <stdio.h>

bool part_belongs(const Layout *layout, Part part, uint32_t entity) {
    return ((PARTS[part].owner >> layout_entity_kind(layout, entity)) & 1) != 0;
}

FaultSpec fault_default(const Layout *layout, const FaultMode *mode, uint32_t entity,
                        uint32_t slot) {
    FaultSpec self = {.mode = mode,
                      .entity = entity,
                      .chart = CHART_PERSISTENT,
                      .from = mode->preset.from,
                      .to = mode->preset.to,
                      .value = mode->preset.to,
                      .slot = slot,
                      .delay_us = 10 * SECOND_US,
                      .period_us = 200 * MILLISECOND_US,
                      .axles = 1,
                      .offset = mode->effect == FAULT_EFFECT_SPEED_OFFSET ? -5 : -100};
    if (mode->part == PART_TRACK) {
        self.position_m = layout->blocks[entity].length_m / 2;
    } else if (mode->part == PART_COUPLING) {
        self.length_m = layout->trains[entity - layout_train(layout, 0)].length_m / 2;
    } else if (mode->part == PART_BUS && self.value == 0) {
        self.value = layout_point_at(layout, entity, slot)->idle;
    }
    return self;
}

static bool mode_taps(const FaultMode *mode, const Controller *controller, uint32_t slot) {
    for (const uint32_t *listed = mode->slots; listed != NULL && *listed != NO_INDEX; listed++) {
        if (*listed == slot) {
            return true;
        }
    }
    const PointSpec *point = controller_point(controller, slot);
    if (controller_is_input(controller, slot)) {
        return (mode->taps & TAPS_INPUTS) && point->common != COMMON_RUN;
    }
    if (controller_is_output(controller, slot)) {
        return (mode->taps & TAPS_OUTPUTS) && point->common != COMMON_HEARTBEAT;
    }
    return (mode->taps & TAPS_ALIVE) && point_has(point, POINT_SAYS_ALIVE);
}

/* Only a block's signals have a `facing`. */
static bool faces_away(const FaultSpec *self, uint32_t slot) {
    return self->facing != DIRECTION_NONE &&
           slot == BLOCK_LAMP_FORWARD + side_opposite(direction_sender(self->facing));
}

uint32_t fault_next_slot(const Layout *layout, const FaultSpec *self, uint32_t slot) {
    const FaultMode *mode = self->mode;
    if (mode->filter == NULL) {
        return NO_INDEX;
    }
    const Controller *controller = layout_controller(layout, self->entity);
    const bool on_own_slot = mode->slots == NULL && mode->taps == 0;
    for (; slot < controller->slot_count; slot++) {
        if (controller_point(controller, slot)->name != NULL && !faces_away(self, slot) &&
            (on_own_slot ? slot == self->slot : mode_taps(mode, controller, slot))) {
            return slot;
        }
    }
    return NO_INDEX;
}

bool faults_share_wire(const Layout *layout, const FaultSpec *a, const FaultSpec *b) {
    uint32_t slot = a->entity == b->entity ? fault_next_slot(layout, a, 0) : NO_INDEX;
    while (slot != NO_INDEX && fault_next_slot(layout, b, slot) != slot) {
        slot = fault_next_slot(layout, a, slot + 1);
    }
    return slot != NO_INDEX;
}

void fault_target(const Layout *layout, const FaultSpec *self, char *text, size_t size) {
    const char *part = self->mode->part == PART_POINT
                           ? layout_point_at(layout, self->entity, self->slot)->name
                           : PARTS[self->mode->part].name;
    snprintf(text, size, "%s%s%s", layout_name(layout, self->entity), part ? "." : "",
             part ? part : "");
}
