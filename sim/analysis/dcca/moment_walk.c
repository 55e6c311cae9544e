#include "sim/analysis/dcca/moment_walk.h"

static bool is_unattended(const Experiment *experiment) {
    bool unattended = true;
    for (uint32_t i = 0; i < experiment->layout.crossing_count; i++) {
        unattended = unattended && experiment->layout.crossings[i].by_hand_us == NEVER;
    }
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        unattended = unattended && experiment->script_entries[i].order.kind != ORDER_ATTEND;
    }
    return unattended;
}

MomentWalk moment_walk_new(const Problem *problem) {
    Engine *engine = engine_new(problem->experiment, (EngineHost){0});
    return (MomentWalk){.problem = problem,
                        .engine = engine,
                        .fingerprinter = fingerprinter_for(engine, problem->rule, problem->far_us),
                        .unattended = is_unattended(problem->experiment)};
}

void moment_walk_release(MomentWalk *self) {
    fingerprinter_release(&self->fingerprinter);
    engine_destroy(self->engine);
}

void moment_walk_forget(MomentWalk *self, bool dated) {
    fingerprinter_set_dated(&self->fingerprinter, dated);
    self->met_duration = false;
}

bool moment_walk_only_presence_counts(const MomentWalk *self, uint32_t member) {
    return fault_mode_promises(problem_fault(self->problem, member)->mode,
                               PROMISE_ONLY_PRESENCE_COUNTS) &&
           !self->fingerprinter.observed[self->problem->faults[member]];
}

void moment_walk_to_orders(MomentWalk *self, int64_t at_us) {
    Engine *engine = self->engine;
    if (at_us > engine_now_us(engine)) {
        engine_run_until(engine, at_us - 1);
    }
    while (!engine_is_jammed(engine) && engine_next_timer(engine).at_us == at_us &&
           engine_next_timer(engine).kind <= ENGINE_SCRIPT) {
        engine_step(engine);
    }
    if (!engine_is_jammed(engine)) {
        engine_set_clock(engine, at_us);
    }
}

void moment_walk_start(MomentWalk *self) {
    engine_start(self->engine, self->problem->experiment->seed);
    moment_walk_to_orders(self, 0);
}

/* The end of a fault's minimum duration counts as an event too. */
static int64_t next_event_us(const MomentWalk *self) {
    const Problem *problem = self->problem;
    int64_t next_us = fingerprint_next_event_us(&self->fingerprinter);
    for (uint32_t i = 0; i < problem->fault_count; i++) {
        if (problem_fault(problem, i)->chart == CHART_MINIMUM_DURATION) {
            const int64_t end_us =
                plant_fault_may_end_us(&self->engine->plant, problem->faults[i], false);
            next_us = end_us > engine_now_us(self->engine) ? earlier_of(next_us, end_us) : next_us;
        }
    }
    return next_us;
}

static bool is_still(const Plant *plant) {
    for (uint32_t i = 0; i < plant->layout->crossing_count; i++) {
        const Barrier barrier = plant->crossings[i].barrier;
        if (barrier == BARRIER_LOWERING || barrier == BARRIER_RAISING) {
            return false;
        }
    }
    return !plant_has_motion(plant);
}

/* Goes to that time if a run would get there, and otherwise to the run's end. */
static bool go_to(MomentWalk *self, int64_t at_us) {
    Engine *engine = self->engine;
    const int64_t duration_us = self->problem->experiment->duration_us;
    if (at_us != NEVER && at_us <= duration_us && at_us <= engine_patience_us(engine)) {
        engine_run_until(engine, at_us);
        return !engine_is_jammed(engine);
    }
    self->met_duration = self->met_duration || (at_us != NEVER && at_us > duration_us);
    while (engine_has_more(engine)) {
        engine_step(engine);
    }
    return false;
}

