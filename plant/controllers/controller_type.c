#include "plant/controllers/controller_type.h"

#include <assert.h>
#include <string.h>

uint32_t controller_type_number(const ControllerType *self) {
    uint32_t number = 0;
    while (CONTROLLER_TYPES[number] != self) {
        assert(CONTROLLER_TYPES[number] != NULL);
        number++;
    }
    return number;
}

static bool is_named_earlier(const PointSpec *points, uint32_t slot) {
    for (uint32_t earlier = 0; earlier < slot; earlier++) {
        if (points[earlier].name != NULL && strcmp(points[earlier].name, points[slot].name) == 0) {
            return true;
        }
    }
    return false;
}

static const char *flaw_in_points(const ControllerType *self) {
    const PointSpec *points = self->points;
    if (points == NULL || self->first_output < COMMON_INPUT_COUNT ||
        self->first_field < self->first_output + COMMON_OUTPUT_COUNT ||
        self->slot_count < self->first_field || self->slot_count > CONTROLLER_MAX_SLOTS) {
        return "it has no points, or its slots leave no room for the common ones";
    }
    if (points[self->first_output - COMMON_INPUT_COUNT].name != NULL ||
        points[self->first_output - 1].common != COMMON_RESTART_COUNT ||
        points[self->first_field - 1].common != COMMON_HEARTBEAT) {
        return "its inputs and outputs do not end in the common ones";
    }
    bool decides = false;
    for (uint32_t slot = 0; slot < self->slot_count; slot++) {
        if (points[slot].name != NULL && is_named_earlier(points, slot)) {
            return "two of its points have one name";
        }
        if (point_has(&points[slot], POINT_READ_BACK) && self->sound_read_back == NULL) {
            return "it has a read-back, but does not say what sound equipment reads back";
        }
        const bool is_output = slot >= self->first_output && slot < self->first_field;
        decides = decides || (is_output && point_has(&points[slot], POINT_DECISIVE));
    }
    return decides ? NULL : "none of its outputs is decisive";
}

const char *controller_type_flaw(const ControllerType *self) {
    if (self->name == NULL || self->scan == NULL || self->longest_silence_us == NULL) {
        return "it lacks its name, its scan or its longest silence";
    }
    if ((self->entity_kind == ENTITY_LINESIDE) != (self->scenario_key != NULL)) {
        return "a lineside type needs a scenario key, and no other type takes one";
    }
    return flaw_in_points(self);
}
