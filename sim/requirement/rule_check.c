/* Holds a controller to each rule: times its lapses, counts demands, and reports breaches. */
#include <math.h>

#include "sim/requirement/judge_state.h"

typedef struct {
    Judge *judge;
    Evaluator *evaluator;
    uint32_t index;
    const LogicRule *rule;
    RuleState *state;
    RequirementTally *tally;
    int64_t watched_us;
} Check;

void rule_check_forget(Judge *self) {
    const RequirementLogic *logic = self->evaluator.set->logic;
    for (uint32_t i = 0; i < logic->rule_count; i++) {
        if (!self->reads_run[i] || self->state->power == POWER_UNSEEN) {
            self->rules[i] = (RuleState){.since_us = NEVER, .lapse_since_us = NEVER};
        }
    }
    for (uint32_t i = 0; i < logic->conditions.count; i++) {
        self->recents[i].until_us = LONG_AGO;
    }
}

static void measure(uint64_t *count, int64_t *least_us, int64_t *most_us, int64_t span_us) {
    *least_us = *count > 0 ? earlier_of(*least_us, span_us) : span_us;
    *most_us = later_of(*most_us, span_us);
    ++*count;
}

static void count_demand(const Check *self) {
    self->tally->demands += !self->state->counted;
    self->state->counted = true;
}

static void report(const Check *self, bool doubtful) {
    const Judge *judge = self->judge;
    if (doubtful) {
        self->state->doubted = true;
        self->tally->doubtful++;
    } else {
        count_demand(self);
        self->state->broken = true;
        self->tally->broken++;
    }
    const Breach breach = {.requirement = self->rule->requirement,
                           .rule = self->index,
                           .at_us = self->state->lapse_began_at_us,
                           .found_us = self->evaluator->clock->now_us,
                           .doubtful = doubtful,
                           .values = judge->values};
    if (judge->host.breach != NULL) {
        judge->host.breach(judge->host.context, &breach);
    }
}

static bool is_safety(const Check *self) {
    return self->evaluator->set->requirements[self->rule->requirement].class_ == REQUIREMENT_SAFETY;
}

static int64_t stalled_us(const Judge *judge) {
    const int64_t now_us = judge->evaluator.clock->now_us;
    return judge->state->stalled_us + now_us - earlier_of(judge->state->stall_since_us, now_us);
}

/* False if any of its conditions is; otherwise true if any is, since the rest are not wired. */
static Truth what_is_due(const Check *self) {
    Truth marks = 0;
    bool possible = true;
    bool certain = false;
    for (uint32_t i = self->rule->due_count; i-- > 0;) {
        const Truth truth = evaluator_truth(self->evaluator, self->rule->first_due + i);
        marks |= truth & TRUTH_MARKS;
        certain = certain || truth_is_certain(truth);
        if (!truth_is_possible(truth)) {
            possible = false;
            self->state->missing = i;
        }
    }
    return truth_between(possible && certain, possible) | marks;
}

/* ---- Rules that allow time */

/* What is beyond the reaction time comes from one of the controller's timers. */
static int64_t allowed_us(const Check *self) {
    const int64_t timed_us = later_of(self->rule->within_us - self->evaluator->set->reaction_us, 0);
    return self->rule->within_us + llround((double)timed_us * self->judge->plan.tolerance);
}

/* What polling may have added to the lapses, or hidden of them. */
static int64_t blur_us(const Check *self) {
    return self->evaluator->clock->gap_us * later_of(2, (int64_t)self->state->lapses + 1);
}

static void begin_episode(const Check *self) {
    *self->state = (RuleState){.since_us = self->watched_us,
                               .lapse_since_us = NEVER,
                               .lapse_began_at_us = self->evaluator->clock->now_us,
                               .stalled_before_us = stalled_us(self->judge),
                               .paused_at_us = NEVER,
                               .missing = self->state->missing,
                               .caused = self->state->caused};
}

static void end_lapse(const Check *self) {
    RuleState *state = self->state;
    if (state->lapse_since_us != NEVER) {
        state->lapsed_us += self->watched_us - state->lapse_since_us;
        state->lapses += self->watched_us > state->lapse_since_us;
        state->lapse_since_us = NEVER;
    }
}

