#include "plant/core/plant.h"

#include <assert.h>
#include <string.h>

#include "plant/fault/effects.h"

/* Scans of each controller, on average, after which one instant is taken to be an oscillation. */
#define SCAN_ROUNDS 1000

static void write_memories(const StateArray *array, StateWriter *out) {
    const Plant *plant = array->owner;
    const int64_t now_us = out->view.now_us;
    void *copy = state_write_aligned_room(out, array->count);
    memcpy(copy, array->items, array->count);
    const bool relative = controllers_make_times_relative(plant->layout, copy, now_us);
    state_write_number(out, relative ? NEVER : now_us);
}

static int64_t next_silent_deadline_us(const StateArray *array, const StateView *view) {
    const Plant *plant = array->owner;
    return controllers_silent_deadline_us(plant->layout, array->items, view->now_us);
}

// clang-format off
static const StateType LINE_STATE_TYPE = {
  STATE_STRUCT(LineState,
    STATE_FIELD(LineState, now_us, CONVERTED), /* by the encoder, as far as the time of day matters */
    STATE_INNER(LineState, stations, STATION_STATE_TYPE),
    STATE_FIELD(LineState, direction, EXACT),
    STATE_FIELD(LineState, blocks_not_clear, EXACT),
    STATE_FIELD(LineState, lowest_body, EXACT),
    STATE_FIELD(LineState, highest_body, EXACT),
    STATE_FIELD(LineState, trains_finished, EXACT),
    STATE_FIELD(LineState, broken_rails, IGNORED), /* follows from which faults are present */
    STATE_FIELD(LineState, jam, EXACT),
    STATE_FIELD(LineState, jam_entity, HISTORY)),
};
static const StateType WIRE_STATE_TYPE = {STATE_SCALAR(uint16_t, EXACT)};
static const StateType FORCED_STATE_TYPE = {STATE_SCALAR(bool, EXACT)};
static const StateType MEMORIES_STATE_TYPE = {
  STATE_SCALAR(char, CONVERTED),
  .write = write_memories,
  .next_deadline_us = next_silent_deadline_us,
};
// clang-format on

void plant_carve(Plant *self, const Layout *layout, PlantHost host, StateArena *state,
                 Arena *scratch) {
    *self = (Plant){.layout = layout, .host = host};
    self->line = state_take(state, self, 1, sizeof *self->line, &LINE_STATE_TYPE);
    self->sources =
        state_take(state, self, layout->wire_count, sizeof *self->sources, &WIRE_STATE_TYPE);
    self->values =
        state_take(state, self, layout->wire_count, sizeof *self->values, &WIRE_STATE_TYPE);
    self->forced =
        state_take(state, self, layout->wire_count, sizeof *self->forced, &FORCED_STATE_TYPE);
    self->memories = state_take(state, self, layout->memories_size, 1, &MEMORIES_STATE_TYPE);
    self->blocks =
        state_take(state, self, layout->block_count, sizeof *self->blocks, &BLOCK_STATE_TYPE);
    self->signals = state_take(state, self, 2 * ((size_t)layout->block_count + 1),
                               sizeof *self->signals, &SIGNAL_STATE_TYPE);
    self->crossings = state_take(state, self, layout->crossing_count, sizeof *self->crossings,
                                 &CROSSING_STATE_TYPE);
    self->bodies =
        state_take(state, self, layout->body_count, sizeof *self->bodies, &BODY_STATE_TYPE);
    self->approaches =
        state_take(state, self, (size_t)layout->train_count * layout->approach_window,
                   sizeof *self->approaches, &APPROACH_STATE_TYPE);
    self->faults =
        state_take(state, self, layout->fault_count, sizeof *self->faults, &FAULT_STATE_TYPE);
    self->taps = state_take(state, self, layout->tap_count, sizeof *self->taps, &TAP_STATE_TYPE);
    self->in_flight_slots = state_take(state, self, layout->in_flight_count,
                                       sizeof *self->in_flight_slots, &IN_FLIGHT_STATE_TYPE);
    self->scans = worklist_carve(scratch, layout_controller_count(layout));
    self->drivers = worklist_carve(scratch, layout->body_count);
    self->scan_outputs = arena_take(scratch, layout->most_slots, sizeof *self->scan_outputs);
}

int64_t plant_dated_until_us(const Layout *layout) {
    int64_t last_us = 0;
    for (uint32_t i = 0; i < layout->train_count; i++) {
        last_us = later_of(last_us, layout->trains[i].depart_us);
    }
    return last_us;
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
        self->signals[i] = (SignalState){aspect_permits(lamp) ? NEVER : 0, NO_INDEX, 0};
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

int64_t plant_scan_reference(Plant *self, uint32_t controller, const uint16_t *in, uint16_t *out) {
    return controller_scan(self->layout, controller, self->memories, in, out, plant_now_us(self));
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
