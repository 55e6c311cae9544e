/* Trains and lost wagons moving along the line, from one landmark to the next. */
#include <math.h>

#include "plant/core/internal.h"

/* Where the body's front is when something happens, and what. */
typedef struct {
    double distance_m;
    void (*reached)(Plant *plant, uint32_t index);
} Landmark;

static void tell(Plant *plant, EventKind kind, uint32_t index, uint32_t object, uint32_t value) {
    emit(plant, kind, layout_train(plant->layout, index), object, value);
}

double plant_front_m(const Plant *self, uint32_t body, int64_t at_us) {
    return layout_position(self->layout, side_of(self, body),
                           motion_distance_m(&self->bodies[body].motion, at_us));
}

bool plant_body_in_block(const Plant *self, uint32_t body, uint32_t block) {
    const uint32_t step = layout_block_on(self->layout, side_of(self, body), block);
    return step < self->bodies[body].front_step && step + 1 >= self->bodies[body].rear_step;
}

bool plant_body_on_crossing(const Plant *self, uint32_t body, uint32_t crossing) {
    const uint32_t order = layout_crossing_on(self->layout, side_of(self, body), crossing);
    return order < self->bodies[body].crossings_entered &&
           order >= self->bodies[body].crossings_left;
}

uint32_t plant_trains_in_block(const Plant *self, uint32_t block, uint32_t bodies[2]) {
    uint32_t count = 0;
    uint32_t owner = NO_INDEX;
    uint32_t left = self->blocks[block].bodies;
    bodies[0] = bodies[1] = NO_INDEX;
    for (uint32_t i = self->line->lowest_body; i != NO_INDEX && left > 0;
         i = self->bodies[i].higher) {
        if (!plant_body_in_block(self, i, block)) {
            continue;
        }
        left--;
        if (self->layout->trains[i].owner != owner) {
            owner = self->layout->trains[i].owner;
            bodies[count++ > 0] = i;
        }
    }
    return count;
}

bool plant_has_motion(const Plant *self) {
    for (uint32_t i = 0; i < self->layout->body_count; i++) {
        if (!motion_stands(&self->bodies[i].motion)) {
            return true;
        }
    }
    return false;
}

void bodies_review_all(Plant *plant) {
    for (uint32_t i = plant->line->lowest_body; i != NO_INDEX; i = plant->bodies[i].higher) {
        worklist_add(&plant->drivers, i);
    }
}

void body_call_next(Plant *plant, Side side) {
    const Path *path = &plant->layout->paths[side];
    const uint32_t head = plant->line->stations[side].queue_head;
    if (head < path->queue_count) {
        const int64_t wait_us =
            plant->layout->trains[path->queue[head]].depart_us - plant_now_us(plant);
        arm_in(plant, TIMER_BODY, path->queue[head], wait_us > 0 ? wait_us : 0);
    }
}

static void depart(Plant *plant, uint32_t train) {
    plant->bodies[train].phase = PHASE_RUNNING;
    plant->bodies[train].departed_us = plant_now_us(plant);
    onboard_start(plant, train);
    if (side_of(plant, train) == SIDE_FIRST) {
        line_order_insert(plant, train, NO_INDEX, plant->line->lowest_body);
    } else {
        line_order_insert(plant, train, plant->line->highest_body, NO_INDEX);
    }
}

static void front_passes_signal(Plant *plant, uint32_t index) {
    const Layout *layout = plant->layout;
    Body *body = &plant->bodies[index];
    const uint32_t step = body->front_step;
    const uint32_t entered = plant_signal_owner(layout, side_of(plant, index), step);
    const uint16_t aspect = plant->values[plant_signal_wire(layout, side_of(plant, index), step)];
    if (index < layout->train_count) {
        driver_passes_signal(plant, index, aspect);
    }
    body->front_step++;
    if (step == 0) {
        depart(plant, index);
    }
    tell(plant, EVENT_ENTERS, index, entered, aspect);
    if (step < layout->block_count) {
        plant->blocks[entered].bodies++;
        detector_count(plant, entered, (int32_t)body->axles);
    }
}

