#include "viz/panel/frame.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool frame_init(Frame *self, const Layout *layout) {
    /* One to spare, so that an empty array is not mistaken for a failure. */
    *self = (Frame){
        .speed = 1,
        .blocks = calloc(layout->block_count, sizeof *self->blocks),
        .crossings = calloc(layout->crossing_count + 1, sizeof *self->crossings),
        .controllers = calloc(layout_controller_count(layout), sizeof *self->controllers),
        .values = calloc(layout->wire_count, sizeof *self->values),
        .sources = calloc(layout->wire_count, sizeof *self->sources),
        .forced = calloc(layout->wire_count, sizeof *self->forced),
        .bodies = calloc(layout->body_count + 1, sizeof *self->bodies),
        .faults = calloc(layout->fault_count + 1, sizeof *self->faults),
        .flights = calloc(layout->in_flight_count + 1, sizeof *self->flights),
    };
    if (!self->blocks || !self->crossings || !self->controllers || !self->values ||
        !self->sources || !self->forced || !self->bodies || !self->faults || !self->flights) {
        return false;
    }
    for (uint32_t wire = 0; wire < layout->wire_count; wire++) {
        self->values[wire] = self->sources[wire] = layout_point(layout, wire)->idle;
    }
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        const uint32_t first = wire_of(layout, i, 0);
        self->controllers[i] = (ControllerFrame){.values = &self->values[first],
                                                 .sources = &self->sources[first],
                                                 .forced = &self->forced[first]};
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        self->crossings[i].train = NO_INDEX;
    }
    return true;
}

void frame_release(Frame *self) {
    free(self->blocks);
    free(self->crossings);
    free(self->controllers);
    free(self->values);
    free(self->sources);
    free(self->forced);
    free(self->bodies);
    free(self->faults);
    free(self->flights);
    *self = (Frame){0};
}

/* Follows a train's braking curve from `distance_m`, with the line's gradients, until the speed has
 * changed by `speed_mps`: onwards to where it stops, or backwards to where it must start. */
static double follow_braking_m(const Layout *layout, const TrainSpec *train, double distance_m,
                               double speed_mps, bool onwards) {
    const double *signal_m = layout->paths[train->from].signal_m;
    const uint32_t block =
        layout_block_at(layout, layout_position(layout, train->from, distance_m));
    double left = speed_mps * speed_mps;
    for (uint32_t step = layout_block_on(layout, train->from, block);; step += onwards ? 1 : -1U) {
        const double slope_mps2 = GRAVITY_MPS2 * layout_gradient_on(layout, train->from, step);
        const double rate_mps2 = 2 * fmax(train->braking_mps2 + slope_mps2, 1e-3);
        const bool last = step == (onwards ? layout->block_count : 0);
        const double room_m = onwards && !last ? fmax(signal_m[step + 1] - distance_m, 0)
                                               : distance_m - signal_m[step];
        if (last || left <= rate_mps2 * room_m) {
            return distance_m + (onwards ? left : -left) / rate_mps2;
        }
        left -= rate_mps2 * room_m;
        distance_m += onwards ? room_m : -room_m;
    }
}

static bool can_brake(const Plant *plant, uint32_t body) {
    const Layout *layout = plant->layout;
    const Lookup *faults = &layout->entity_faults;
    const uint32_t entity = layout_train(layout, body);
    for (uint32_t i = faults->first[entity]; i < faults->first[entity + 1]; i++) {
        if (plant->faults[faults->item[i]].present &&
            layout->faults[faults->item[i]].mode->effect == FAULT_EFFECT_BRAKE_FAILS) {
            return false;
        }
    }
    return true;
}

static void capture_body(Frame *self, const Plant *plant, uint32_t index) {
    const Layout *layout = plant->layout;
    const TrainSpec *spec = &layout->trains[index];
    const Body *body = &plant->bodies[index];
    const double distance_m = motion_distance_m(&body->motion, self->now_us);
    const double speed_mps = motion_speed_mps(&body->motion, self->now_us);
    const double reach_m =
        can_brake(plant, index) ? follow_braking_m(layout, spec, distance_m, speed_mps, true) : NAN;
    self->bodies[self->body_count++] = (BodyFrame){
        .body = index,
        .phase = body->phase,
        .activity = (EventKind)body->activity,
        .tripped = body->tripped,
        .front_m = layout_position(layout, spec->from, distance_m),
        .rear_m = layout_position(layout, spec->from, distance_m - body->length_m),
        .reach_m = layout_position(layout, spec->from, reach_m),
        .speed_mps = speed_mps,
    };
}

