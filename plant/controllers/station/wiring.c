/* What a station controller's wires feed: its exit signal, the other station, and the direction. */
#include "plant/core/internal.h"

void station_spread_direction(Plant *plant) {
    const Layout *layout = plant->layout;
    const Direction direction = plant->line->direction;
    const uint32_t receiver = layout_station(layout, side_opposite(direction_sender(direction)));
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        wire_drive(plant, layout_station(layout, side), STATION_DIRECTION, direction);
        block_light_signal(plant, layout_block_on(layout, side, 0), side);
    }
    wire_drive(plant, receiver, STATION_BLOCK_REPORT, ASPECT_S0);
    wire_drive(plant, receiver, STATION_NEIGHBOUR_ALIVE, 1);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        wire_drive(plant, block, BLOCK_DIRECTION, direction);
        block_read_back(plant, block);
    }
    for (uint32_t step = 0; step <= layout->block_count; step++) {
        block_report_backwards(plant, step);
    }
}

void station_wire_changed(Plant *plant, const Controller *self, uint32_t slot, uint16_t before) {
    (void)before;
    const Side side = (Side)self->index;
    const Layout *layout = plant->layout;
    const uint32_t peer = layout_station(layout, side_opposite(side));
    const uint16_t value = plant_value(plant, self->number, slot);
    switch (slot) {
    case STATION_EXIT_RELEASE:
        block_light_signal(plant, layout_block_on(layout, side, 0), side);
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
        block_report_backwards(plant, layout->block_count);
        driver_lamp_changed(plant, side_opposite(side), layout->block_count);
        break;
    default:
        break;
    }
}
