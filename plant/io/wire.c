/* The value on a wire: what its source puts in, through each present fault, unless forced. */
#include "plant/fault/effects.h"

static uint16_t through_tap(Plant *plant, uint32_t tap, uint16_t input) {
    TapState *state = &plant->taps[tap];
    const Tap *place = &plant->layout->taps[tap];
    const Tapped tapped = {.fault = &plant->layout->faults[place->fault],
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
    const uint32_t wire = wire_of(block, BLOCK_DETECTOR);
    const bool forced = (self->forcings[block].slots >> BLOCK_DETECTOR) & 1U;
    for (uint32_t i = taps->first[wire]; i < taps->first[wire + 1] && !forced; i++) {
        const uint32_t tap = taps->item[i];
        if (self->faults[layout->taps[tap].fault].present && is_on_bus(layout, tap)) {
            return self->taps[tap].input;
        }
    }
    return self->values[wire];
}

/* What leaves a tap is what enters the next, in the order of wire_refresh. */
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

void wire_refresh(Plant *plant, uint32_t wire) {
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
    const Forcing *forcing = &plant->forcings[wire_controller(wire)];
    if ((forcing->slots >> wire_slot(wire)) & 1U) {
        value = forcing->values[wire_slot(wire)];
    }
    const uint16_t before = plant->values[wire];
    if (value != before) {
        plant->values[wire] = value;
        emit(plant, EVENT_POINT, wire_controller(wire), wire_slot(wire), value);
        wiring_propagate(plant, wire, before);
    }
}

void wire_drive(Plant *plant, uint32_t controller, uint32_t slot, uint32_t value) {
    const uint32_t wire = wire_of(controller, slot);
    if (plant->sources[wire] != (uint16_t)value) {
        plant->sources[wire] = (uint16_t)value;
        wire_refresh(plant, wire);
    }
}

void wire_pulse(Plant *plant, uint32_t controller, uint32_t slot) {
    wire_drive(plant, controller, slot, plant->sources[wire_of(controller, slot)] + 1U);
}

void plant_set_outputs(Plant *self, uint32_t controller, const uint16_t out[SLOT_COUNT]) {
    for (uint32_t slot = SLOT_FIRST_OUTPUT; slot < POINT_HEARTBEAT; slot++) {
        wire_drive(self, controller, slot, out[slot]);
    }
    if (layout_kind(self->layout, controller) == CONTROLLER_BLOCK) {
        /* What a faulty controller makes of its read-back depends on what it commands. */
        wire_refresh(self, wire_of(controller, BLOCK_SHOWN_ASPECT));
    }
}

void plant_force(Plant *self, uint32_t wire, bool forced, uint16_t value) {
    Forcing *forcing = &self->forcings[wire_controller(wire)];
    const uint32_t bit = 1U << wire_slot(wire);
    forcing->slots = forced ? forcing->slots | bit : forcing->slots & ~bit;
    forcing->values[wire_slot(wire)] = forced ? value : 0;
    wire_refresh(self, wire);
}
