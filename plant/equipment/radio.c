/* The radio between trains and a crossing, and the threats to it. */
#include "plant/fault/effects.h"

static void tell(Plant *plant, EventKind kind, Parcel parcel) {
    const Layout *layout = plant->layout;
    emit(plant, kind, parcel.body == NO_INDEX ? NO_INDEX : layout_train(layout, parcel.body),
         layout_crossing(layout, parcel.channel), parcel.value);
}

/* Holds one message back until the next has overtaken it. Returns whether it took this one. */
static bool resequence(Plant *plant, uint32_t fault, Parcel parcel, int64_t delay_us) {
    FaultState *state = &plant->faults[fault];
    fault_activate(plant, fault);
    if (state->held_parcel == NO_INDEX) {
        state->held_parcel = parcel_post(plant, parcel, NEVER);
        return true;
    }
    arm_in(plant, TIMER_PARCEL, state->held_parcel, delay_us + 1);
    state->held_parcel = NO_INDEX;
    return false;
}

static void transmit(Plant *plant, Parcel parcel) {
    const uint32_t entity = layout_crossing(plant->layout, parcel.channel);
    int64_t delay_us = plant->layout->crossings[parcel.channel].radio_delay_us;
    parcel.kind = PARCEL_RADIO;
    tell(plant, EVENT_RADIO_SENT, parcel);

    if (parcel.value == MESSAGE_STATUS && fault_strikes(plant, entity, QUIRK_MASQUERADE)) {
        parcel_post(plant, (Parcel){PARCEL_RADIO, parcel.channel, parcel.body, MESSAGE_RELEASE},
                    2 * delay_us);
    }
    if (fault_strikes(plant, entity, QUIRK_LOSS)) {
        tell(plant, EVENT_RADIO_LOST, parcel);
        return;
    }
    if (fault_strikes(plant, entity, QUIRK_CORRUPTION)) {
        if (parcel.value == MESSAGE_RELEASE) {
            parcel.body = NO_INDEX;
        } else {
            parcel.value = parcel.value == MESSAGE_SECURE ? MESSAGE_STATUS : MESSAGE_SECURE;
        }
    }
    const FaultSpec *fault = fault_strikes(plant, entity, QUIRK_DELAY);
    delay_us += fault != NULL ? fault->delay_us : 0;
    fault = fault_strikes(plant, entity, QUIRK_REPETITION);
    if (fault != NULL) {
        parcel_post(plant, parcel, delay_us + fault->delay_us);
    }
    const uint32_t swap = fault_present(plant, entity, QUIRK_RESEQUENCING);
    if (swap == NO_INDEX || !resequence(plant, swap, parcel, delay_us)) {
        parcel_post(plant, parcel, delay_us);
    }
}

void radio_send(Plant *plant, uint32_t crossing, uint32_t train, Message message) {
    const CrossingSpec *spec = &plant->layout->crossings[crossing];
    const Parcel parcel = {PARCEL_TO_SEND, crossing, train, message};
    transmit(plant, parcel);
    for (uint32_t again = 1; again < spec->transmissions; again++) {
        parcel_post(plant, parcel, again * spec->transmission_gap_us);
    }
}

void radio_parcel_due(Plant *plant, Parcel parcel) {
    if (parcel.kind == PARCEL_TO_SEND) {
        transmit(plant, parcel);
    } else if (parcel.value != MESSAGE_RELEASE) {
        tell(plant, EVENT_RADIO_RECEIVED, parcel);
        mailbox_post(plant, layout_crossing(plant->layout, parcel.channel),
                     (Letter){parcel.body, parcel.value});
    } else {
        const bool taken =
            parcel.body != NO_INDEX && onboard_takes_release(plant, parcel.body, parcel.channel);
        tell(plant, taken ? EVENT_RADIO_RECEIVED : EVENT_RADIO_IGNORED, parcel);
    }
}

static uint32_t train_with_number(const Plant *plant, uint16_t number) {
    uint32_t body = plant->line->lowest_body;
    while (body != NO_INDEX &&
           (body >= plant->layout->train_count || train_number(body) != number)) {
        body = plant->bodies[body].higher;
    }
    return body;
}

void radio_answered(Plant *plant, uint32_t crossing) {
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    Letter letter;
    if (!mailbox_take(plant, controller, &letter)) {
        return;
    }
    const uint16_t released = plant_value(plant, controller, CROSSING_RELEASED_TRAIN);
    if (released != 0) {
        const uint32_t train = released == train_number(letter.body)
                                   ? letter.body
                                   : train_with_number(plant, released);
        transmit(plant, (Parcel){PARCEL_RADIO, crossing, train, MESSAGE_RELEASE});
    } else if (letter.kind == MESSAGE_STATUS &&
               fault_strikes(plant, controller, QUIRK_FAULTY_SECURED)) {
        transmit(plant, (Parcel){PARCEL_RADIO, crossing, letter.body, MESSAGE_RELEASE});
    }
    mailbox_present(plant, controller);
}

void radio_insertion_changed(Plant *plant, uint32_t fault) {
    if (plant->faults[fault].present) {
        const uint32_t crossing = crossing_of(plant, plant->layout->faults[fault].entity);
        fault_activate(plant, fault);
        parcel_post(plant, (Parcel){PARCEL_RADIO, crossing, NO_INDEX, MESSAGE_SECURE}, 0);
    }
}

void radio_resequencing_changed(Plant *plant, uint32_t fault) {
    FaultState *state = &plant->faults[fault];
    if (state->held_parcel != NO_INDEX) {
        const uint32_t crossing = plant->parcels[state->held_parcel].channel;
        arm_in(plant, TIMER_PARCEL, state->held_parcel,
               plant->layout->crossings[crossing].radio_delay_us);
        state->held_parcel = NO_INDEX;
    }
}