static bool pass_event(MomentWalk *self, int64_t event_us) {
    while (go_to(self, event_us)) {
        const int64_t next_us = next_event_us(self);
        const int64_t wait_us = earlier_of(WALK_EDGE_US, (next_us - event_us) / 2);
        if (wait_us > 0) {
            return go_to(self, event_us + wait_us);
        }
        event_us = next_us;
    }
    return false;
}

static int64_t eve_of(int64_t event_us) {
    return event_us == NEVER ? NEVER : event_us - WALK_EDGE_US;
}

bool moment_walk_on(MomentWalk *self) {
    const int64_t now_us = engine_now_us(self->engine);
    const int64_t event_us = next_event_us(self);
    if (now_us == 0 || now_us >= eve_of(event_us)) {
        return pass_event(self, now_us == 0 ? 0 : event_us);
    }
    const int64_t grid_us = self->problem->grid_us;
    const int64_t steps = is_still(&self->engine->plant) ? WALK_STILL_STEPS : 1;
    return go_to(self, earlier_of((now_us / grid_us + steps) * grid_us, eve_of(event_us)));
}

bool moment_walk_to_eve(MomentWalk *self) {
    const int64_t eve_us = eve_of(next_event_us(self));
    return eve_us <= engine_now_us(self->engine) || go_to(self, eve_us);
}

bool moment_walk_at_eve(const MomentWalk *self) {
    return eve_of(next_event_us(self)) <= engine_now_us(self->engine);
}

bool moment_walk_reached_hazard(const MomentWalk *self) {
    const uint32_t *counts = self->engine->monitor.counts;
    if (self->problem->rule != RULE_ANY_HAZARD) {
        return counts[self->problem->rule] > 0;
    }
    for (uint32_t rule = 0; rule < rulebook_count(&self->problem->experiment->rulebook); rule++) {
        if (counts[rule] > 0 && rule_is_hazard(rule)) {
            return true;
        }
    }
    return false;
}

/* Wagons that are still coupled go with their train. */
static const Body *carrier_of(const Plant *plant, uint32_t index) {
    const bool coupled = plant->bodies[index].phase == PHASE_WAITING;
    return &plant->bodies[coupled ? plant->layout->trains[index].owner : index];
}

static bool has_left(const Body *body) {
    return body->phase == PHASE_ARRIVED || body->phase == PHASE_OVERRAN;
}

/* A train that stands for good short of the body's next crossing keeps it off that crossing if it
 * is the body, or is ahead of it on a line where trains keep their order. */
static bool may_be_on_crossing(const MomentWalk *self, uint32_t index) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;
    const Body *body = carrier_of(plant, index);
    if (has_left(body) || body->crossings_left == layout->crossing_count) {
        return false;
    }
    for (uint32_t other = plant->line->lowest_body; other != NO_INDEX;
         other = plant->bodies[other].higher) {
        const Body *held = &plant->bodies[other];
        if ((held == body || layout->keeps_train_order) &&
            layout->trains[other].from == layout->trains[index].from &&
            held->crossings_entered <= body->crossings_left &&
            (held->phase == PHASE_WRECKED ||
             (self->unattended && plant_awaits_attendant(plant, other))) &&
            held->motion.distance_m >= motion_distance_m(&body->motion, plant_now_us(plant))) {
            return false;
        }
    }
    return true;
}

bool moment_walk_hazard_is_out_of_reach(const MomentWalk *self) {
    const Plant *plant = &self->engine->plant;
    const uint32_t rule = self->problem->rule;
    if (rule >= RULE_COUNT) {
        return false;
    }
    const uint32_t needed = RULES[rule].search.bodies_needed;
    uint32_t left = 0;
    for (uint32_t i = 0; i < plant->layout->body_count && left < needed; i++) {
        left += RULES[rule].search.only_on_crossing ? may_be_on_crossing(self, i)
                                                    : !has_left(carrier_of(plant, i));
    }
    return left < needed;
}
