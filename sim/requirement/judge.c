/* Takes a judge through time, and through its controller's resets. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/requirement/judge_state.h"
#include "sim/requirement/point_view.h"

const char *const REQUIREMENT_STATUS_NAMES[] = {"held", "broken", "not_tested", "waived", NULL};

static void carve(Judge *self, const RequirementSet *set) {
    Arena *arena = &self->arena;
    arena->used = 0;
    evaluator_carve(&self->evaluator, set, &self->plan, arena);
    self->state = arena_take(arena, 1, sizeof *self->state);
    self->values = arena_take(arena, set->controller->first_field, sizeof *self->values);
    self->rules = arena_take(arena, set->logic->rule_count, sizeof *self->rules);
    self->recents = arena_take(arena, set->logic->conditions.count, sizeof *self->recents);
}

static uint32_t run_slot(const Judge *self) {
    return controller_common_slot(self->evaluator.set->controller, COMMON_RUN);
}

static int64_t shortest_timer_us(const Conditions *conditions) {
    int64_t shortest_us = NEVER;
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        if (conditions->terms[i].kind == TERM_LONGER) {
            shortest_us = earlier_of(shortest_us, conditions->terms[i].span_us);
        }
    }
    return shortest_us;
}

Judge *judge_new(const RequirementSet *set, JudgePlan plan, JudgeHost host) {
    const RequirementLogic *logic = set->logic;
    Judge *self = memory_array(1, sizeof *self);
    self->plan = plan;
    self->host = host;
    carve(self, set);
    self->arena.base = memory_array(self->arena.used, 1);
    carve(self, set);
    self->tallies = memory_array(logic->rule_count, sizeof *self->tallies);
    self->shortest_timer_us = shortest_timer_us(&logic->conditions);
    self->kept_timers = memory_array(logic->conditions.clock_count, sizeof *self->kept_timers);
    self->reads_run = memory_array(logic->rule_count, sizeof *self->reads_run);
    for (uint32_t i = 0; i < logic->rule_count; i++) {
        LogicReach reach = logic_reach_new(set);
        logic_reach_add(&reach, logic->rules[i].cause);
        logic_reach_follow(&reach, false);
        self->reads_run[i] = reach.slots[run_slot(self)];
        logic_reach_release(&reach);
    }
    self->while_causes = logic_reach_new(set);
    for (uint32_t i = 0; i < logic->rule_count; i++) {
        const LogicRule *rule = &logic->rules[i];
        if (rule->form == RULE_WHILE &&
            (plan.waivers == NULL || plan.waivers[rule->requirement] == NULL)) {
            logic_reach_add(&self->while_causes, rule->cause);
        }
    }
    logic_reach_follow(&self->while_causes, false);
    *self->evaluator.clock = (EvaluatorClock){
        .unwatched_since_us = NEVER, .gap_us = plan.gap_us, .wake_us = NEVER, .timer_us = NEVER};
    *self->state = (JudgeState){
        .unstarted_until_us = LONG_AGO, .suspended_until_us = LONG_AGO, .stall_since_us = NEVER};
    evaluator_forget(&self->evaluator);
    rule_check_forget(self);
    return self;
}

void judge_destroy(Judge *self) {
    if (self != NULL) {
        free(self->arena.base);
        free(self->tallies);
        free(self->reads_run);
        free(self->kept_timers);
        logic_reach_release(&self->while_causes);
        free(self);
    }
}

/* ---- Resets */

static int64_t after_lag_us(const Judge *self) {
    return evaluator_watched_us(&self->evaluator) + evaluator_lag_us(&self->evaluator);
}

static bool outputs_are_zero(const Judge *self, const ValueRange *points) {
    const Controller *controller = self->evaluator.set->controller;
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        if (points[slot].low != 0) {
            return false;
        }
    }
    return true;
}

static void lose_track(Judge *self) {
    evaluator_lose_track(&self->evaluator);
    self->state->suspended_until_us = after_lag_us(self);
}

/* A counter that is not zero has moved, for all that the controller knows. */
static void start_cold(Judge *self) {
    Evaluator *evaluator = &self->evaluator;
    const Controller *controller = evaluator->set->controller;
    evaluator_forget(evaluator);
    rule_check_forget(self);
    self->state->unstarted_until_us = after_lag_us(self);
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (controller_point(controller, slot)->type == POINT_COUNTER) {
            evaluator->before[slot] = range_of(0);
        }
    }
}

/* A controller has noticed a reset once its outputs have gone to zero, or its time is up. After a
 * shorter one nobody knows what it remembers. */
