/* Things on their way: letters waiting for a controller, and parcels waiting for their time. */
#include <string.h>

#include "plant/core/parts.h"

/* Train numbers leave 0 for "none" and the highest for a train that does not exist. */
uint16_t train_number(uint32_t body) {
    return body == NO_INDEX ? UINT16_MAX : (uint16_t)(body % (UINT16_MAX - 1) + 1);
}

static bool is_station(const Plant *plant, uint32_t controller) {
    return layout_kind(plant->layout, controller) == CONTROLLER_STATION;
}

static Mailbox *mailbox_of(Plant *plant, uint32_t controller) {
    return is_station(plant, controller)
               ? &plant->line->stations[controller - plant->layout->block_count].commands
               : &plant->crossings[crossing_of(plant, controller)].messages;
}

void mailbox_present(Plant *plant, uint32_t controller) {
    const Mailbox *mailbox = mailbox_of(plant, controller);
    if (mailbox->count == 0) {
        return;
    }
    const QueuedMessage queued = mailbox->queued[0];
    if (is_station(plant, controller)) {
        wire_drive(plant, controller, STATION_COMMAND, queued.kind);
        wire_pulse(plant, controller, STATION_COMMAND_COUNT);
    } else {
        wire_drive(plant, controller, CROSSING_MESSAGE, queued.kind);
        wire_drive(plant, controller, CROSSING_MESSAGE_TRAIN, train_number(queued.body));
        wire_pulse(plant, controller, CROSSING_MESSAGE_COUNT);
    }
}

void mailbox_post(Plant *plant, uint32_t controller, QueuedMessage queued) {
    Mailbox *mailbox = mailbox_of(plant, controller);
    if (mailbox->count == MAILBOX_SIZE) {
        jam(plant, JAM_MAILBOX, controller);
        return;
    }
    mailbox->queued[mailbox->count++] = queued;
    if (mailbox->count == 1) {
        mailbox_present(plant, controller);
    }
}

bool mailbox_take(Plant *plant, uint32_t controller, QueuedMessage *queued) {
    Mailbox *mailbox = mailbox_of(plant, controller);
    const bool station = is_station(plant, controller);
    const uint32_t count =
        wire_of(controller, station ? STATION_COMMAND_COUNT : CROSSING_MESSAGE_COUNT);
    const uint32_t ack = wire_of(controller, station ? STATION_COMMAND_ACK : CROSSING_MESSAGE_ACK);
    if (mailbox->count == 0 || plant->values[ack] != plant->sources[count]) {
        return false;
    }
    *queued = mailbox->queued[0];
    mailbox->count--;
    memmove(mailbox->queued, mailbox->queued + 1, mailbox->count * sizeof *queued);
    mailbox->queued[mailbox->count] = (QueuedMessage){0};
    return true;
}

uint32_t in_flight_post(Plant *plant, InFlight in_flight, int64_t after_us) {
    const Layout *layout = plant->layout;
    for (uint32_t index = 0; index < layout->in_flight_count; index++) {
        if (plant->in_flight_slots[index].kind == IN_FLIGHT_FREE) {
            plant->in_flight_slots[index] = in_flight;
            arm_in(plant, TIMER_IN_FLIGHT, index, after_us);
            return index;
        }
    }
    jam(plant, JAM_PARCELS,
        in_flight.kind == IN_FLIGHT_WIRE ? wire_controller(layout->taps[in_flight.channel].wire)
                                         : layout_crossing(layout, in_flight.channel));
    return NO_INDEX;
}

InFlight in_flight_take(Plant *plant, uint32_t index) {
    const InFlight in_flight = plant->in_flight_slots[index];
    plant->in_flight_slots[index] = (InFlight){0};
    arm(plant, TIMER_IN_FLIGHT, index, NEVER);
    return in_flight;
}
