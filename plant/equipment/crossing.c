/* A crossing's equipment and staff: barriers, passage sensor, central office and attendant. */
#include <math.h>

#include "plant/core/internal.h"
#include "plant/core/revision.h"

/* Passages that the operator enters to free a crossing. */
#define COUNTED_OUT 100U

double plant_barrier_lowered(const Plant *self, uint32_t crossing, int64_t at_us) {
    const CrossingState *state = &self->crossings[crossing];
    const CrossingSpec *spec = &self->layout->crossings[crossing];
    const double elapsed_us = (double)(at_us - state->barrier_since_us);
    if (state->barrier == BARRIER_LOWERING) {
        return fmin(1, state->lowered + elapsed_us / (double)spec->lowering_us);
    }
    if (state->barrier == BARRIER_RAISING) {
        return fmax(0, state->lowered - elapsed_us / (double)spec->raising_us);
    }
    return state->lowered;
}

static void set_barrier(Plant *plant, uint32_t crossing, Barrier barrier, double lowered) {
    CrossingState *state = &plant->crossings[crossing];
    const CrossingSpec *spec = &plant->layout->crossings[crossing];
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    state->barrier = barrier;
    state->barrier_since_us = plant_now_us(plant);
    state->lowered = lowered;

    int64_t travel_us = NEVER;
    SensedBarrier sensed = SENSED_BETWEEN;
    if (barrier == BARRIER_LOWERING) {
        travel_us = llround((1 - lowered) * (double)spec->lowering_us);
    } else if (barrier == BARRIER_RAISING) {
        travel_us = llround(lowered * (double)spec->raising_us);
    } else if (barrier != BARRIER_STUCK) {
        sensed = barrier == BARRIER_DOWN ? SENSED_DOWN : SENSED_UP;
    }
    arm_in(plant, TIMER_BARRIER, crossing, travel_us);
    emit(plant, EVENT_BARRIER, controller, NO_INDEX, barrier);
    wire_drive(plant, controller, CROSSING_BARRIER, sensed);
}

void barrier_review(Plant *plant, uint32_t crossing) {
    CrossingState *state = &plant->crossings[crossing];
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    const bool by_hand = state->hand_train != NO_INDEX;
    state->closing =
        by_hand ||
        (!plant_value(plant, controller, CROSSING_BARRIER_UP) &&
         (state->closing || !fault_strikes(plant, controller, FAULT_EFFECT_FAILS_CLOSE)) &&
         !fault_strikes(plant, controller, FAULT_EFFECT_UNASKED_OPEN));
    if (state->barrier == (state->closing ? BARRIER_DOWN : BARRIER_UP)) {
        return;
    }
    Barrier next = state->closing ? BARRIER_LOWERING : BARRIER_RAISING;
    if (!by_hand && fault_strikes(plant, controller, FAULT_EFFECT_BARRIER_STUCK)) {
        next = BARRIER_STUCK;
    }
    if (next != state->barrier) {
        set_barrier(plant, crossing, next,
                    plant_barrier_lowered(plant, crossing, plant_now_us(plant)));
    }
}

void barrier_arrives(Plant *plant, uint32_t crossing) {
    const CrossingState *state = &plant->crossings[crossing];
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    const bool down = state->barrier == BARRIER_LOWERING;
    set_barrier(plant, crossing, down ? BARRIER_DOWN : BARRIER_UP, down);
    if (down && fault_strikes(plant, controller, FAULT_EFFECT_FALSE_PASSAGE)) {
        wire_pulse(plant, controller, CROSSING_PASSAGE_COUNT);
    }
    if (state->hand_train != NO_INDEX) {
        worklist_add(&plant->drivers, state->hand_train);
    }
}

Inbox crossing_inbox(Plant *plant, uint32_t crossing) {
    return (Inbox){.mailbox = &plant->crossings[crossing].messages,
                   .controller = layout_crossing(plant->layout, crossing),
                   .kind_slot = CROSSING_MESSAGE,
                   .train_slot = CROSSING_MESSAGE_TRAIN,
                   .count_slot = CROSSING_MESSAGE_COUNT,
                   .ack_slot = CROSSING_MESSAGE_ACK};
}

void crossing_passage(Plant *plant, uint32_t crossing) {
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    if (!fault_strikes(plant, controller, FAULT_EFFECT_MISSED_PASSAGE)) {
        wire_pulse(plant, controller, CROSSING_PASSAGE_COUNT);
    }
}

/* Whether the crossing may be waiting for the train: not while its request is still on the air. */
static bool may_be_pending(const Plant *plant, const Approach *approach, uint32_t crossing) {
    const int64_t heard_us = approach->sent_us + plant->layout->crossings[crossing].radio_delay_us;
    return approach->stage > STAGE_ANNOUNCED ||
           (approach->stage == STAGE_ANNOUNCED && plant_now_us(plant) >= heard_us);
}

/* Whether a train has announced itself, or anything is between the road's edge and the sensor. */
static bool has_traffic(const Plant *plant, uint32_t crossing) {
    const Layout *layout = plant->layout;
    for (uint32_t index = 0; index < layout->body_count; index++) {
        const Body *body = &plant->bodies[index];
        const uint32_t order = layout_crossing_on(layout, layout->trains[index].from, crossing);
        const Approach *approach = plant_approach(plant, index, crossing);
        if ((approach != NULL && may_be_pending(plant, approach, crossing)) ||
            (body->crossings_entered > order && body->sensors_passed <= order)) {
            return true;
        }
    }
    return false;
}

