/* The radio between trains and a crossing, and the threats to it. */
#include "plant/fault/effects.h"

static void tell(Plant *plant, EventKind kind, InFlight in_flight) {
    const Layout *layout = plant->layout;
    emit(plant, kind, in_flight.body == NO_INDEX ? NO_INDEX : layout_train(layout, in_flight.body),
         layout_crossing(layout, in_flight.channel), in_flight.value);
}

/* Holds one message back until the next has overtaken it. Returns whether it took this one. */
static bool resequence(Plant *plant, uint32_t fault, InFlight in_flight, int64_t delay_us) {
    FaultState *state = &plant->faults[fault];
    fault_activate(plant, fault);
    if (state->held_in_flight == NO_INDEX) {
        state->held_in_flight = in_flight_post(plant, in_flight, NEVER);
        return true;
    }
    arm_in(plant, TIMER_IN_FLIGHT, state->held_in_flight, delay_us + 1);
    state->held_in_flight = NO_INDEX;
    return false;
}

static void transmit(Plant *plant, InFlight in_flight) {
    const uint32_t entity = layout_crossing(plant->layout, in_flight.channel);
    int64_t delay_us = plant->layout->crossings[in_flight.channel].radio_delay_us;
    in_flight.kind = IN_FLIGHT_RADIO;
    tell(plant, EVENT_RADIO_SENT, in_flight);

    if (in_flight.value == MESSAGE_STATUS &&
        fault_strikes(plant, entity, FAULT_EFFECT_MASQUERADE)) {
        in_flight_post(
            plant, (InFlight){IN_FLIGHT_RADIO, in_flight.channel, in_flight.body, MESSAGE_RELEASE},
            2 * delay_us);
    }
    if (fault_strikes(plant, entity, FAULT_EFFECT_LOSS)) {
        tell(plant, EVENT_RADIO_LOST, in_flight);
        return;
    }
    if (fault_strikes(plant, entity, FAULT_EFFECT_CORRUPTION)) {
        if (in_flight.value == MESSAGE_RELEASE) {
            in_flight.body = NO_INDEX;
        } else {
            in_flight.value = in_flight.value == MESSAGE_SECURE ? MESSAGE_STATUS : MESSAGE_SECURE;
        }
    }
    const FaultSpec *fault = fault_strikes(plant, entity, FAULT_EFFECT_DELAY);
    delay_us += fault != NULL ? fault->delay_us : 0;
    fault = fault_strikes(plant, entity, FAULT_EFFECT_REPETITION);
    if (fault != NULL) {
        in_flight_post(plant, in_flight, delay_us + fault->delay_us);
    }
    const uint32_t swap = fault_present(plant, entity, FAULT_EFFECT_RESEQUENCING);
    if (swap == NO_INDEX || !resequence(plant, swap, in_flight, delay_us)) {
        in_flight_post(plant, in_flight, delay_us);
    }
}

void radio_send(Plant *plant, uint32_t crossing, uint32_t train, Message message) {
    const CrossingSpec *spec = &plant->layout->crossings[crossing];
    const InFlight in_flight = {IN_FLIGHT_TO_SEND, crossing, train, message};
    transmit(plant, in_flight);
    for (uint32_t again = 1; again < spec->transmissions; again++) {
        in_flight_post(plant, in_flight, again * spec->transmission_gap_us);
    }
}

void radio_in_flight_due(Plant *plant, InFlight in_flight) {
    if (in_flight.kind == IN_FLIGHT_TO_SEND) {
        transmit(plant, in_flight);
    } else if (in_flight.value != MESSAGE_RELEASE) {
        tell(plant, EVENT_RADIO_RECEIVED, in_flight);
        inbox_post(plant, crossing_inbox(plant, in_flight.channel),
                   (QueuedMessage){in_flight.body, in_flight.value});
    } else {
        const bool taken = in_flight.body != NO_INDEX &&
                           onboard_takes_release(plant, in_flight.body, in_flight.channel);
        tell(plant, taken ? EVENT_RADIO_RECEIVED : EVENT_RADIO_IGNORED, in_flight);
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
    QueuedMessage queued;
    if (!inbox_take(plant, crossing_inbox(plant, crossing), &queued)) {
        return;
    }
    const uint16_t released = plant_value(plant, controller, CROSSING_RELEASED_TRAIN);
    if (released != 0) {
        const uint32_t train = released == train_number(queued.body)
                                   ? queued.body
                                   : train_with_number(plant, released);
        transmit(plant, (InFlight){IN_FLIGHT_RADIO, crossing, train, MESSAGE_RELEASE});
    } else if (queued.kind == MESSAGE_STATUS &&
               fault_strikes(plant, controller, FAULT_EFFECT_FAULTY_SECURED)) {
        transmit(plant, (InFlight){IN_FLIGHT_RADIO, crossing, queued.body, MESSAGE_RELEASE});
    }
    inbox_present(plant, crossing_inbox(plant, crossing));
}

void radio_insertion_changed(Plant *plant, uint32_t fault) {
    if (plant->faults[fault].present) {
        const uint32_t crossing = crossing_of(plant, plant->layout->faults[fault].entity);
        fault_activate(plant, fault);
        in_flight_post(plant, (InFlight){IN_FLIGHT_RADIO, crossing, NO_INDEX, MESSAGE_SECURE}, 0);
    }
}

void radio_resequencing_changed(Plant *plant, uint32_t fault) {
    FaultState *state = &plant->faults[fault];
    if (state->held_in_flight != NO_INDEX) {
        const uint32_t crossing = plant->in_flight_slots[state->held_in_flight].channel;
        arm_in(plant, TIMER_IN_FLIGHT, state->held_in_flight,
               plant->layout->crossings[crossing].radio_delay_us);
        state->held_in_flight = NO_INDEX;
    }
}
