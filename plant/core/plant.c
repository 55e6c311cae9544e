#include "plant/core/plant.h"

#include <assert.h>
#include <string.h>

#include "plant/fault/effects.h"

/* Scans of each controller, on average, after which one instant is taken to be an oscillation. */
#define SCAN_ROUNDS 1000

void plant_carve(Plant *self, const Layout *layout, PlantHost host, Arena *state, Arena *scratch) {

    *self = (Plant){.layout = layout, .host = host};
    self->line = arena_take(state, 1, sizeof *self->line);
    self->sources = arena_take(state, layout->wire_count, sizeof *self->sources);
    self->values = arena_take(state, layout->wire_count, sizeof *self->values);
    self->forced = arena_take(state, layout->wire_count, sizeof *self->forced);
    self->memories = arena_take(state, layout->memories_size, 1);
    self->blocks = arena_take(state, layout->block_count, sizeof *self->blocks);
    self->signals = arena_take(state, 2 * ((size_t)layout->block_count + 1), sizeof *self->signals);
    self->crossings = arena_take(state, layout->crossing_count, sizeof *self->crossings);
    self->bodies = arena_take(state, layout->body_count, sizeof *self->bodies);
    self->approaches = arena_take(state, (size_t)layout->train_count * layout->approach_window,
                                  sizeof *self->approaches);
    self->faults = arena_take(state, layout->fault_count, sizeof *self->faults);
    self->taps = arena_take(state, layout->tap_count, sizeof *self->taps);
    self->in_flight_slots =
        arena_take(state, layout->in_flight_count, sizeof *self->in_flight_slots);
    self->scans = worklist_carve(scratch, layout_controller_count(layout));
    self->drivers = worklist_carve(scratch, layout->body_count);
    self->scan_outputs = arena_take(scratch, layout->most_slots, sizeof *self->scan_outputs);
}

uint32_t plant_timer_count(const Layout *layout, PlantTimer kind) {
    const uint32_t counts[PLANT_TIMER_KINDS] = {[TIMER_EFFECT] = layout->fault_count,
                                                [TIMER_BARRIER] = layout->crossing_count,
                                                [TIMER_OFFICE] = layout->crossing_count,
                                                [TIMER_ATTENDANT] = layout->crossing_count,
                                                [TIMER_IN_FLIGHT] = layout->in_flight_count,
                                                [TIMER_SCAN] = layout_controller_count(layout),
                                                [TIMER_BODY] = layout->body_count,
                                                [TIMER_COLLISION] = layout->body_count,
                                                [TIMER_DISPATCHER] = 2};
    return counts[kind];
}

static void start_wires(Plant *self) {
    const Layout *layout = self->layout;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const Controller *controller = layout_controller(layout, i);
        for (uint32_t slot = 0; slot < controller->slot_count; slot++) {
            const uint32_t wire = controller_wire(controller, slot);
            self->sources[wire] = self->values[wire] = controller_point(controller, slot)->idle;
        }
        worklist_add(&self->scans, i);
    }
    for (uint32_t tap = 0; tap < layout->first_tap[layout->fault_count]; tap++) {
        const uint16_t idle = self->values[layout->taps[tap].wire];
        self->taps[tap] = (TapState){idle, idle};
    }
    for (uint32_t i = 0; i < 2 * (layout->block_count + 1); i++) {
        const uint16_t lamp = self->values[plant_signal_wire(layout, (Side)(i % 2), i / 2)];
        self->signals[i] = (SignalState){aspect_permits(lamp) ? NEVER : 0, NO_INDEX};
    }
}

