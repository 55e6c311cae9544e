/* Failure charts: when faults are present, and whether they have made a difference. */
#include "plant/core/internal.h"

uint32_t fault_present(const Plant *plant, uint32_t entity, FaultEffect effect) {
    const Lookup *faults = &plant->layout->entity_faults;
    for (uint32_t i = faults->first[entity]; i < faults->first[entity + 1]; i++) {
        const uint32_t fault = faults->item[i];
        if (plant->faults[fault].present && plant->layout->faults[fault].mode->effect == effect) {
            return fault;
        }
    }
    return NO_INDEX;
}

void fault_activate(Plant *plant, uint32_t fault) {
    if (fault == NO_INDEX || plant->faults[fault].activated_now) {
        return;
    }
    FaultState *state = &plant->faults[fault];
    state->activated_now = true;
    state->activated_us = earlier_of(state->activated_us, plant_now_us(plant));
    emit(plant, EVENT_FAULT_ACTIVATED, plant->layout->faults[fault].entity, fault, 0);
}

const FaultSpec *fault_strikes(Plant *plant, uint32_t entity, FaultEffect effect) {
    const uint32_t fault = fault_present(plant, entity, effect);
    fault_activate(plant, fault);
    return fault != NO_INDEX ? &plant->layout->faults[fault] : NULL;
}

void fault_refresh_wires(Plant *plant, uint32_t fault) {
    const Layout *layout = plant->layout;
    for (uint32_t tap = layout->first_tap[fault]; tap < layout->first_tap[fault + 1]; tap++) {
        wire_refresh(plant, layout->taps[tap].wire);
    }
}

static void set_chart(Plant *plant, uint32_t fault, bool present) {
    const FaultSpec *spec = &plant->layout->faults[fault];
    FaultState *state = &plant->faults[fault];
    state->present = present;
    state->since_us = plant_now_us(plant);
    state->occurrences += present;
    state->activated_now = state->flipped = false;
    arm(plant, TIMER_EFFECT, fault, NEVER);
    emit(plant, present ? EVENT_FAULT_ON : EVENT_FAULT_OFF, spec->entity, fault, 0);
    if (spec->mode->changed != NULL) {
        spec->mode->changed(plant, fault);
    }
    fault_refresh_wires(plant, fault);
}

bool plant_fault_occur(Plant *self, uint32_t fault) {
    if (self->faults[fault].present) {
        return false;
    }
    /* A fault added during the run has yet to see what is on its wires. */
    fault_refresh_wires(self, fault);
    set_chart(self, fault, true);
    const uint32_t entity = self->layout->faults[fault].entity;
    if (part_belongs(self->layout, PART_BARRIER, entity)) {
        CrossingState *crossing = &self->crossings[crossing_of(self, entity)];
        crossing->office_called = crossing->office_on_the_way;
        office_review(self, crossing_of(self, entity));
    }
    return true;
}

int64_t plant_fault_may_end_us(const Plant *self, uint32_t fault, bool repair) {
    const FaultSpec *spec = &self->layout->faults[fault];
    const FaultState *state = &self->faults[fault];
    if (!state->present || spec->chart == CHART_PERSISTENT ||
        (spec->chart == CHART_UNTIL_MAINTENANCE && !repair)) {
        return NEVER;
    }
    return state->since_us + (spec->chart == CHART_MINIMUM_DURATION ? spec->minimum_us : 0);
}

bool plant_fault_end(Plant *self, uint32_t fault, bool repair) {
    if (plant_fault_may_end_us(self, fault, repair) > plant_now_us(self)) {
        return false;
    }
    set_chart(self, fault, false);
    const uint32_t entity = self->layout->faults[fault].entity;
    if (repair && part_belongs(self->layout, PART_BARRIER, entity)) {
        wire_pulse(self, entity, CROSSING_REPAIR_COUNT);
    }
    return true;
}

/* ---- For a search */

static void write_charts(const StateArray *array, StateWriter *out) {
    const Plant *plant = array->owner;
    const FaultState *charts = array->items;
    for (size_t fault = 0; fault < array->count; fault++) {
        const FaultState *chart = &charts[fault];
        const bool observed = out->view.observed[fault];
        const uint8_t flags = (uint8_t)(chart->flipped | (chart->held_in_flight != NO_INDEX) << 1 |
                                        (observed && chart->activated_us != NEVER) << 2);
        state_write(out, &flags, sizeof flags);
        if (chart->held_in_flight != NO_INDEX) {
            in_flight_write(plant, chart->held_in_flight, out);
        }
        if (observed && out->view.history) {
            state_write(out, chart, sizeof *chart);
        }
    }
}

/* Which faults are present, and when they may end, the search compares for itself: a state with
 * fewer can do all that one with more can. */
// clang-format off
const StateType FAULT_STATE_TYPE = {
  STATE_STRUCT(FaultState,
    STATE_FIELD(FaultState, since_us, IGNORED),
    STATE_FIELD(FaultState, activated_us, CONVERTED),
    STATE_FIELD(FaultState, occurrences, IGNORED),
    STATE_FIELD(FaultState, held_in_flight, CONVERTED),
    STATE_FIELD(FaultState, present, IGNORED),
    STATE_FIELD(FaultState, activated_now, IGNORED),
    STATE_FIELD(FaultState, flipped, CONVERTED),
    STATE_FIELD(FaultState, spare, IGNORED)),
  .write = write_charts,
};
// clang-format on