static void rear_passes_signal(Plant *plant, uint32_t index) {
    const Layout *layout = plant->layout;
    Body *body = &plant->bodies[index];
    const Side side = side_of(plant, index);
    const uint32_t step = body->rear_step++;
    if (step == 0) {
        tell(plant, EVENT_LEAVES, index, layout_station(layout, side), 0);
        plant->line->stations[side].queue_head++;
        body_call_next(plant, side);
        coupling_review(plant, index);
        return;
    }
    const uint32_t block = layout_block_on(layout, side, step - 1);
    if (step == layout->block_count) {
        line_order_remove(plant, index);
    }
    plant->blocks[block].bodies--;
    tell(plant, EVENT_LEAVES, index, block, 0);
    detector_count(plant, block, -(int32_t)body->axles);
}

static uint32_t crossing_at(const Plant *plant, uint32_t index, uint32_t order) {
    return layout_crossing_on(plant->layout, side_of(plant, index), order);
}

static void front_enters_crossing(Plant *plant, uint32_t index) {
    if (index < plant->layout->train_count) {
        onboard_enters_crossing(plant, index);
    }
    const uint32_t crossing = crossing_at(plant, index, plant->bodies[index].crossings_entered++);
    plant->crossings[crossing].bodies++;
    tell(plant, EVENT_ENTERS_CROSSING, index, layout_crossing(plant->layout, crossing), 0);
}

static void rear_leaves_crossing(Plant *plant, uint32_t index) {
    const uint32_t crossing = crossing_at(plant, index, plant->bodies[index].crossings_left++);
    tell(plant, EVENT_LEAVES_CROSSING, index, layout_crossing(plant->layout, crossing), 0);
    crossing_vacated_by(plant, crossing, index);
}

static void rear_passes_sensor(Plant *plant, uint32_t index) {
    crossing_passage(plant, crossing_at(plant, index, plant->bodies[index].sensors_passed++));
}

/* The first present break that the body has not left behind, or NO_INDEX. */
static uint32_t next_break(const Plant *plant, uint32_t index, double *distance_m) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[index];
    const double rear_m = motion_distance_m(&body->motion, plant_now_us(plant)) - body->length_m;
    const Lookup *faults = &layout->entity_faults;
    uint32_t found = NO_INDEX;
    *distance_m = INFINITY;
    for (uint32_t step = body->rear_step > 0 ? body->rear_step - 1 : 0;
         step < body->front_step && step < layout->block_count; step++) {
        const uint32_t block = layout_block_on(layout, side_of(plant, index), step);
        for (uint32_t i = faults->first[block]; i < faults->first[block + 1]; i++) {
            const FaultSpec *fault = &layout->faults[faults->item[i]];
            const double break_m = layout_position(
                layout, side_of(plant, index), layout->blocks[block].start_m + fault->position_m);
            if (fault->mode->effect == FAULT_EFFECT_BROKEN_RAIL &&
                plant->faults[faults->item[i]].present && break_m > rear_m &&
                break_m < *distance_m) {
                *distance_m = break_m;
                found = faults->item[i];
            }
        }
    }
    return found;
}

static void runs_onto_break(Plant *plant, uint32_t index) {
    double distance_m = 0;
    const uint32_t fault = next_break(plant, index, &distance_m);
    const double speed_mps = motion_speed_mps(&plant->bodies[index].motion, plant_now_us(plant));
    fault_activate(plant, fault);
    tell(plant, EVENT_DERAILS, index, plant->layout->faults[fault].entity,
         (uint32_t)lround(speed_mps * 1000));
    body_wreck(plant, index);
}

static void consider(Landmark *nearest, double distance_m, void (*reached)(Plant *, uint32_t)) {
    if (distance_m < nearest->distance_m) {
        *nearest = (Landmark){distance_m, reached};
    }
}

