/* What is connected to what: when a wire changes, the wires and equipment that it feeds. */
#include "plant/core/parts.h"
#include "plant/core/revision.h"
#include "plant/equipment/lamp.h"

uint32_t plant_signal_owner(const Layout *layout, Side side, uint32_t step) {
    return step < layout->block_count ? layout_block_on(layout, side, step)
                                      : layout_station(layout, side_opposite(side));
}

uint32_t plant_signal_wire(const Layout *layout, Side side, uint32_t step) {
    return wire_of(plant_signal_owner(layout, side, step),
                   step < layout->block_count ? BLOCK_LAMP_FORWARD + side : STATION_ENTRY_LAMP);
}

/* An exit signal clears only while its station releases it too. */
static bool is_held_exit(const Plant *plant, uint32_t block, Side side) {
    return block == layout_block_on(plant->layout, side, 0) &&
           !plant_value(plant, layout_station(plant->layout, side), STATION_EXIT_RELEASE);
}

void wiring_read_back(Plant *plant, uint32_t block) {
    const Side side = direction_sender(plant->line->direction);
    const uint16_t shown = plant_value(plant, block, BLOCK_LAMP_FORWARD + side);
    const uint16_t command = plant_value(plant, block, BLOCK_ASPECT_FORWARD + side);
    const bool held = is_held_exit(plant, block, side);
    const bool echoes =
        held && shown == ASPECT_S1 && !layout_corrects(plant->layout, CORRECTION_EXIT_READ_BACK);
    wire_drive(plant, block, BLOCK_SHOWN_ASPECT,
               echoes ? command : lamp_proved(shown, command, held));
}

static void light_signal(Plant *plant, uint32_t block, Side side) {
    const uint16_t command = plant_value(plant, block, BLOCK_ASPECT_FORWARD + side);
    wire_drive(plant, block, BLOCK_LAMP_FORWARD + side,
               is_held_exit(plant, block, side) ? ASPECT_S1 : lamp_lit_by(command));
    wiring_read_back(plant, block);
}

/* Passes what stands at signal `step` to the controller behind it, as the traffic runs. */
static void report_backwards(Plant *plant, uint32_t step) {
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

void wiring_follow_direction(Plant *plant) {
    const Layout *layout = plant->layout;
    const Direction direction = plant->line->direction;
    const uint32_t receiver = layout_station(layout, side_opposite(direction_sender(direction)));
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        wire_drive(plant, layout_station(layout, side), STATION_DIRECTION, direction);
        light_signal(plant, layout_block_on(layout, side, 0), side);
    }
    wire_drive(plant, receiver, STATION_BLOCK_REPORT, ASPECT_S0);
    wire_drive(plant, receiver, STATION_NEIGHBOUR_ALIVE, 1);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        wire_drive(plant, block, BLOCK_DIRECTION, direction);
        wiring_read_back(plant, block);
    }
    for (uint32_t step = 0; step <= layout->block_count; step++) {
        report_backwards(plant, step);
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

static void propagate_block(Plant *plant, uint32_t block, uint32_t slot, uint16_t before) {
    const Layout *layout = plant->layout;
    const uint16_t value = plant_value(plant, block, slot);
    switch (slot) {
    case BLOCK_DETECTOR:
        count_clear_blocks(plant, before == READING_CLEAR, value == READING_CLEAR);
        break;
    case BLOCK_ASPECT_FORWARD:
    case BLOCK_ASPECT_REVERSE:
        light_signal(plant, block, (Side)(slot - BLOCK_ASPECT_FORWARD));
        break;
    case BLOCK_LAMP_FORWARD:
    case BLOCK_LAMP_REVERSE: {
        const Side side = (Side)(slot - BLOCK_LAMP_FORWARD);
        wiring_read_back(plant, block);
        driver_lamp_changed(plant, side, layout_block_on(layout, side, block));
        break;
    }
    case BLOCK_REPORT:
        wire_drive(plant, block, BLOCK_LINK, value);
        break;
    case BLOCK_LINK:
    case BLOCK_LINK_ALIVE:
        report_backwards(plant,
                         layout_block_on(layout, direction_sender(plant->line->direction), block));
        break;
    default:
        break;
    }
}

static void propagate_station(Plant *plant, Side side, uint32_t slot) {
    const Layout *layout = plant->layout;
    const uint32_t peer = layout_station(layout, side_opposite(side));
    const uint16_t value = plant_value(plant, layout_station(layout, side), slot);
    switch (slot) {
    case STATION_EXIT_RELEASE:
        light_signal(plant, layout_block_on(layout, side, 0), side);
        break;
    case STATION_VOTE:
        wire_drive(plant, peer, STATION_PEER_VOTE, value);
        station_count_votes(plant);
        break;
    case STATION_PROPOSAL:
        wire_drive(plant, peer, STATION_PEER_PROPOSAL, value);
        break;
    case STATION_IN_SERVICE:
        wire_drive(plant, peer, STATION_PEER_IN_SERVICE, value);
        break;
    case STATION_COMMAND_ACK:
        station_command_answered(plant, side);
        break;
    case STATION_ENTRY_LAMP:
        report_backwards(plant, layout->block_count);
        driver_lamp_changed(plant, side_opposite(side), layout->block_count);
        break;
    default:
        break;
    }
}

static void propagate_crossing(Plant *plant, uint32_t crossing, uint32_t slot) {
    if (slot == CROSSING_BARRIER_UP) {
        barrier_review(plant, crossing);
    } else if (slot == CROSSING_MESSAGE_ACK) {
        radio_answered(plant, crossing);
    } else if (slot == POINT_ALARMS) {
        office_review(plant, crossing);
    }
}

void wiring_propagate(Plant *plant, uint32_t wire, uint16_t before) {
    const uint32_t controller = wire_controller(wire);
    const uint32_t slot = wire_slot(wire);
    if (slot_is_input(slot)) {
        worklist_add(&plant->scans, controller);
    }
    switch (layout_kind(plant->layout, controller)) {
    case CONTROLLER_BLOCK:
        propagate_block(plant, controller, slot, before);
        break;
    case CONTROLLER_STATION:
        propagate_station(plant, (Side)(controller - plant->layout->block_count), slot);
        break;
    default:
        propagate_crossing(plant, crossing_of(plant, controller), slot);
        break;
    }
}