static void follow_power(Judge *self) {
    Evaluator *evaluator = &self->evaluator;
    JudgeState *state = self->state;
    const bool running = evaluator->seen[run_slot(self)].low != 0;
    const int64_t watched_us = evaluator_watched_us(evaluator);
    if (state->power == POWER_UNSEEN) {
        memcpy(evaluator->before, evaluator->seen,
               evaluator->set->controller->first_field * sizeof *evaluator->seen);
        const bool resets = point_view_wiring(&self->plan, run_slot(self)) != 0;
        state->power = resets ? POWER_DOWN : POWER_GOING_DOWN;
        state->power_since_us = watched_us;
    }
    if (state->power == POWER_GOING_DOWN &&
        (watched_us - state->power_since_us > evaluator_lag_us(evaluator) ||
         (!running && outputs_are_zero(self, evaluator->seen) &&
          !outputs_are_zero(self, evaluator->before)))) {
        state->power = POWER_DOWN;
    }
    if (running == (state->power == POWER_RUNNING)) {
        return;
    }
    if (state->power == POWER_DOWN) {
        start_cold(self);
    } else if (state->power == POWER_GOING_DOWN) {
        lose_track(self);
    }
    state->power = running ? POWER_RUNNING : POWER_GOING_DOWN;
    state->power_since_us = watched_us;
}

/* ---- Time */

static void pass(Judge *self, PassKind kind) {
    Evaluator *evaluator = &self->evaluator;
    const JudgeState *state = self->state;
    evaluator_pass(evaluator, kind);
    const bool suspended = evaluator_watched_us(evaluator) <= state->suspended_until_us;
    rule_check_all(self, state->power == POWER_RUNNING && !suspended);
    evaluator_wake_at_watched(evaluator, state->suspended_until_us + 1);
    self->inputs_changed = false;
}

void judge_advance(Judge *self, int64_t at_us) {
    EvaluatorClock *clock = self->evaluator.clock;
    assert(at_us != NEVER);
    while (clock->wake_us <= at_us) {
        clock->now_us = clock->wake_us;
        pass(self, PASS_TIME);
    }
    clock->now_us = later_of(at_us, clock->now_us);
}

static bool inputs_differ(const Judge *self) {
    const Evaluator *evaluator = &self->evaluator;
    const Controller *controller = evaluator->set->controller;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (memcmp(&evaluator->seen[slot], &evaluator->before[slot], sizeof(ValueRange)) != 0 &&
            !point_has(controller_point(controller, slot), POINT_READ_BACK)) {
            return true;
        }
    }
    return false;
}

/* Whether one of the controller's timers may have run its whole time since the read before this. */
static bool may_hide_a_timer(const Judge *self) {
    const EvaluatorClock *clock = self->evaluator.clock;
    const int64_t unread_us =
        clock->gap_us + clock->now_us - earlier_of(clock->unwatched_since_us, clock->now_us);
    return unread_us > 0 &&
           (double)unread_us >= (double)self->shortest_timer_us * (1 - self->plan.tolerance);
}

/* Outputs that are found changed may have had any values meanwhile: the whole of a yellow light, or
 * a command whose lamps were never lit. That makes more possible, and nothing less certain. */
static void allow_for_unread_outputs(Judge *self) {
    Evaluator *evaluator = &self->evaluator;
    const Controller *controller = evaluator->set->controller;
    const uint32_t timer_count = evaluator->set->logic->conditions.clock_count;
    const size_t size = controller->first_field * sizeof *evaluator->seen;
    memcpy(self->kept_timers, evaluator->timers, timer_count * sizeof *evaluator->timers);
    memcpy(evaluator->before, evaluator->seen, size);
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        evaluator->seen[slot] = ANY_VALUE;
    }
    evaluator_pass(evaluator, PASS_TIME);
    rule_check_note_possible(self);
    memcpy(evaluator->seen, evaluator->before, size);
    for (uint32_t i = 0; i < timer_count; i++) {
        evaluator->timers[i].certain_since_us = self->kept_timers[i].certain_since_us;
    }
}

static bool outputs_differ(const Judge *self, const uint16_t *values) {
    const Controller *controller = self->evaluator.set->controller;
    const uint32_t first = controller->first_output;
    return memcmp(self->values + first, values + first,
                  (controller_heartbeat_slot(controller) - first) * sizeof *values) != 0;
}

void judge_observe(Judge *self, int64_t at_us, const uint16_t *values) {
    Evaluator *evaluator = &self->evaluator;
    JudgeState *state = self->state;
    const size_t slots = evaluator->set->controller->first_field;
    judge_advance(self, at_us);
    if (state->power != POWER_UNSEEN && memcmp(self->values, values, slots * sizeof *values) == 0) {
        return;
    }
    if (state->power != POWER_UNSEEN && outputs_differ(self, values) && may_hide_a_timer(self)) {
        allow_for_unread_outputs(self);
    }
    memcpy(self->values, values, slots * sizeof *values);
    memcpy(evaluator->before, evaluator->seen, slots * sizeof *evaluator->seen);
    point_view_see(evaluator->set, &self->plan, values, evaluator->seen);
    follow_power(self);
    const bool unstarted = evaluator_watched_us(evaluator) <= state->unstarted_until_us;
    self->inputs_changed = inputs_differ(self);
    pass(self, unstarted ? PASS_UNSTARTED : PASS_CHANGES);
    if (evaluator->saw_event) {
        pass(self, PASS_TIME);
    }
    if (!outputs_are_zero(self, evaluator->seen)) {
        state->unstarted_until_us = LONG_AGO;
    }
}

