/* The stations' equipment and staff: the direction relay, commands, and the dispatcher. */
#include "plant/core/internal.h"

enum { REVIEW_NOW, REVIEW_AFTER_RESTART };

static void set_direction(Plant *plant, Direction direction, uint32_t decider) {
    LineState *line = plant->line;
    const Direction before = line->direction;
    line->direction = direction;
    line->stations[SIDE_FIRST].asked = line->stations[SIDE_SECOND].asked = COMMAND_NOTHING;
    emit(plant, EVENT_DIRECTION, decider, before, direction);
    station_spread_direction(plant);
    dispatcher_notify(plant);
}

void station_start(Plant *plant) {
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        plant_set_entry(plant, side, plant->layout->stations[side].entry_aspect);
    }
    set_direction(plant, plant->layout->direction, NO_INDEX);
}

/* The station that last asked for the direction; at the same instant, the receiving one. */
static uint32_t find_decider(const Plant *plant, Direction direction) {
    const Side sender = direction_sender(plant->line->direction);
    const Side order[] = {sender, side_opposite(sender)};
    uint32_t decider = NO_INDEX;
    int64_t latest_us = 0;
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        const StationState *station = &plant->line->stations[order[i]];
        if (station->asked == (DirectionCommand)(direction + 1) && station->asked_us >= latest_us) {
            latest_us = station->asked_us;
            decider = layout_station(plant->layout, order[i]);
        }
    }
    return decider;
}

void station_count_votes(Plant *plant) {
    const uint16_t vote =
        plant_value(plant, layout_station(plant->layout, SIDE_FIRST), STATION_VOTE);
    const bool agreed =
        vote == plant_value(plant, layout_station(plant->layout, SIDE_SECOND), STATION_VOTE);
    if (agreed && vote <= DIRECTION_REVERSE && vote != plant->line->direction &&
        !plant_is_safe_state(plant)) {
        set_direction(plant, (Direction)vote, find_decider(plant, (Direction)vote));
    }
}

static Inbox station_inbox(Plant *plant, Side side) {
    return (Inbox){.mailbox = &plant->line->stations[side].commands,
                   .controller = layout_station(plant->layout, side),
                   .kind_slot = STATION_COMMAND,
                   .train_slot = NO_INDEX,
                   .count_slot = STATION_COMMAND_COUNT,
                   .ack_slot = STATION_COMMAND_ACK};
}

void plant_command(Plant *self, Side station, DirectionCommand command) {
    const uint32_t controller = layout_station(self->layout, station);
    emit(self, EVENT_COMMAND, controller, NO_INDEX, command);
    inbox_post(self, station_inbox(self, station), (QueuedMessage){NO_INDEX, command});
}

void station_command_answered(Plant *plant, Side side) {
    const uint32_t controller = layout_station(plant->layout, side);
    QueuedMessage queued;
    if (!inbox_take(plant, station_inbox(plant, side), &queued)) {
        return;
    }
    const Direction wanted = (Direction)(queued.kind - 1);
    if (plant_value(plant, controller, STATION_COMMAND_RESULT) != RESULT_REFUSED) {
        plant->line->stations[side].asked = (DirectionCommand)queued.kind;
        plant->line->stations[side].asked_us = plant_now_us(plant);
    } else if (wanted != plant->line->direction &&
               fault_strikes(plant, controller, FAULT_EFFECT_WRONG_COMMAND) != NULL) {
        set_direction(plant, wanted, controller);
    }
    inbox_present(plant, station_inbox(plant, side));
}

void plant_set_entry(Plant *self, Side station, Aspect aspect) {
    wire_drive(self, layout_station(self->layout, station), STATION_ENTRY_LAMP, aspect);
}

void line_block_restart(Plant *plant, const Controller *self) {
    (void)self;
    const Layout *layout = plant->layout;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        wire_pulse(plant, block, BLOCK_RESTART_COUNT);
    }
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        wire_pulse(plant, layout_station(layout, side), STATION_RESTART_COUNT);
    }
    if (layout->automatic_dispatcher) {
        arm_in(plant, TIMER_DISPATCHER, REVIEW_AFTER_RESTART, 3 * layout->supervision_us);
    }
}

void dispatcher_notify(Plant *plant) {
    if (plant->layout->automatic_dispatcher) {
        arm_in(plant, TIMER_DISPATCHER, REVIEW_NOW, 0);
    }
}

/* When the train at that side's exit signal was due to leave, or NEVER if there is none. */
static int64_t waiting_since_us(const Plant *plant, Side side) {
    const Path *path = &plant->layout->paths[side];
    const uint32_t head = plant->line->stations[side].queue_head;
    if (head == path->queue_count || plant->bodies[path->queue[head]].phase != PHASE_READY) {
        return NEVER;
    }
    return plant->layout->trains[path->queue[head]].depart_us;
}

/* A station asks for the clear line if its train has waited longest. */
void dispatcher_review(Plant *plant) {
    const Direction direction = plant->line->direction;
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        const int64_t own_us = waiting_since_us(plant, side);
        const int64_t other_us = waiting_since_us(plant, side_opposite(side));
        const bool first = own_us < other_us ||
                           (own_us == other_us && own_us != NEVER && direction == DIRECTION_NONE);
        if (first && direction != side_direction(side) && plant->line->blocks_not_clear == 0) {
            plant_command(plant, side, (DirectionCommand)(side_direction(side) + 1));
        }
    }
}

/* ---- For a search */

/* Of the times of the two stations' commands, only which came later matters. */
static void write_stations(const StateArray *array, StateWriter *out) {
    const StationState *stations = array->items;
    const StationState *first = &stations[SIDE_FIRST];
    const StationState *second = &stations[SIDE_SECOND];
    const bool both_asked = first->asked != COMMAND_NOTHING && second->asked != COMMAND_NOTHING;
    state_write_flag(out, both_asked && first->asked_us < second->asked_us);
    state_write_flag(out, both_asked && first->asked_us > second->asked_us);
}

// clang-format off
const StateType STATION_STATE_TYPE = {
  STATE_STRUCT(StationState,
    STATE_INNER(StationState, commands, MAILBOX_STATE_TYPE),
    STATE_FIELD(StationState, queue_head, EXACT),
    STATE_FIELD(StationState, asked, EXACT),
    STATE_FIELD(StationState, spare, EXACT),
    STATE_FIELD(StationState, asked_us, CONVERTED)),
  .write = write_stations,
};
// clang-format on
