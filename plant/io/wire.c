/* The value on a wire: what its source puts in, through each present fault, unless forced. */
#include "plant/fault/effects.h"

static uint16_t through_tap(Plant *plant, uint32_t tap, uint16_t input) {
    TapState *state = &plant->taps[tap];
    const Tap *place = &plant->layout->taps[tap];
    const TappedWire tapped = {.fault = &plant->layout->faults[place->fault],
                               .chart = &plant->faults[place->fault],
                               .state = state,
                               .tap = tap,
                               .wire = place->wire,
                               .previous = state->input,
                               .input = input};
    state->input = input;
    if (!tapped.chart->present) {
        state->held = input;
        return input;
    }
    const uint16_t output = tapped.fault->mode->filter(plant, &tapped);
    if (output != input) {
        fault_activate(plant, place->fault);
    }
    return output;
}

static bool is_on_bus(const Layout *layout, uint32_t tap) {
    return layout->faults[layout->taps[tap].fault].mode->part == PART_BUS;
}

uint16_t plant_detector_says(const Plant *self, uint32_t block) {
    const Layout *layout = self->layout;
    const Lookup *taps = &layout->wire_taps;
    const uint32_t wire = wire_of(layout, block, BLOCK_DETECTOR);

    for (uint32_t i = taps->first[wire]; i < taps->first[wire + 1] && !self->forced[wire]; i++) {
        const uint32_t tap = taps->item[i];
        if (self->faults[layout->taps[tap].fault].present && is_on_bus(layout, tap)) {
            return self->taps[tap].input;
        }
    }
    return self->values[wire];
}

/* What leaves a tap is what enters the next, in the order of through_taps. */
static uint16_t tap_output(const Plant *plant, uint32_t tap) {
    const Layout *layout = plant->layout;
    const Lookup *taps = &layout->wire_taps;
    const uint32_t wire = layout->taps[tap].wire;
    bool passed = false;
    for (int bus = 0; bus <= 1; bus++) {
        for (uint32_t i = taps->first[wire]; i < taps->first[wire + 1]; i++) {
            if (is_on_bus(layout, taps->item[i]) != bus) {
                continue;
            }
            if (passed) {
                return plant->taps[taps->item[i]].input;
            }
            passed = taps->item[i] == tap;
        }
    }
    return plant->values[wire];
}

bool plant_tap_alters(const Plant *self, uint32_t tap) {
    const Tap *place = &self->layout->taps[tap];
    const uint16_t output = tap_output(self, tap);
    return self->faults[place->fault].present && output != self->taps[tap].input &&
           output == self->values[place->wire];
}

static inline uint16_t through_taps(Plant *plant, uint32_t wire) {
    const Lookup *taps = &plant->layout->wire_taps;
    uint16_t value = plant->sources[wire];
    /* The equipment's own faults come first, and then those of the bus. */
    for (int bus = 0; bus <= 1 && taps->first[wire] < taps->first[wire + 1]; bus++) {
        for (uint32_t i = taps->first[wire]; i < taps->first[wire + 1]; i++) {
            if (is_on_bus(plant->layout, taps->item[i]) == bus) {
                value = through_tap(plant, taps->item[i], value);
            }
        }
    }
    return value;
}

static void drive(Plant *plant, uint32_t wire, uint16_t value) {
    if (plant->sources[wire] != value) {
        plant->sources[wire] = value;
        wire_refresh(plant, wire);
    }
}

static void drive_followers(Plant *plant, uint32_t wire) {
    const Layout *layout = plant->layout;
    const Lookup *followers = &layout->wire_followers;
    for (uint32_t i = followers->first[wire]; i < followers->first[wire + 1]; i++) {
        drive(plant, layout->followers[followers->item[i]].input, plant->values[wire]);
    }
}

/* Puts a new value at the far end of a wire, and tells whatever is connected there. */
static void deliver(Plant *plant, uint32_t wire, uint16_t value) {
    const Layout *layout = plant->layout;
    const Controller *controller = layout_controller(layout, wire_controller(layout, wire));
    const uint32_t slot = wire - controller->first_wire;
    const uint16_t before = plant->values[wire];
    plant->values[wire] = value;
    emit(plant, EVENT_POINT, controller->number, slot, value);
    if (controller_is_input(controller, slot)) {
        worklist_add(&plant->scans, controller->number);
    }
    if (controller->type->wire_changed != NULL) {
        controller->type->wire_changed(plant, controller, slot, before);
    }
    if (layout->follower_count > 0) {
        drive_followers(plant, wire);
    }
}

/* The faults on a forced wire still see what is put in. */
void wire_refresh(Plant *plant, uint32_t wire) {
    const uint16_t value = through_taps(plant, wire);
    if (value != plant->values[wire] && !plant->forced[wire]) {
        deliver(plant, wire, value);
    }
}

void wire_start_followers(Plant *plant) {
    const Layout *layout = plant->layout;
    for (uint32_t i = 0; i < layout->follower_count; i++) {
        drive(plant, layout->followers[i].input, plant->values[layout->followers[i].source]);
    }
}

void wire_drive(Plant *plant, uint32_t controller, uint32_t slot, uint32_t value) {
    drive(plant, wire_of(plant->layout, controller, slot), (uint16_t)value);
}

void wire_pulse(Plant *plant, uint32_t controller, uint32_t slot) {
    const uint32_t wire = wire_of(plant->layout, controller, slot);
    drive(plant, wire, (uint16_t)(plant->sources[wire] + 1U));
}

void plant_set_outputs(Plant *self, uint32_t controller, const uint16_t *out) {
    const Controller *giver = layout_controller(self->layout, controller);
    const uint32_t first_wire = giver->first_wire;
    const uint32_t end = controller_heartbeat_slot(giver);
    for (uint32_t slot = giver->first_output; slot < end; slot++) {
        drive(self, first_wire + slot, out[slot]);
    }
    if (giver->type->outputs_given != NULL) {
        giver->type->outputs_given(self, giver);
    }
}

void plant_force(Plant *self, uint32_t wire, bool forced, uint16_t value) {
    self->forced[wire] = forced;
    wire_refresh(self, wire);
    if (forced && value != self->values[wire]) {
        deliver(self, wire, value);
    }
}

/* ---- For a search */

static void write_taps(const StateArray *array, StateWriter *out) {
    const Layout *layout = ((const Plant *)array->owner)->layout;
    const TapState *taps = array->items;
    for (size_t tap = 0; tap < layout->first_tap[layout->fault_count]; tap++) {
        TapState seen = taps[tap];
        if (seen.held != seen.input &&
            fault_mode_promises(layout->faults[layout->taps[tap].fault].mode,
                                PROMISE_IGNORES_HELD)) {
            seen.held = seen.input;
        }
        state_write(out, &seen, sizeof seen);
    }
}

// clang-format off
const StateType TAP_STATE_TYPE = {
  STATE_STRUCT(TapState,
    STATE_FIELD(TapState, input, CONVERTED),
    STATE_FIELD(TapState, held, CONVERTED)),
  .write = write_taps,
};
// clang-format on