static void review(Judge *self) {
    if (self->state->power != POWER_UNSEEN) {
        pass(self, PASS_TIME);
    }
}

static void end_stall(Judge *self) {
    JudgeState *state = self->state;
    const int64_t now_us = self->evaluator.clock->now_us;
    state->stalled_us += now_us - earlier_of(state->stall_since_us, now_us);
    state->stall_since_us = NEVER;
}

void judge_begin_unwatched(Judge *self, int64_t at_us, bool on_purpose) {
    EvaluatorClock *clock = self->evaluator.clock;
    judge_advance(self, at_us);
    clock->unwatched_since_us = earlier_of(clock->unwatched_since_us, clock->now_us);
    if (on_purpose) {
        end_stall(self);
    } else {
        self->state->stall_since_us = earlier_of(self->state->stall_since_us, clock->now_us);
    }
    review(self);
}

void judge_end_unwatched(Judge *self, int64_t at_us) {
    EvaluatorClock *clock = self->evaluator.clock;
    judge_advance(self, at_us);
    clock->unwatched_us += clock->now_us - earlier_of(clock->unwatched_since_us, clock->now_us);
    clock->unwatched_since_us = NEVER;
    end_stall(self);
    review(self);
}

void judge_set_gap(Judge *self, int64_t gap_us) {
    if (gap_us != self->evaluator.clock->gap_us) {
        self->evaluator.clock->gap_us = gap_us;
        review(self);
    }
}

void judge_widen_tolerance(Judge *self, double tolerance) {
    if (tolerance > self->plan.tolerance) {
        self->plan.tolerance = tolerance;
        review(self);
    }
}

void judge_conclude(Judge *self) {
    rule_check_end_all(self);
}

int64_t judge_next_us(const Judge *self) {
    return self->evaluator.clock->wake_us;
}

int64_t judge_next_timer_us(const Judge *self) {
    return self->evaluator.clock->timer_us;
}

bool judge_awaits_answer(const Judge *self) {
    for (uint32_t i = 0; i < self->evaluator.set->logic->rule_count; i++) {
        if (self->rules[i].lapse_since_us != NEVER && !self->rules[i].broken) {
            return true;
        }
    }
    return false;
}

bool judge_awaits_timer(const Judge *self) {
    const Evaluator *evaluator = &self->evaluator;
    const Conditions *conditions = &evaluator->set->logic->conditions;
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        const Term *term = &conditions->terms[i];
        if (self->while_causes.terms[i] && term->kind == TERM_LONGER &&
            evaluator->timers[term->index].certain_since_us != NEVER &&
            !truth_is_certain(evaluator->truths[i])) {
            return true;
        }
    }
    return false;
}

/* ---- Results */

static void join_times(uint64_t count, int64_t *least_us, int64_t *most_us, int64_t other_least_us,
                       int64_t other_most_us) {
    *least_us = count > 0 ? earlier_of(*least_us, other_least_us) : other_least_us;
    *most_us = later_of(*most_us, other_most_us);
}

static RequirementTally sum_rules(const Judge *self, uint32_t first, uint32_t count) {
    RequirementTally sum = {0};
    for (const RequirementTally *each = &self->tallies[first]; count-- > 0; each++) {
        if (each->reactions > 0) {
            join_times(sum.reactions, &sum.fastest_reaction_us, &sum.slowest_reaction_us,
                       each->fastest_reaction_us, each->slowest_reaction_us);
        }
        if (each->waits > 0) {
            join_times(sum.waits, &sum.shortest_wait_us, &sum.longest_wait_us,
                       each->shortest_wait_us, each->longest_wait_us);
        }
        sum.reactions += each->reactions;
        sum.waits += each->waits;
        sum.demands += each->demands;
        sum.broken += each->broken;
        sum.doubtful += each->doubtful;
        sum.rules_demanded += each->demands > 0;
    }
    const uint32_t requirement = self->evaluator.set->logic->rules[first].requirement;
    if (self->plan.waivers != NULL && self->plan.waivers[requirement] != NULL) {
        sum.status = STATUS_WAIVED;
    } else if (sum.broken > 0) {
        sum.status = STATUS_BROKEN;
    } else {
        sum.status = sum.demands > 0 ? STATUS_HELD : STATUS_NOT_TESTED;
    }
    return sum;
}

RequirementTally judge_tally(const Judge *self, uint32_t requirement) {
    const Requirement *summed = &self->evaluator.set->requirements[requirement];
    return sum_rules(self, summed->first_rule, summed->rule_count);
}

RequirementTally judge_rule_tally(const Judge *self, uint32_t rule) {
    return sum_rules(self, rule, 1);
}

size_t judge_snapshot_size(const Judge *self) {
    return self->arena.used;
}

void judge_save(const Judge *self, void *snapshot) {
    memcpy(snapshot, self->arena.base, self->arena.used);
}

void judge_restore(Judge *self, const void *snapshot) {
    memcpy(self->arena.base, snapshot, self->arena.used);
}