static double far_edge_m(const Plant *plant, uint32_t index, uint32_t order) {
    return layout_crossing_edge_m(plant->layout, side_of(plant, index), order) +
           plant->layout->crossings[crossing_at(plant, index, order)].width_m;
}

/* Of two landmarks at one place, the one considered first comes first. */
static Landmark next_landmark(const Plant *plant, uint32_t index) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[index];
    const Side side = side_of(plant, index);
    const double *signal_m = layout->paths[side].signal_m;
    Landmark nearest = {INFINITY, NULL};
    if (body->rear_step < body->front_step) {
        consider(&nearest, signal_m[body->rear_step] + body->length_m, rear_passes_signal);
    }
    if (body->front_step <= layout->block_count) {
        if (!body->sighted && index < layout->train_count) {
            consider(&nearest, signal_m[body->front_step] - layout->sighting_m, driver_sights);
        }
        consider(&nearest, signal_m[body->front_step], front_passes_signal);
    }
    if (body->crossings_entered < layout->crossing_count) {
        consider(&nearest, layout_crossing_edge_m(layout, side, body->crossings_entered),
                 front_enters_crossing);
    }
    if (body->crossings_left < body->crossings_entered) {
        consider(&nearest, far_edge_m(plant, index, body->crossings_left) + body->length_m,
                 rear_leaves_crossing);
    }
    if (body->sensors_passed < body->crossings_left) {
        consider(&nearest,
                 far_edge_m(plant, index, body->sensors_passed) + SENSOR_DISTANCE_M +
                     body->length_m,
                 rear_passes_sensor);
    }
    double break_m = INFINITY;
    if (plant->line->broken_rails > 0 && !motion_stands(&body->motion) &&
        next_break(plant, index, &break_m) != NO_INDEX) {
        consider(&nearest, break_m, runs_onto_break);
    }
    return nearest;
}

static int64_t landmark_us(const Body *body, Landmark landmark) {
    return landmark.reached != NULL ? motion_passes_us(&body->motion, landmark.distance_m) : NEVER;
}

void body_timer(Plant *plant, uint32_t body) {
    Body *state = &plant->bodies[body];
    if (state->phase == PHASE_WAITING) {
        state->phase = PHASE_READY;
        tell(plant, EVENT_READY, body, layout_station(plant->layout, side_of(plant, body)), 0);
        dispatcher_notify(plant);
    }
    while (state->phase != PHASE_WRECKED) {
        const Landmark landmark = next_landmark(plant, body);
        if (landmark.reached == NULL || landmark_us(state, landmark) > plant_now_us(plant)) {
            break;
        }
        landmark.reached(plant, body);
    }
    worklist_add(&plant->drivers, body);
}

void body_schedule(Plant *plant, uint32_t body, int64_t wake_us) {
    const Body *state = &plant->bodies[body];
    const int64_t at_us = earlier_of(earlier_of(wake_us, motion_ends_us(&state->motion)),
                                     landmark_us(state, next_landmark(plant, body)));
    arm(plant, TIMER_BODY, body, at_us > plant_now_us(plant) ? at_us : plant_now_us(plant));
}

void body_move(Plant *plant, uint32_t body, Motion motion, EventKind activity) {
    Body *state = &plant->bodies[body];
    const bool same_kind =
        activity == state->activity && motion.acceleration_mps2 == state->motion.acceleration_mps2;
    if (same_kind && motion.end_speed_mps == state->motion.end_speed_mps) {
        return;
    }
    state->motion = motion;
    state->activity = activity;
    const double front_m = plant_front_m(plant, body, plant_now_us(plant));
    tell(plant, activity, body, (uint32_t)(int32_t)lround(front_m * 100),
         (uint32_t)lround(motion.speed_mps * 1000));
    if (body_on_line(state, plant->layout)) {
        collision_review(plant, body);
    }
}

