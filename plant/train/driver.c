/* The driver: knows the line and the aspects seen, never where other trains are, and runs as fast
 * as still lets the train stop wherever those aspects leave a stop possible. */
#include <math.h>

#include "plant/core/internal.h"

/* A speed this close to the one wanted is taken as it. */
#define SPEED_TOLERANCE_MPS 1e-3

/* However much the odometer over-reads, the driver makes this much headway. */
#define CRAWL_MPS 1.0

static SignalState *signal_at(Plant *plant, Side side, uint32_t step) {
    return &plant->signals[2 * step + side];
}

void driver_lamp_changed(Plant *plant, Side side, uint32_t step) {
    SignalState *signal = signal_at(plant, side, step);
    const bool permits =
        aspect_permits(plant->values[plant_signal_wire(plant->layout, side, step)]);
    signal->stop_since_us =
        permits ? NEVER : earlier_of(signal->stop_since_us, plant_now_us(plant));
    for (uint32_t train = signal->first_watcher; train != NO_INDEX;
         train = plant->bodies[train].next_watcher) {
        worklist_add(&plant->drivers, train);
    }
}

void driver_sights(Plant *plant, uint32_t train) {
    Body *body = &plant->bodies[train];
    SignalState *signal = signal_at(plant, side_of(plant, train), body->front_step);
    body->sighted = true;
    body->seen = ASPECT_COUNT;
    body->next_watcher = signal->first_watcher;
    signal->first_watcher = train;
}

/* How many signals, starting with this one, an aspect promises will not be at stop. */
static uint32_t promise_of(uint16_t aspect, AspectRule rule) {
    switch (aspect) {
    case ASPECT_S5:
        return 1;
    case ASPECT_S3:
    case ASPECT_S4:
        return 2;
    case ASPECT_S2:
        return rule.three_aspect ? 2 : 3;
    default:
        return 0;
    }
}

static void look(Plant *plant, uint32_t train) {
    const Layout *layout = plant->layout;
    Body *body = &plant->bodies[train];
    const Side side = side_of(plant, train);
    const uint32_t step = body->front_step;
    const uint16_t aspect = plant->values[plant_signal_wire(layout, side, step)];
    if (aspect != body->seen) {
        body->seen = aspect;
        emit(plant, EVENT_SEES, layout_train(layout, train), plant_signal_owner(layout, side, step),
             aspect);
    }
    const uint32_t authority = step + promise_of(aspect, layout->rule);
    if (authority < body->authority && authority <= layout->block_count) {
        const int64_t stop_since_us = signal_at(plant, side, authority)->stop_since_us;
        body->caught_out = stop_since_us != NEVER && stop_since_us >= body->authority_us &&
                           reach_from_now(plant, train, 0).c0 >
                               reach_at(plant, train, layout->paths[side].signal_m[authority], 0);
    } else if (authority > body->authority) {
        body->caught_out = false;
    }
    body->authority = authority;
    body->authority_us = plant_now_us(plant);
    if (aspect == ASPECT_S4) {
        body->restricted = step + 1;
    } else if (body->restricted != step) {
        body->restricted = NO_INDEX;
    }
}

void driver_passes_signal(Plant *plant, uint32_t train, uint16_t aspect) {
    Body *body = &plant->bodies[train];
    look(plant, train);
    uint32_t *link = &signal_at(plant, side_of(plant, train), body->front_step)->first_watcher;
    while (*link != train) {
        link = &plant->bodies[*link].next_watcher;
    }
    *link = body->next_watcher;
    body->next_watcher = NO_INDEX;
    body->sighted = false;
    body->tripped = body->tripped || !aspect_permits(aspect);
}

void plant_authorise(Plant *self, uint32_t train) {
    Body *body = &self->bodies[train];
    body->tripped = body->caught_out = false;
    body->authority = body->authority > body->front_step ? body->authority : body->front_step;
    emit(self, EVENT_AUTHORISED, layout_train(self->layout, train), NO_INDEX, 0);
    worklist_add(&self->drivers, train);
}

static double speed_limit_mps(const Layout *layout, Side side, uint32_t step) {
    return layout->blocks[layout_block_on(layout, side, step)].speed_limit_mps;
}

/* The speed allowed here: a limit holds until the rear has left its block. */
static double ceiling_mps(Plant *plant, uint32_t train) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[train];
    double ceiling = layout->trains[train].max_speed_mps;
    const uint32_t first = body->rear_step > 0 ? body->rear_step - 1 : 0;
    for (uint32_t step = first; step < body->front_step && step < layout->block_count; step++) {
        ceiling = fmin(ceiling, speed_limit_mps(layout, side_of(plant, train), step));
    }
    const double error_mps = odometer_error(plant, train, FAULT_EFFECT_SPEED_OFFSET);
    if (error_mps == 0 || body->phase != PHASE_RUNNING) {
        return ceiling;
    }
    fault_strikes(plant, layout_train(layout, train), FAULT_EFFECT_SPEED_OFFSET);
    return fmax(ceiling - error_mps, CRAWL_MPS);
}