/* A controller cannot tell a train that is still to come from one that the sensor missed, so no
 * restart may make it forget either. The operator can: finding the road closed for no train, the
 * operator first counts out as many as the controller could be waiting for. */
void crossing_restart(Plant *plant, const Controller *self) {
    const uint32_t controller = self->number;
    const bool closed = plant_value(plant, controller, CROSSING_ROAD_LIGHTS) != LIGHTS_OFF ||
                        !plant_value(plant, controller, CROSSING_BARRIER_UP);
    if (layout_corrects(plant->layout, CORRECTION_CROSSING_RESTART) && closed &&
        !has_traffic(plant, self->index)) {
        wire_drive(plant, controller, CROSSING_PASSAGE_COUNT,
                   plant->sources[wire_of(plant->layout, controller, CROSSING_PASSAGE_COUNT)] +
                       COUNTED_OUT);
    }
    wire_pulse(plant, controller, CROSSING_RESTART_COUNT);
}

/* The office comes once for the faults so far: it cannot cure a persistent one by coming again. */
void office_review(Plant *plant, uint32_t crossing) {
    CrossingState *state = &plant->crossings[crossing];
    const uint16_t alarms =
        plant_value(plant, layout_crossing(plant->layout, crossing), CROSSING_ALARMS);
    if ((alarms & alarm_bit(ALARM_BARRIER)) && !state->office_called) {
        state->office_called = true;
        state->office_on_the_way = true;
        arm_in(plant, TIMER_OFFICE, crossing, plant->layout->crossings[crossing].repair_us);
    }
}

void office_repairs(Plant *plant, uint32_t crossing) {
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    const Lookup *faults = &plant->layout->entity_faults;
    plant->crossings[crossing].office_on_the_way = false;
    emit(plant, EVENT_OFFICE_REPAIR, controller, NO_INDEX, 0);
    for (uint32_t i = faults->first[controller]; i < faults->first[controller + 1]; i++) {
        if (plant->layout->faults[faults->item[i]].chart == CHART_UNTIL_MAINTENANCE) {
            plant_fault_end(plant, faults->item[i], true);
        }
    }
    wire_pulse(plant, controller, CROSSING_REPAIR_COUNT);
}

void plant_send_attendant(Plant *self, uint32_t crossing) {
    arm(self, TIMER_ATTENDANT, crossing, NEVER);
    self->crossings[crossing].attendant_called = false;
    self->crossings[crossing].attendant_ready = true;
    bodies_review_all(self);
}

bool attendant_secures(Plant *plant, uint32_t crossing, uint32_t train) {
    CrossingState *state = &plant->crossings[crossing];
    const uint32_t controller = layout_crossing(plant->layout, crossing);
    if (state->hand_train == NO_INDEX && state->attendant_ready) {
        state->attendant_ready = false;
        state->hand_train = train;
        emit(plant, EVENT_BY_HAND, controller, layout_train(plant->layout, train), 0);
        inbox_post(plant, crossing_inbox(plant, crossing), (QueuedMessage){train, MESSAGE_BY_HAND});
        barrier_review(plant, crossing);
    } else if (state->hand_train == NO_INDEX && !state->attendant_called) {
        state->attendant_called = true;
        arm_in(plant, TIMER_ATTENDANT, crossing, plant->layout->crossings[crossing].by_hand_us);
    }
    return state->hand_train == train && state->barrier == BARRIER_DOWN;
}

void crossing_vacated_by(Plant *plant, uint32_t crossing, uint32_t body) {
    CrossingState *state = &plant->crossings[crossing];
    state->bodies--;
    if (state->hand_train == plant->layout->trains[body].owner && state->bodies == 0) {
        state->hand_train = NO_INDEX;
        barrier_review(plant, crossing);
        bodies_review_all(plant);
    }
}

/* ---- For a search */

static void write_crossings(const StateArray *array, StateWriter *out) {
    const CrossingState *crossings = array->items;
    for (const CrossingState *each = crossings; each < crossings + array->count; each++) {
        if (each->barrier == BARRIER_LOWERING || each->barrier == BARRIER_RAISING) {
            state_write_age(out, each->barrier_since_us, NEVER);
        }
    }
}

// clang-format off
const StateType CROSSING_STATE_TYPE = {
  STATE_STRUCT(CrossingState,
    STATE_INNER(CrossingState, messages, MAILBOX_STATE_TYPE),
    STATE_FIELD(CrossingState, bodies, EXACT),
    STATE_FIELD(CrossingState, barrier_since_us, CONVERTED),
    STATE_FIELD(CrossingState, lowered, EXACT),
    STATE_FIELD(CrossingState, barrier, EXACT),
    STATE_FIELD(CrossingState, hand_train, EXACT),
    STATE_FIELD(CrossingState, closing, EXACT),
    STATE_FIELD(CrossingState, attendant_called, EXACT),
    STATE_FIELD(CrossingState, attendant_ready, EXACT),
    STATE_FIELD(CrossingState, office_called, EXACT),
    STATE_FIELD(CrossingState, office_on_the_way, EXACT),
    STATE_FIELD(CrossingState, spare, EXACT)),
  .write = write_crossings,
};
// clang-format on