/* The worst end: all that was not watched is counted as a lapse. */
static void weigh_doubt(const Check *self) {
    const RuleState *state = self->state;
    const int64_t unwatched_us = stalled_us(self->judge) - state->stalled_before_us;
    if (!state->broken && !state->doubted && state->lapsed_us + unwatched_us > 0 &&
        state->lapsed_us + unwatched_us + blur_us(self) > allowed_us(self) && is_safety(self)) {
        report(self, true);
    }
}

/* The best end: only what is certain of the lapses counts. */
static void weigh_lapse(const Check *self) {
    const RuleState *state = self->state;
    if (state->lapse_since_us == NEVER || state->broken) {
        return;
    }
    const int64_t over_us =
        state->lapse_since_us + allowed_us(self) + blur_us(self) - state->lapsed_us + 1;
    if (self->watched_us >= over_us) {
        report(self, false);
    } else {
        evaluator_wake_at_watched(self->evaluator, over_us);
    }
}

static void end_episode(const Check *self) {
    if (self->state->since_us != NEVER) {
        end_lapse(self);
        weigh_doubt(self);
    }
    self->state->since_us = NEVER;
}

static void begin_lapse(const Check *self) {
    if (self->state->lapse_since_us == NEVER) {
        self->state->lapse_since_us = self->watched_us;
        self->state->lapse_began_at_us = self->evaluator->clock->now_us;
    }
    weigh_lapse(self);
}

static void count_answer(const Check *self) {
    if (!self->state->counted) {
        RequirementTally *tally = self->tally;
        measure(&tally->reactions, &tally->fastest_reaction_us, &tally->slowest_reaction_us,
                self->watched_us - self->state->since_us);
    }
    count_demand(self);
}

/* A read-back that catches up with a command within an instant does not end an episode. */
static bool keeps_episode(const Check *self, bool caused) {
    RuleState *state = self->state;
    if (state->since_us == NEVER) {
        return false;
    }
    if (!caused && state->paused_at_us == NEVER) {
        end_lapse(self);
        state->paused_at_us = self->watched_us;
    }
    const bool kept = state->paused_at_us == NEVER ||
                      (state->paused_at_us == self->watched_us && !self->judge->inputs_changed);
    state->paused_at_us = caused ? NEVER : state->paused_at_us;
    return kept;
}

/* An answer that stood already is a demand only once it has outlasted the time allowed. */
static void check_while(const Check *self, bool caused) {
    RuleState *state = self->state;
    const Truth due = what_is_due(self);
    if (!keeps_episode(self, caused) || (due & TRUTH_NEW_QUESTION) != 0) {
        end_episode(self);
    }
    if (!caused) {
        return;
    }
    if (state->since_us == NEVER) {
        begin_episode(self);
    }
    if (!truth_is_possible(due)) {
        begin_lapse(self);
        return;
    }
    const int64_t proved_us = state->since_us + allowed_us(self) + 1;
    if (truth_is_certain(due) && (state->lapse_since_us != NEVER || state->lapsed_us > 0)) {
        count_answer(self);
    } else if (truth_is_certain(due) && self->watched_us >= proved_us) {
        count_demand(self);
    } else if (!state->counted) {
        evaluator_wake_to_count(self->evaluator, proved_us);
    }
    end_lapse(self);
    if (truth_is_certain(due)) {
        weigh_doubt(self);
    }
    /* Until a lapse has been seen, each stall counts by itself. Otherwise a cause that stands for
     * hours would in the end be doubted on any bench. */
    if (state->lapsed_us == 0 && evaluator_is_watched(self->evaluator)) {
        state->stalled_before_us = stalled_us(self->judge);
    }
}

static void check_after(const Check *self, bool begins) {
    const Truth due = what_is_due(self);
    if (begins) {
        begin_episode(self);
    }
    if (self->state->since_us == NEVER) {
        return;
    }
    if (truth_is_possible(due)) {
        if (truth_is_certain(due)) {
            count_answer(self);
        }
        end_episode(self);
    } else if (!begins && truth_is_possible(evaluator_truth(self->evaluator, self->rule->unless))) {
        self->state->since_us = self->state->lapse_since_us = NEVER;
    } else {
        begin_lapse(self);
    }
}