static void capture_bodies(Frame *self, const Plant *plant) {
    const Layout *layout = plant->layout;
    memset(self->stations, 0, sizeof self->stations);
    self->body_count = 0;
    for (uint32_t i = 0; i < layout->body_count; i++) {
        const BodyPhase phase = plant->bodies[i].phase;
        const Side from = layout->trains[i].from;
        if (phase == PHASE_READY || phase == PHASE_RUNNING || phase == PHASE_WRECKED) {
            capture_body(self, plant, i);
        }
        if (i < layout->train_count) {
            self->stations[from].to_depart += phase == PHASE_WAITING || phase == PHASE_READY;
            self->stations[side_opposite(from)].arrived += phase == PHASE_ARRIVED;
        }
    }
}

static void capture_markers(CrossingFrame *shown, const Plant *plant, uint32_t crossing,
                            const BodyFrame *train) {
    const Layout *layout = plant->layout;
    const TrainSpec *spec = &layout->trains[train->body];
    const Approach *approach = plant_approach(plant, train->body, crossing);
    const uint32_t order = layout_crossing_on(layout, spec->from, crossing);
    const double stop_m = layout_crossing_edge_m(layout, spec->from, order) - STAND_OFF_M;
    const double distances_m[MARKER_COUNT] = {
        approach->secure_m, approach->status_m,
        follow_braking_m(layout, spec, stop_m, train->speed_mps, false)};
    shown->train = train->body;
    for (size_t i = 0; i < MARKER_COUNT; i++) {
        shown->markers_m[i] = layout_position(layout, spec->from, fmax(distances_m[i], 0));
    }
}

static void capture_crossing(Frame *self, const Plant *plant, uint32_t crossing) {
    const double road_m = plant->layout->crossings[crossing].at_m;
    const BodyFrame *nearest = NULL;
    for (const BodyFrame *body = self->bodies; body < self->bodies + self->body_count; body++) {
        if (plant_approach(plant, body->body, crossing) != NULL &&
            (nearest == NULL || fabs(body->front_m - road_m) < fabs(nearest->front_m - road_m))) {
            nearest = body;
        }
    }
    self->crossings[crossing] = (CrossingFrame){
        .barrier = plant->crossings[crossing].barrier,
        .lowered = plant_barrier_lowered(plant, crossing, self->now_us),
        .train = NO_INDEX,
    };
    if (nearest != NULL) {
        capture_markers(&self->crossings[crossing], plant, crossing, nearest);
    }
}

static void capture_controllers(Frame *self, const Plant *plant, const RunStatus *status) {
    const Layout *layout = plant->layout;
    memcpy(self->values, plant->values, layout->wire_count * sizeof *self->values);
    memcpy(self->sources, plant->sources, layout->wire_count * sizeof *self->sources);
    memcpy(self->forced, plant->forced, layout->wire_count * sizeof *self->forced);
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        ControllerFrame *controller = &self->controllers[i];
        controller->alarms = plant_alarms(plant, i);
        controller->any_forced =
            memchr(controller->forced, 1, layout_slot_count(layout, i)) != NULL;
        controller->device = status->devices != NULL ? status->devices[i] : (ViewDevice){0};
    }
}

void frame_capture(Frame *self, const Plant *plant, int64_t now_us, const RunStatus *status) {
    const Layout *layout = plant->layout;
    self->started = true;
    self->now_us = now_us;
    self->speed = status->speed;
    self->paused = status->paused;
    self->direction = plant->line->direction;
    self->safe_state = plant_is_safe_state(plant);
    capture_controllers(self, plant, status);
    capture_bodies(self, plant);
    for (uint32_t i = 0; i < layout->block_count; i++) {
        const BlockState *block = &plant->blocks[i];
        self->blocks[i] = (BlockFrame){block->bodies, block->axles, block->unsure_spells > 0};
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        capture_crossing(self, plant, i);
    }
    self->fault_count = self->flight_count = 0;
    self->known_faults = layout_faults_in_use(layout);
    for (uint32_t i = 0; i < self->known_faults; i++) {
        const FaultState *fault = &plant->faults[i];
        if (fault->present) {
            self->faults[self->fault_count++] =
                (FaultFrame){i, fault->since_us, fault->activated_now};
        }
    }
    for (uint32_t i = 0; i < layout->in_flight_count; i++) {
        if (plant->in_flight_slots[i].kind == IN_FLIGHT_RADIO) {
            self->flights[self->flight_count++] = plant->in_flight_slots[i];
        }
    }
}

const BodyFrame *frame_body(const Frame *self, uint32_t body) {
    for (uint32_t i = 0; i < self->body_count; i++) {
        if (self->bodies[i].body == body) {
            return &self->bodies[i];
        }
    }
    return NULL;
}

double frame_place_m(const Frame *self, const Layout *layout, uint32_t entity) {
    if (entity >= layout_train(layout, 0)) {
        const BodyFrame *body = frame_body(self, entity - layout_train(layout, 0));
        return body != NULL ? body->front_m : NAN;
    }
    if (!layout_is_station(layout, entity)) {
        return layout_controller_at_m(layout, entity);
    }
    return entity == layout_station(layout, SIDE_FIRST) ? -STAND_OFF_M
                                                        : layout->length_m + STAND_OFF_M;
}