/* The most reach the train may have: that of the most pressing stop or speed limit ahead. */
static double reach_limit(const Plant *plant, uint32_t train) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[train];
    const Side side = side_of(plant, train);
    const double *signal_m = layout->paths[side].signal_m;
    const uint32_t entry = layout->block_count;
    const double stop_m = body->authority <= entry ? signal_m[body->authority] - STAND_OFF_M
                                                   : signal_m[entry] + body->length_m;
    double limit = reach_at(plant, train, stop_m, 0);
    for (uint32_t step = body->front_step; step < body->authority && step <= entry; step++) {
        double speed_mps = step < entry ? speed_limit_mps(layout, side, step) : INFINITY;
        if (step == body->restricted) {
            speed_mps = fmin(speed_mps, layout->restricted_speed_mps);
        }
        limit = fmin(limit, reach_at(plant, train, signal_m[step], speed_mps));
    }
    return limit;
}

/* Sets the motion that takes the body towards `wanted_mps`, as far as its brakes allow. */
static void aim_for(Plant *plant, uint32_t index, double wanted_mps) {
    const TrainSpec *spec = &plant->layout->trains[index];
    const int64_t now_us = plant_now_us(plant);
    const Motion *old = &plant->bodies[index].motion;
    const double slope = slope_mps2(plant, index);
    Motion motion = {now_us, motion_distance_m(old, now_us), motion_speed_mps(old, now_us), 0,
                     wanted_mps};
    EventKind activity = wanted_mps > 0 ? EVENT_CRUISES : EVENT_STOPS;
    if (motion.speed_mps < wanted_mps - SPEED_TOLERANCE_MPS) {
        motion.acceleration_mps2 = spec->acceleration_mps2 - slope;
        activity = EVENT_ACCELERATES;
    } else if (motion.speed_mps > (wanted_mps > 0 ? wanted_mps + SPEED_TOLERANCE_MPS : 0)) {
        motion.acceleration_mps2 = -spec->braking_mps2 - slope;
        activity = EVENT_BRAKES;
    } else {
        motion.speed_mps = wanted_mps;
    }
    /* A train that has stopped is held by its parking brake. */
    if (motion.speed_mps > 0 && motion.acceleration_mps2 < -slope &&
        fault_strikes(plant, layout_train(plant->layout, index), FAULT_EFFECT_BRAKE_FAILS)) {
        motion.acceleration_mps2 = -slope;
        motion.end_speed_mps = slope > 0 ? wanted_mps : INFINITY;
        activity = EVENT_COASTS;
    }
    body_move(plant, index, motion, activity);
}

/* A train that has stopped in the station may have its rear a rounding error short of it. */
static void finish_if_home(Plant *plant, uint32_t index) {
    const Layout *layout = plant->layout;
    const Body *body = &plant->bodies[index];
    if (body->front_step <= layout->block_count) {
        return;
    }
    const double home = reach_at(plant, index, layout->length_m + body->length_m, 0);
    if (motion_stands(&body->motion) &&
        reach_from_now(plant, index, 0).c0 >= home - 2 * REACH_TOLERANCE) {
        body_finish(plant, index, PHASE_ARRIVED);
    } else if (body->activity == EVENT_COASTS && !body_on_line(body, layout)) {
        body_finish(plant, index, PHASE_OVERRAN);
    }
}

/* Returns when the driver must act again, if nothing else happens first. */
static int64_t drive(Plant *plant, uint32_t train) {
    const Body *body = &plant->bodies[train];
    if (body->sighted) {
        look(plant, train);
    }
    const double limit = reach_limit(plant, train);
    const bool brakes = onboard_act(plant, train) || body->tripped ||
                        reach_from_now(plant, train, 0).c0 >= limit - REACH_TOLERANCE;
    aim_for(plant, train, brakes ? 0 : ceiling_mps(plant, train));

    int64_t wake_us = onboard_next_us(plant, train);
    if (!brakes && body->activity != EVENT_BRAKES) {
        Quadratic excess = reach_from_now(plant, train, 0);
        excess.c0 -= limit;
        wake_us = earlier_of(wake_us, quadratic_reaches_zero_us(excess, plant_now_us(plant)));
    }
    return wake_us;
}

void driver_act(Plant *plant, uint32_t body) {
    const BodyPhase phase = plant->bodies[body].phase;
    if (phase != PHASE_READY && phase != PHASE_RUNNING) {
        return;
    }
    int64_t wake_us = NEVER;
    if (body < plant->layout->train_count) {
        wake_us = drive(plant, body);
    } else {
        aim_for(plant, body, 0); /* the broken brake pipe applies lost wagons' brakes */
    }
    body_schedule(plant, body, wake_us);
    finish_if_home(plant, body);
}

/* ---- For a search */

/* When a signal went to stop matters only to whether a driver is caught out by it, and that only
 * to which rule the passing falls under. */
static void write_signals(const StateArray *array, StateWriter *out) {
    const Plant *plant = array->owner;
    const SignalState *signals = array->items;
    for (uint32_t index = 0; out->view.caught_out && index < plant->layout->body_count; index++) {
        const Body *body = &plant->bodies[index];
        for (size_t i = 0; body->phase == PHASE_RUNNING && i < array->count; i++) {
            state_write_flag(out, signals[i].stop_since_us >= body->authority_us);
        }
    }
}

// clang-format off
const StateType SIGNAL_STATE_TYPE = {
  STATE_STRUCT(SignalState,
    STATE_FIELD(SignalState, stop_since_us, CONVERTED),
    STATE_FIELD(SignalState, first_watcher, EXACT),
    STATE_FIELD(SignalState, spare, EXACT)),
  .write = write_signals,
};
// clang-format on
