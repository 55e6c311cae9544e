/* Collisions. Bodies on a single track keep their order, so only neighbours can meet, and the
 * instant at which they do is solved for whenever either changes its motion. */
#include <math.h>

#include "plant/core/internal.h"

/* Bodies touch once they overlap by this much, which rounding alone never gives. */
#define OVERLAP_M 1e-6

/* The position of one end of a body, as a function of the time from now. */
static Quadratic end_of(const Plant *plant, uint32_t index, bool higher_end) {
    const Body *body = &plant->bodies[index];
    const bool forward = side_of(plant, index) == SIDE_FIRST;
    Quadratic path = motion_from(&body->motion, plant_now_us(plant));
    path.c0 -= forward == higher_end ? 0 : body->length_m;
    return forward ? path : quadratic_minus((Quadratic){plant->layout->length_m, 0, 0}, path);
}

static Quadratic overlap_above(const Plant *plant, uint32_t lower) {
    return quadratic_minus(end_of(plant, lower, true),
                           end_of(plant, plant->bodies[lower].higher, false));
}

static void watch_above(Plant *plant, uint32_t lower) {
    if (lower == NO_INDEX) {
        return;
    }
    const uint32_t higher = plant->bodies[lower].higher;
    int64_t at_us = NEVER;
    if (higher != NO_INDEX && (plant->bodies[lower].phase != PHASE_WRECKED ||
                               plant->bodies[higher].phase != PHASE_WRECKED)) {
        Quadratic overlap = overlap_above(plant, lower);
        overlap.c0 -= OVERLAP_M;
        at_us = quadratic_reaches_zero_us(overlap, plant_now_us(plant));
    }
    arm(plant, TIMER_COLLISION, lower, at_us);
}

void collision_review(Plant *plant, uint32_t body) {
    watch_above(plant, plant->bodies[body].lower);
    watch_above(plant, body);
}

static void join(Plant *plant, uint32_t lower, uint32_t higher) {
    if (lower != NO_INDEX) {
        plant->bodies[lower].higher = higher;
    } else {
        plant->line->lowest_body = higher;
    }
    if (higher != NO_INDEX) {
        plant->bodies[higher].lower = lower;
    } else {
        plant->line->highest_body = lower;
    }
}

void line_order_insert(Plant *plant, uint32_t body, uint32_t lower, uint32_t higher) {
    join(plant, lower, body);
    join(plant, body, higher);
    collision_review(plant, body);
}

void line_order_remove(Plant *plant, uint32_t body) {
    Body *state = &plant->bodies[body];
    const uint32_t lower = state->lower;
    join(plant, lower, state->higher);
    state->lower = state->higher = NO_INDEX;
    watch_above(plant, lower);
    watch_above(plant, body);
}

void collision_happens(Plant *plant, uint32_t body) {
    const Layout *layout = plant->layout;
    const uint32_t higher = plant->bodies[body].higher;
    const bool lower_strikes = layout->trains[body].from == SIDE_FIRST;
    emit(plant, EVENT_COLLIDES, layout_train(layout, lower_strikes ? body : higher),
         layout_train(layout, lower_strikes ? higher : body),
         (uint32_t)lround(fabs(overlap_above(plant, body).c1) * 1000));
    body_wreck(plant, body);
    body_wreck(plant, higher);
    watch_above(plant, body);
}
