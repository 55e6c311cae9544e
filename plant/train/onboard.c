/* The on-board unit's dealings with radio crossings. It knows only what its odometer says.
 *
 * It radios "secure" at the activation point. It asks for the status at the status point, but never
 * before the announced securing time has passed; and if it was held up for longer than the crossing
 * stays secured, it first radios "secure" again. Until it is released, the crossing is a stop. */
#include <math.h>

#include "plant/core/internal.h"

/* One crossing as one train sees it. */
typedef struct {
    Approach *state;
    const CrossingSpec *spec;
    uint32_t crossing;
    double stop_m;
} Ahead;

static Ahead ahead_of(const Plant *plant, uint32_t train, uint32_t order) {
    const Layout *layout = plant->layout;
    const Side side = layout->trains[train].from;
    const uint32_t crossing = layout_crossing_on(layout, side, order);
    const size_t slot = (size_t)train * layout->approach_window + order % layout->approach_window;
    return (Ahead){&plant->approaches[slot], &layout->crossings[crossing], crossing,
                   layout_crossing_edge_m(layout, side, order) - STAND_OFF_M};
}

/* One more than the order of the furthest crossing that the train is dealing with. */
static uint32_t window_end(const Plant *plant, uint32_t train) {
    const Body *body = &plant->bodies[train];
    const uint32_t end = body->crossings_entered + plant->layout->approach_window;
    if (body->phase != PHASE_RUNNING) {
        return 0;
    }
    return end < plant->layout->crossing_count ? end : plant->layout->crossing_count;
}

const Approach *plant_approach(const Plant *self, uint32_t train, uint32_t crossing) {
    const uint32_t order =
        layout_crossing_on(self->layout, self->layout->trains[train].from, crossing);
    const bool current = train < self->layout->train_count &&
                         order >= self->bodies[train].crossings_entered &&
                         order < window_end(self, train);
    return current ? ahead_of(self, train, order).state : NULL;
}

/* Plans for the highest speed and steepest fall of the blocks that the approach reaches into. */
static void plan_approach(Plant *plant, uint32_t train, uint32_t order) {
    const Layout *layout = plant->layout;
    const TrainSpec *spec = &layout->trains[train];
    const Ahead ahead = ahead_of(plant, train, order);
    const uint32_t block =
        layout_block_at(layout, layout_position(layout, spec->from, ahead.stop_m));
    double limit_mps = 0;
    double gradient = INFINITY;
    double status_m = 0;
    double secure_m = 0;
    uint32_t step = layout_block_on(layout, spec->from, block) + 1;
    do {
        step--;
        limit_mps = fmax(limit_mps,
                         layout->blocks[layout_block_on(layout, spec->from, step)].speed_limit_mps);
        gradient = fmin(gradient, layout_gradient_on(layout, spec->from, step));
        layout_crossing_lead(ahead.spec, fmin(limit_mps, spec->max_speed_mps),
                             spec->braking_mps2 + GRAVITY_MPS2 * gradient, &status_m, &secure_m);
    } while (step > 0 && layout->paths[spec->from].signal_m[step] > ahead.stop_m - secure_m);
    *ahead.state =
        (Approach){.secure_m = ahead.stop_m - secure_m, .status_m = ahead.stop_m - status_m};
}

void onboard_start(Plant *plant, uint32_t train) {
    for (uint32_t order = 0; order < window_end(plant, train); order++) {
        plan_approach(plant, train, order);
    }
}

double odometer_error(const Plant *plant, uint32_t train, FaultEffect effect) {
    const uint32_t fault = fault_present(plant, layout_train(plant->layout, train), effect);
    return fault != NO_INDEX ? plant->layout->faults[fault].offset : 0;
}

static void rely_on_position(Plant *plant, uint32_t train) {
    fault_strikes(plant, layout_train(plant->layout, train), FAULT_EFFECT_POSITION_OFFSET);
}

void onboard_enters_crossing(Plant *plant, uint32_t train) {
    Body *body = &plant->bodies[train];
    const uint32_t order = body->crossings_entered;
    if (ahead_of(plant, train, order).state->stage != STAGE_CLEARED) {
        rely_on_position(plant, train);
        body->tripped = true;
    }
    if (order + plant->layout->approach_window < plant->layout->crossing_count) {
        plan_approach(plant, train, order + plant->layout->approach_window);
    }
}