static void stop_dead(Plant *plant, uint32_t body, BodyPhase phase) {
    const int64_t now_us = plant_now_us(plant);
    Body *state = &plant->bodies[body];
    state->phase = phase;
    plant->line->trains_finished += body < plant->layout->train_count;
    body_move(plant, body, (Motion){now_us, motion_distance_m(&state->motion, now_us), 0, 0, 0},
              EVENT_STOPS);
    arm(plant, TIMER_BODY, body, NEVER);
}

void body_wreck(Plant *plant, uint32_t body) {
    if (plant->bodies[body].phase != PHASE_WRECKED) {
        stop_dead(plant, body, PHASE_WRECKED);
    }
}

void body_finish(Plant *plant, uint32_t body, BodyPhase phase) {
    Body *state = &plant->bodies[body];
    const uint32_t station = layout_station(plant->layout, side_opposite(side_of(plant, body)));
    if (body_on_line(state, plant->layout)) {
        rear_passes_signal(plant, body);
    }
    state->arrived_us = phase == PHASE_ARRIVED ? plant_now_us(plant) : NEVER;
    tell(plant, phase == PHASE_ARRIVED ? EVENT_ARRIVES : EVENT_OVERRUNS, body, station, 0);
    stop_dead(plant, body, phase);
}

/* ---- For a search */

/* Where a body stands is rounded to a millimetre, and since when does not matter. */
static void write_bodies(const StateArray *array, StateWriter *out) {
    const Body *bodies = array->items;
    for (const Body *body = bodies; body < bodies + array->count; body++) {
        const Motion *motion = &body->motion;
        const bool stands = motion_stands(motion);
        const double distance = stands ? round(motion->distance_m * 1000) : motion->distance_m;
        state_write(out, &distance, sizeof distance);
        state_write_age(out, stands ? NEVER : motion->since_us, NEVER);
        state_write_flag(out, body->departed_us != NEVER);
        state_write_flag(out, body->caught_out && out->view.caught_out);
    }
}

// clang-format off
const StateType BODY_STATE_TYPE = {
  STATE_STRUCT(Body,
    STATE_FIELD(Body, motion.since_us, CONVERTED),
    STATE_FIELD(Body, motion.distance_m, CONVERTED),
    STATE_FIELD(Body, motion.speed_mps, EXACT),
    STATE_FIELD(Body, motion.acceleration_mps2, EXACT),
    STATE_FIELD(Body, motion.end_speed_mps, EXACT),
    STATE_FIELD(Body, length_m, EXACT),
    STATE_FIELD(Body, departed_us, CONVERTED),
    STATE_FIELD(Body, arrived_us, HISTORY),
    STATE_FIELD(Body, phase, EXACT),
    STATE_FIELD(Body, activity, EXACT),
    STATE_FIELD(Body, axles, EXACT),
    STATE_FIELD(Body, front_step, EXACT),
    STATE_FIELD(Body, rear_step, EXACT),
    STATE_FIELD(Body, crossings_entered, EXACT),
    STATE_FIELD(Body, crossings_left, EXACT),
    STATE_FIELD(Body, sensors_passed, EXACT),
    STATE_FIELD(Body, lower, EXACT),
    STATE_FIELD(Body, higher, EXACT),
    STATE_FIELD(Body, authority_us, CONVERTED), /* with the signals */
    STATE_FIELD(Body, authority, EXACT),
    STATE_FIELD(Body, restricted, EXACT),
    STATE_FIELD(Body, next_watcher, EXACT),
    STATE_FIELD(Body, seen, EXACT),
    STATE_FIELD(Body, sighted, EXACT),
    STATE_FIELD(Body, caught_out, CONVERTED),
    STATE_FIELD(Body, tripped, EXACT),
    STATE_FIELD(Body, spare, EXACT)),
  .write = write_bodies,
};
// clang-format on
