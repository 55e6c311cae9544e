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
    const Letter letter = mailbox->letters[0];
    if (is_station(plant, controller)) {
        wire_drive(plant, controller, STATION_COMMAND, letter.kind);
        wire_pulse(plant, controller, STATION_COMMAND_COUNT);
    } else {
        wire_drive(plant, controller, CROSSING_MESSAGE, letter.kind);
        wire_drive(plant, controller, CROSSING_MESSAGE_TRAIN, train_number(letter.body));
        wire_pulse(plant, controller, CROSSING_MESSAGE_COUNT);
    }
}

void mailbox_post(Plant *plant, uint32_t controller, Letter letter) {
    Mailbox *mailbox = mailbox_of(plant, controller);
    if (mailbox->count == MAILBOX_SIZE) {
        jam(plant, JAM_MAILBOX, controller);
        return;
    }
    mailbox->letters[mailbox->count++] = letter;
    if (mailbox->count == 1) {
        mailbox_present(plant, controller);
    }
}

bool mailbox_take(Plant *plant, uint32_t controller, Letter *letter) {
    Mailbox *mailbox = mailbox_of(plant, controller);
    const bool station = is_station(plant, controller);
    const uint32_t count =
        wire_of(controller, station ? STATION_COMMAND_COUNT : CROSSING_MESSAGE_COUNT);
    const uint32_t ack = wire_of(controller, station ? STATION_COMMAND_ACK : CROSSING_MESSAGE_ACK);
    if (mailbox->count == 0 || plant->values[ack] != plant->sources[count]) {
        return false;
    }
    *letter = mailbox->letters[0];
    mailbox->count--;
    memmove(mailbox->letters, mailbox->letters + 1, mailbox->count * sizeof *letter);
    mailbox->letters[mailbox->count] = (Letter){0};
    return true;
}

uint32_t parcel_post(Plant *plant, Parcel parcel, int64_t after_us) {
    const Layout *layout = plant->layout;
    for (uint32_t index = 0; index < layout->parcel_count; index++) {
        if (plant->parcels[index].kind == PARCEL_FREE) {
            plant->parcels[index] = parcel;
            arm_in(plant, TIMER_PARCEL, index, after_us);
            return index;
        }
    }
    jam(plant, JAM_PARCELS,
        parcel.kind == PARCEL_WIRE ? wire_controller(layout->taps[parcel.channel].wire)
                                   : layout_crossing(layout, parcel.channel));
    return NO_INDEX;
}

Parcel parcel_take(Plant *plant, uint32_t index) {
    const Parcel parcel = plant->parcels[index];
    plant->parcels[index] = (Parcel){0};
    arm(plant, TIMER_PARCEL, index, NEVER);
    return parcel;
}
