/* A second toy type, with few slots, that acts on the railway: it opens the cabinet of its block
 * when the operator asks it to. */
#include "plant/controllers/scan.h"
#include "plant/core/internal.h"

enum {
    OPENER_ASKED,
    OPENER_FIRST_OUTPUT = OPENER_ASKED + 1 + COMMON_INPUT_COUNT,

    OPENER_OPEN = OPENER_FIRST_OUTPUT,
    OPENER_FIRST_FIELD = OPENER_OPEN + 1 + COMMON_OUTPUT_COUNT,
};

static const PointSpec POINTS[OPENER_FIRST_FIELD] = {
    [OPENER_ASKED] = FLAG_POINT("asked", 0, "forced by the operator"),
    [OPENER_OPEN] = FLAG_POINT("open", 0, "1 opens the cabinet", .traits = POINT_DECISIVE),
    COMMON_POINTS(OPENER_FIRST_OUTPUT, OPENER_FIRST_FIELD),
};

static void scan_opener(void *memory, Scan *scan) {
    (void)memory;
    scan->out[OPENER_OPEN] = scan->in[OPENER_ASKED];
}

static int64_t longest_silence_us(const Layout *layout, const Controller *self,
                                  const uint16_t *values) {
    (void)layout;
    (void)self;
    (void)values;
    return 0;
}

static void wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before) {
    (void)before;
    const Layout *layout = plant->layout;
    if (slot == OPENER_OPEN) {
        wire_drive(plant, layout_block_at(layout, layout_controller_at_m(layout, self->number)),
                   BLOCK_CABINET_CLOSED, !plant_value(plant, self->number, slot));
    }
}

const ControllerType DOOR_OPENER_CONTROLLER = {
    .name = "door opener",
    .scenario_key = "door_openers",
    .points = POINTS,
    .first_output = OPENER_FIRST_OUTPUT,
    .first_field = OPENER_FIRST_FIELD,
    .slot_count = OPENER_FIRST_FIELD,
    .scan = scan_opener,
    .longest_silence_us = longest_silence_us,
    .wire_changed = wire_changed,
};
