/* What a block controller's wires feed: its signals, their read-back, and the block behind. */
#include "plant/core/internal.h"
#include "plant/core/revision.h"
#include "plant/equipment/lamp.h"

uint32_t plant_signal_owner(const Layout *layout, Side side, uint32_t step) {
    return step < layout->block_count ? layout_block_on(layout, side, step)
                                      : layout_station(layout, side_opposite(side));
}

uint32_t plant_signal_wire(const Layout *layout, Side side, uint32_t step) {
    return wire_of(layout, plant_signal_owner(layout, side, step),
                   step < layout->block_count ? BLOCK_LAMP_FORWARD + side : STATION_ENTRY_LAMP);
}

/* An exit signal clears only while its station releases it too. */
static bool is_held_exit(const Plant *plant, uint32_t block, Side side) {
    return block == layout_block_on(plant->layout, side, 0) &&
           !plant_value(plant, layout_station(plant->layout, side), STATION_EXIT_RELEASE);
}

void block_read_back(Plant *plant, uint32_t block) {
    const Side side = direction_sender(plant->line->direction);
    const uint16_t shown = plant_value(plant, block, BLOCK_LAMP_FORWARD + side);
    const uint16_t command = plant_value(plant, block, BLOCK_ASPECT_FORWARD + side);
    const bool held = is_held_exit(plant, block, side);
    const bool echoes =
        held && shown == ASPECT_S1 && !layout_corrects(plant->layout, CORRECTION_EXIT_READ_BACK);
    wire_drive(plant, block, BLOCK_SHOWN_ASPECT,
               echoes ? command : lamp_proved(shown, command, held));
}

void block_light_signal(Plant *plant, uint32_t block, Side side) {
    const uint16_t command = plant_value(plant, block, BLOCK_ASPECT_FORWARD + side);
    wire_drive(plant, block, BLOCK_LAMP_FORWARD + side,
               is_held_exit(plant, block, side) ? ASPECT_S1 : lamp_lit_by(command));
    block_read_back(plant, block);
}

void block_report_backwards(Plant *plant, uint32_t step) {
    const Layout *layout = plant->layout;
    const Side side = direction_sender(plant->line->direction);
    const uint32_t from = plant_signal_owner(layout, side, step);
    const bool is_entry = step == layout->block_count;
    const uint16_t aspect = plant_value(plant, from, is_entry ? STATION_ENTRY_LAMP : BLOCK_LINK);
    const uint16_t alive = is_entry ? 1 : plant_value(plant, from, BLOCK_LINK_ALIVE);
    if (step == 0) {
        wire_drive(plant, layout_station(layout, side), STATION_BLOCK_REPORT, aspect);
        wire_drive(plant, layout_station(layout, side), STATION_NEIGHBOUR_ALIVE, alive);
    } else {
        wire_drive(plant, layout_block_on(layout, side, step - 1), BLOCK_NEXT_ASPECT, aspect);
        wire_drive(plant, layout_block_on(layout, side, step - 1), BLOCK_NEIGHBOUR_ALIVE, alive);
    }
}

static void count_clear_blocks(Plant *plant, bool was_clear, bool is_clear) {
    plant->line->blocks_not_clear += (uint32_t)was_clear - (uint32_t)is_clear;
    const bool line_clear = plant->line->blocks_not_clear == 0;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        wire_drive(plant, layout_station(plant->layout, side), STATION_LINE_CLEAR, line_clear);
    }
    if (line_clear) {
        dispatcher_notify(plant);
    }
}

void block_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before) {
    const uint32_t block = self->index;
    const Layout *layout = plant->layout;
    const uint16_t value = plant_value(plant, block, slot);
    switch (slot) {
    case BLOCK_DETECTOR:
        count_clear_blocks(plant, before == READING_CLEAR, value == READING_CLEAR);
        break;
    case BLOCK_ASPECT_FORWARD:
    case BLOCK_ASPECT_REVERSE:
        block_light_signal(plant, block, (Side)(slot - BLOCK_ASPECT_FORWARD));
        break;
    case BLOCK_LAMP_FORWARD:
    case BLOCK_LAMP_REVERSE: {
        const Side side = (Side)(slot - BLOCK_LAMP_FORWARD);
        block_read_back(plant, block);
        driver_lamp_changed(plant, side, layout_block_on(layout, side, block));
        break;
    }
    case BLOCK_REPORT:
        wire_drive(plant, block, BLOCK_LINK, value);
        break;
    case BLOCK_LINK:
    case BLOCK_LINK_ALIVE:
        block_report_backwards(
            plant, layout_block_on(layout, direction_sender(plant->line->direction), block));
        break;
    default:
        break;
    }
}

/* What a faulty controller makes of its read-back depends on what it commands. */
void block_outputs_given(Plant *plant, const Controller *self) {
    wire_refresh(plant, controller_wire(self, BLOCK_SHOWN_ASPECT));
}
