#include "plant/fault/fault.h"

#include <stdio.h>

bool part_belongs(const Layout *layout, Part part, uint32_t entity) {
    const Owner owner = PARTS[part].owner;
    if (entity >= layout_controller_count(layout)) {
        return owner == OWNER_TRAIN;
    }
    return owner == OWNER_CONTROLLER || owner == (Owner)layout_kind(layout, entity);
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
        self.value = layout_point(layout, wire_of(entity, slot))->idle;
    }
    return self;
}

uint32_t fault_slots(const Layout *layout, const FaultSpec *self) {
    if (self->mode->filter == NULL) {
        return 0;
    }
    uint32_t slots = self->mode->slots != 0 ? self->mode->slots : 1U << self->slot;
    if (self->facing != DIRECTION_NONE) {
        slots &= ~(1U << (BLOCK_LAMP_FORWARD + side_opposite(direction_sender(self->facing))));
    }
    for (uint32_t slot = 0; slot < SLOT_COUNT; slot++) {
        if (layout_point(layout, wire_of(self->entity, slot))->name == NULL) {
            slots &= ~(1U << slot);
        }
    }
    return slots;
}

void fault_target(const Layout *layout, const FaultSpec *self, char *text, size_t size) {
    const char *part = self->mode->part == PART_POINT
                           ? layout_point(layout, wire_of(self->entity, self->slot))->name
                           : PARTS[self->mode->part].name;
    snprintf(text, size, "%s%s%s", layout_name(layout, self->entity), part ? "." : "",
             part ? part : "");
}