/* ---- Rules that allow an act */

/* How long the controller let the timers of a condition run, unless the act is allowed on other
 * grounds, or comes long after. Says whether there is such a timer. */
static bool measure_waits(const Check *self, uint32_t condition, bool allowed) {
    const Evaluator *evaluator = self->evaluator;
    const Conditions *conditions = &evaluator->set->logic->conditions;
    bool timed = false;
    for (uint32_t i = conditions_first_term(conditions, condition);
         i <= conditions->roots[condition]; i++) {
        if (conditions->terms[i].kind != TERM_LONGER) {
            continue;
        }
        const TimerState *timer = &evaluator->timers[conditions->terms[i].index];
        const bool running = timer->spell_since_us != NEVER;
        const int64_t wait_us =
            running ? evaluator->clock->now_us - timer->spell_since_us : timer->chain_length_us;
        const bool ran_out = wait_us >= evaluator_least_span_us(evaluator, &conditions->terms[i]);
        if ((running || timer->chain_ended_us == self->watched_us) && (ran_out || !allowed) &&
            wait_us < 2 * (conditions->terms[i].span_us + evaluator_lag_us(evaluator))) {
            RequirementTally *tally = self->tally;
            measure(&tally->waits, &tally->shortest_wait_us, &tally->longest_wait_us, wait_us);
            timed = true;
        }
    }
    return timed;
}

static void check_when(const Check *self, bool begins) {
    RuleState *state = self->state;
    bool allowed = true;
    bool timed = false;
    for (uint32_t i = self->rule->due_count; i-- > 0;) {
        const uint32_t condition = self->rule->first_due + i;
        const bool possible = truth_is_possible(evaluator_truth(self->evaluator, condition));
        const bool held =
            evaluator_recently(self->evaluator, &self->judge->recents[condition], possible) &&
            (possible || !self->rule->at_once);
        if (!held) {
            allowed = false;
            state->missing = i;
        }
        timed |= begins && measure_waits(self, condition, held);
    }
    if (!begins) {
        return;
    }
    state->counted = false;
    state->lapse_began_at_us = self->evaluator->clock->now_us;
    count_demand(self);
    if (!allowed) {
        report(self, false);
    } else if (timed && self->judge->state->stall_since_us != NEVER && is_safety(self)) {
        report(self, true); /* it may have come as the stall began, and so too early */
    }
}

static Check check_of(Judge *self, uint32_t rule) {
    return (Check){self,
                   &self->evaluator,
                   rule,
                   &self->evaluator.set->logic->rules[rule],
                   &self->rules[rule],
                   &self->tallies[rule],
                   evaluator_watched_us(&self->evaluator)};
}

void rule_check_note_possible(Judge *self) {
    const Evaluator *evaluator = &self->evaluator;
    for (uint32_t i = 0; i < evaluator->set->logic->conditions.count; i++) {
        evaluator_recently(evaluator, &self->recents[i],
                           truth_is_possible(evaluator_truth(evaluator, i)));
    }
}

void rule_check_end_all(Judge *self) {
    for (uint32_t i = 0; i < self->evaluator.set->logic->rule_count; i++) {
        const Check check = check_of(self, i);
        end_episode(&check);
    }
}

void rule_check_all(Judge *self, bool running) {
    Evaluator *evaluator = &self->evaluator;
    const RequirementLogic *logic = evaluator->set->logic;
    for (uint32_t i = 0; i < logic->rule_count; i++) {
        const LogicRule *rule = &logic->rules[i];
        if (self->plan.waivers != NULL && self->plan.waivers[rule->requirement] != NULL) {
            continue;
        }
        const Check check = check_of(self, i);
        const bool applies = running || self->reads_run[i];
        const bool caused = applies && truth_is_certain(evaluator_truth(evaluator, rule->cause));
        const bool begins = caused && !check.state->caused;
        check.state->caused = caused;
        if (rule->form == RULE_WHEN) {
            check_when(&check, begins);
        } else if (!caused && check.state->since_us == NEVER) {
            continue;
        } else if (!applies) {
            end_episode(&check);
        } else if (rule->form == RULE_WHILE) {
            check_while(&check, caused);
        } else {
            check_after(&check, begins);
        }
    }
}