/* When the next step of the protocol is due: a message, or giving up on the answer. */
static int64_t step_due_us(const Plant *plant, uint32_t train, Ahead ahead) {
    const Approach *state = ahead.state;
    if (state->stage == STAGE_ASKED) {
        return state->sent_us + crossing_answer_wait_us(ahead.spec);
    }
    const double point_m = state->stage == STAGE_FAR ? state->secure_m : state->status_m;
    const int64_t there_us =
        state->braking ? 0
                       : motion_passes_us(
                             &plant->bodies[train].motion,
                             point_m - odometer_error(plant, train, FAULT_EFFECT_POSITION_OFFSET));
    const int64_t allowed_us =
        state->stage == STAGE_FAR ? 0 : state->sent_us + crossing_securing_wait_us(ahead.spec);
    return there_us > allowed_us ? there_us : allowed_us;
}

/* By how much the train believes that it is beyond its last braking point, from now on. */
static Quadratic excess_reach(const Plant *plant, uint32_t train, Ahead ahead) {
    const double stop_m = ahead.stop_m - odometer_error(plant, train, FAULT_EFFECT_POSITION_OFFSET);
    Quadratic excess =
        reach_from_now(plant, train, odometer_error(plant, train, FAULT_EFFECT_SPEED_OFFSET));
    excess.c0 -= reach_at(plant, train, stop_m, 0);
    return excess;
}

static void send_next(Plant *plant, uint32_t train, Ahead ahead) {
    Approach *state = ahead.state;
    const int64_t waited_us = plant_now_us(plant) - state->sent_us;
    const bool lapsed = waited_us > ahead.spec->secured_us &&
                        waited_us > crossing_securing_wait_us(ahead.spec) + ahead.spec->margin_us;
    const bool asks = state->stage == STAGE_ANNOUNCED && !lapsed;
    rely_on_position(plant, train);
    state->stage = asks ? STAGE_ASKED : STAGE_ANNOUNCED;
    state->sent_us = plant_now_us(plant);
    radio_send(plant, ahead.crossing, train, asks ? MESSAGE_STATUS : MESSAGE_SECURE);
}

static void approach(Plant *plant, uint32_t train, Ahead ahead) {
    Approach *state = ahead.state;
    const int64_t now_us = plant_now_us(plant);
    if (!state->braking && excess_reach(plant, train, ahead).c0 >= -REACH_TOLERANCE) {
        rely_on_position(plant, train);
        state->braking = true;
    }
    if (step_due_us(plant, train, ahead) > now_us) {
        return;
    }
    if (state->stage != STAGE_ASKED) {
        send_next(plant, train, ahead);
    } else if (state->braking && motion_speed_mps(&plant->bodies[train].motion, now_us) == 0 &&
               attendant_secures(plant, ahead.crossing, train)) {
        state->stage = STAGE_CLEARED;
        state->braking = false;
    }
}

bool onboard_act(Plant *plant, uint32_t train) {
    bool brakes = false;
    const uint32_t end = window_end(plant, train);
    for (uint32_t order = plant->bodies[train].crossings_entered; order < end; order++) {
        const Ahead ahead = ahead_of(plant, train, order);
        if (ahead.state->stage != STAGE_CLEARED) {
            approach(plant, train, ahead);
            brakes = brakes || ahead.state->braking;
        }
    }
    return brakes;
}

int64_t onboard_next_us(const Plant *plant, uint32_t train) {
    const int64_t now_us = plant_now_us(plant);
    int64_t next_us = NEVER;
    const uint32_t end = window_end(plant, train);
    for (uint32_t order = plant->bodies[train].crossings_entered; order < end; order++) {
        const Ahead ahead = ahead_of(plant, train, order);
        if (ahead.state->stage == STAGE_CLEARED) {
            continue;
        }
        const int64_t due_us = step_due_us(plant, train, ahead);
        if (ahead.state->stage != STAGE_ASKED || (ahead.state->braking && due_us > now_us)) {
            next_us = earlier_of(next_us, due_us);
        }
        if (!ahead.state->braking) {
            next_us = earlier_of(
                next_us, quadratic_reaches_zero_us(excess_reach(plant, train, ahead), now_us));
        }
    }
    return next_us;
}

