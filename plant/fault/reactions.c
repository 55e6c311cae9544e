/* What faults set off at the moment they come or go, and when their timers run out. */
#include "plant/fault/effects.h"

static uint32_t entity_of(const Plant *plant, uint32_t fault) {
    return plant->layout->faults[fault].entity;
}

void start_watchdog(Plant *plant, uint32_t fault) {
    if (plant->faults[fault].present) {
        arm_in(plant, TIMER_EFFECT, fault, plant->layout->supervision_us);
    }
}

void start_chatter(Plant *plant, uint32_t fault) {
    if (plant->faults[fault].present) {
        arm_in(plant, TIMER_EFFECT, fault, plant->layout->faults[fault].period_us / 2);
    }
}

void flip(Plant *plant, uint32_t fault) {
    plant->faults[fault].flipped = !plant->faults[fault].flipped;
    fault_refresh_wires(plant, fault);
}

void flip_again(Plant *plant, uint32_t fault) {
    start_chatter(plant, fault);
    flip(plant, fault);
}

void drop_delayed_values(Plant *plant, uint32_t fault) {
    for (uint32_t i = 0; i < plant->layout->in_flight_count; i++) {
        const InFlight *in_flight = &plant->in_flight_slots[i];
        if (in_flight->kind == IN_FLIGHT_WIRE &&
            plant->layout->taps[in_flight->channel].fault == fault) {
            in_flight_take(plant, i);
        }
    }
}

void effect_delayed_value_due(Plant *plant, InFlight in_flight) {
    plant->taps[in_flight.channel].held = (uint16_t)in_flight.value;
    wire_refresh(plant, plant->layout->taps[in_flight.channel].wire);
}

void insert_value(Plant *plant, uint32_t fault) {
    const Layout *layout = plant->layout;
    plant->taps[layout->first_tap[fault]].held = (uint16_t)layout->faults[fault].value;
}

/* Axles may have passed unseen, so the count cannot be trusted once the power is back. */
void lose_count(Plant *plant, uint32_t fault) {
    if (!plant->faults[fault].present) {
        plant->blocks[entity_of(plant, fault)].count_lost = true;
        detector_refresh(plant, entity_of(plant, fault));
    }
}

void review_rail(Plant *plant, uint32_t fault) {
    plant->line->broken_rails += plant->faults[fault].present ? 1U : UINT32_MAX;
    bodies_review_all(plant);
}

void review_barrier(Plant *plant, uint32_t fault) {
    barrier_review(plant, crossing_of(plant, entity_of(plant, fault)));
}

void review_train(Plant *plant, uint32_t fault) {
    const uint32_t train = body_of(plant, entity_of(plant, fault));
    coupling_review(plant, train);
    worklist_add(&plant->drivers, train);
}

void report_false_passage(Plant *plant, uint32_t fault) {
    if (plant->faults[fault].present) {
        fault_activate(plant, fault);
        wire_pulse(plant, entity_of(plant, fault), CROSSING_PASSAGE_COUNT);
    }
}