void plant_start(Plant *self) {
    const Layout *layout = self->layout;
    self->line->lowest_body = self->line->highest_body = NO_INDEX;
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        self->crossings[i].hand_train = NO_INDEX;
    }
    for (uint32_t i = 0; i < layout->fault_count; i++) {
        self->faults[i].activated_us = NEVER;
        self->faults[i].held_in_flight = NO_INDEX;
    }
    for (uint32_t i = 0; i < layout->body_count; i++) {
        Body *body = &self->bodies[i];
        body->length_m = layout->trains[i].length_m;
        body->axles = layout->trains[i].axles;
        body->activity = EVENT_STOPS;
        body->departed_us = body->arrived_us = NEVER;
        body->lower = body->higher = body->restricted = body->next_watcher = NO_INDEX;
    }
    start_wires(self);
    wire_start_followers(self);
    station_start(self);
    body_call_next(self, SIDE_FIRST);
    body_call_next(self, SIDE_SECOND);
}

void plant_advance(Plant *self, int64_t now_us) {
    assert(now_us >= self->line->now_us);
    self->line->now_us = now_us;
}

static void in_flight_due(Plant *self, uint32_t index) {
    const InFlight in_flight = in_flight_take(self, index);
    if (in_flight.kind == IN_FLIGHT_WIRE) {
        effect_delayed_value_due(self, in_flight);
    } else {
        radio_in_flight_due(self, in_flight);
    }
}

static void effect_due(Plant *self, uint32_t fault) {
    self->layout->faults[fault].mode->expired(self, fault);
}

static void scan_due(Plant *self, uint32_t controller) {
    worklist_add(&self->scans, controller);
}

static void dispatcher_due(Plant *self, uint32_t index) {
    (void)index;
    dispatcher_review(self);
}

void plant_fire(Plant *self, PlantTimer kind, uint32_t index) {
    static void (*const HANDLERS[PLANT_TIMER_KINDS])(Plant *, uint32_t) = {
        [TIMER_EFFECT] = effect_due,        [TIMER_BARRIER] = barrier_arrives,
        [TIMER_OFFICE] = office_repairs,    [TIMER_ATTENDANT] = plant_send_attendant,
        [TIMER_IN_FLIGHT] = in_flight_due,  [TIMER_SCAN] = scan_due,
        [TIMER_BODY] = body_timer,          [TIMER_COLLISION] = collision_happens,
        [TIMER_DISPATCHER] = dispatcher_due};
    HANDLERS[kind](self, index);
}

static void scan(Plant *self, uint32_t controller) {
    const Controller *scanned = layout_controller(self->layout, controller);
    const uint16_t *in = &self->values[scanned->first_wire];
    uint16_t *out = self->scan_outputs;
    memcpy(out, &self->sources[scanned->first_wire], scanned->first_field * sizeof *out);
    arm(self, TIMER_SCAN, controller, self->host.scan(self->host.context, controller, in, out));
    plant_set_outputs(self, controller, out);
}

void plant_settle(Plant *self) {
    uint64_t scans_left = (uint64_t)SCAN_ROUNDS * layout_controller_count(self->layout);
    while (self->scans.count + self->drivers.count > 0) {
        const uint32_t controller = worklist_take(&self->scans);
        if (controller == NO_INDEX) {
            driver_act(self, worklist_take(&self->drivers));
        } else if (scans_left > 0) {
            scans_left--;
            scan(self, controller);
        } else {
            jam(self, JAM_OSCILLATION, controller);
        }
    }
}

void plant_restart(Plant *self, uint32_t controller) {
    const Controller *restarted = layout_controller(self->layout, controller);
    emit(self, EVENT_RESTART, controller, NO_INDEX, 0);
    if (restarted->type->restart != NULL) {
        restarted->type->restart(self, restarted);
    } else {
        wire_pulse(self, controller, controller_common_slot(restarted, COMMON_RESTART_COUNT));
    }
}

bool plant_is_safe_state(const Plant *self) {
    return !plant_value(self, layout_station(self->layout, SIDE_FIRST), STATION_IN_SERVICE) ||
           !plant_value(self, layout_station(self->layout, SIDE_SECOND), STATION_IN_SERVICE);
}