/* A train that had to ask late, being slow or starting close by, still gets its time to hear. */
bool onboard_takes_release(Plant *plant, uint32_t train, uint32_t crossing) {
    if (plant_approach(plant, train, crossing) == NULL) {
        return false;
    }
    const Side side = side_of(plant, train);
    const Ahead ahead = ahead_of(plant, train, layout_crossing_on(plant->layout, side, crossing));
    if (ahead.state->stage != STAGE_ASKED ||
        (ahead.state->braking && plant_now_us(plant) > step_due_us(plant, train, ahead))) {
        return false;
    }
    ahead.state->stage = STAGE_CLEARED;
    ahead.state->braking = false;
    worklist_add(&plant->drivers, train);
    return true;
}

bool plant_awaits_attendant(const Plant *self, uint32_t train) {
    if (train >= self->layout->train_count || !motion_stands(&self->bodies[train].motion)) {
        return false;
    }
    const uint32_t end = window_end(self, train);
    for (uint32_t order = self->bodies[train].crossings_entered; order < end; order++) {
        const Ahead ahead = ahead_of(self, train, order);
        if (ahead.state->stage == STAGE_ASKED && ahead.state->braking &&
            plant_now_us(self) > step_due_us(self, train, ahead)) {
            return true;
        }
    }
    return false;
}

/* ---- For a search */

/* For how long it matters when the train sent its last message to the crossing. */
static int64_t message_life_us(Ahead ahead) {
    if (ahead.state->stage == STAGE_ANNOUNCED) {
        return later_of(crossing_securing_wait_us(ahead.spec) + ahead.spec->margin_us,
                        ahead.spec->secured_us);
    }
    return ahead.state->stage == STAGE_ASKED ? crossing_answer_wait_us(ahead.spec) : -1;
}

/* Only those of the crossings that each train is dealing with are in use. */
static void write_approaches(const StateArray *array, StateWriter *out) {
    const Plant *plant = array->owner;
    for (uint32_t train = 0; train < plant->layout->train_count; train++) {
        const uint32_t end = window_end(plant, train);
        for (uint32_t order = plant->bodies[train].crossings_entered; order < end; order++) {
            const Ahead ahead = ahead_of(plant, train, order);
            state_write(out, &ahead.state->stage, sizeof ahead.state->stage);
            state_write_flag(out, ahead.state->braking);
            state_write_age(out, ahead.state->sent_us, message_life_us(ahead));
        }
    }
}

static int64_t next_message_expiry_us(const StateArray *array, const StateView *view) {
    const Plant *plant = array->owner;
    int64_t next_us = NEVER;
    for (uint32_t body = plant->line->lowest_body; body != NO_INDEX;
         body = plant->bodies[body].higher) {
        const uint32_t end = body < plant->layout->train_count ? window_end(plant, body) : 0;
        for (uint32_t order = plant->bodies[body].crossings_entered; order < end; order++) {
            const Ahead ahead = ahead_of(plant, body, order);
            if (ahead.state->stage == STAGE_ANNOUNCED) {
                next_us = state_earlier_deadline_us(view, next_us,
                                                    ahead.state->sent_us + message_life_us(ahead));
            }
        }
    }
    return next_us;
}

// clang-format off
const StateType APPROACH_STATE_TYPE = {
  STATE_STRUCT(Approach,
    STATE_FIELD(Approach, secure_m, IGNORED), /* follows from the layout, as does the next */
    STATE_FIELD(Approach, status_m, IGNORED),
    STATE_FIELD(Approach, sent_us, CONVERTED),
    STATE_FIELD(Approach, stage, CONVERTED),
    STATE_FIELD(Approach, braking, CONVERTED),
    STATE_FIELD(Approach, spare, IGNORED)),
  .write = write_approaches,
  .next_deadline_us = next_message_expiry_us,
};
// clang-format on
