#include "sim/requirement/evaluator.h"

#include <math.h>

#include "sim/requirement/point_view.h"

void evaluator_carve(Evaluator *self, const RequirementSet *set, const JudgePlan *plan,
                     Arena *state) {
    const RequirementLogic *logic = set->logic;
    *self = (Evaluator){.set = set, .plan = plan};
    self->clock = arena_take(state, 1, sizeof *self->clock);
    self->seen = arena_take(state, set->controller->first_field, sizeof *self->seen);
    self->before = arena_take(state, set->controller->first_field, sizeof *self->before);
    self->evaluated = arena_take(state, set->controller->first_field, sizeof *self->evaluated);
    self->truths = arena_take(state, logic->conditions.term_count, sizeof *self->truths);
    self->values = arena_take(state, logic->name_count, sizeof *self->values);
    self->marks = arena_take(state, logic->name_count, sizeof *self->marks);
    self->timers = arena_take(state, logic->conditions.clock_count, sizeof *self->timers);
    self->recents = arena_take(state, logic->recent_count, sizeof *self->recents);
    self->counts = arena_take(state, logic->count_count, sizeof *self->counts);
}

void evaluator_forget(Evaluator *self) {
    const RequirementLogic *logic = self->set->logic;
    for (uint32_t i = 0; i < logic->conditions.clock_count; i++) {
        self->timers[i] = (TimerState){
            .certain_since_us = NEVER, .spell_since_us = NEVER, .chain_ended_us = LONG_AGO};
    }
    for (uint32_t i = 0; i < logic->recent_count; i++) {
        self->recents[i].until_us = LONG_AGO;
    }
    for (uint32_t i = 0; i < logic->name_count; i++) {
        self->values[i] = range_of(0);
    }
    for (uint32_t i = 0; i < logic->count_count; i++) {
        numbered_count_clear(&self->counts[i]);
    }
}

void evaluator_lose_track(Evaluator *self) {
    const RequirementLogic *logic = self->set->logic;
    for (uint32_t i = 0; i < logic->conditions.clock_count; i++) {
        self->timers[i] = (TimerState){.certain_since_us = NEVER, .spell_since_us = LONG_AGO};
    }
    for (uint32_t i = 0; i < logic->recent_count; i++) {
        self->recents[i].until_us = NEVER;
    }
    for (uint32_t i = 0; i < logic->name_count; i++) {
        self->values[i] = (ValueRange){0, 1, 0};
    }
    for (uint32_t i = 0; i < logic->count_count; i++) {
        self->counts[i].least = self->counts[i].sure_count = 0;
        self->counts[i].most = UINT16_MAX;
    }
}

static void wake_at(Evaluator *self, int64_t at_us) {
    if (at_us > self->clock->now_us) {
        self->clock->wake_us = earlier_of(self->clock->wake_us, at_us);
        self->clock->timer_us = earlier_of(self->clock->timer_us, at_us);
    }
}

void evaluator_wake_at_watched(Evaluator *self, int64_t watched_us) {
    if (evaluator_is_watched(self)) {
        wake_at(self, watched_us + self->clock->unwatched_us);
    }
}

void evaluator_wake_to_count(Evaluator *self, int64_t watched_us) {
    const int64_t timer_us = self->clock->timer_us;
    evaluator_wake_at_watched(self, watched_us);
    self->clock->timer_us = timer_us;
}

bool evaluator_recently(const Evaluator *self, Recency *recency, bool possible) {
    const int64_t watched_us = evaluator_watched_us(self);
    recency->until_us = possible ? NEVER : earlier_of(recency->until_us, watched_us);
    return possible || watched_us - recency->until_us <= evaluator_lag_us(self);
}

/* ---- Timers */

/* A spell that is over within its first instant, as when a read-back catches up with a command,
 * joins nothing. */
static int64_t possible_since_us(const Evaluator *self, const TimerState *timer) {
    return timer->joins_chain && self->clock->now_us > timer->spell_since_us
               ? timer->chain_since_us
               : timer->spell_since_us;
}

int64_t evaluator_least_span_us(const Evaluator *self, const Term *term) {
    return llround((double)term->span_us * (1 - self->plan->tolerance)) - self->clock->gap_us;
}

int64_t evaluator_possible_at_us(const Evaluator *self, const Term *term) {
    const TimerState *timer = &self->timers[term->index];
    return timer->spell_since_us == NEVER
               ? NEVER
               : possible_since_us(self, timer) + evaluator_least_span_us(self, term);
}

int64_t evaluator_certain_at_us(const Evaluator *self, const Term *term) {
    const int64_t since_us = self->timers[term->index].certain_since_us;
    const int64_t span_us = llround((double)term->span_us * (1 + self->plan->tolerance));
    const int64_t behind_us = self->clock->now_us - evaluator_watched_us(self);
    return since_us == NEVER ? NEVER : since_us + behind_us + span_us + self->clock->gap_us + 1;
}

static void end_spell(const Evaluator *self, TimerState *timer, Truth condition) {
    const int64_t now_us = self->clock->now_us;
    if (now_us > timer->spell_since_us) {
        timer->chain_since_us = possible_since_us(self, timer);
        timer->chain_ended_us = evaluator_watched_us(self);
        timer->chain_length_us = now_us - timer->spell_since_us;
    }
    if ((condition & TRUTH_EVENT) != 0) {
        timer->chain_since_us = now_us;
    }
    timer->spell_since_us = NEVER;
}

static Truth run_timer(Evaluator *self, const Term *term, Truth condition) {
    TimerState *timer = &self->timers[term->index];
    const EvaluatorClock *clock = self->clock;
    const int64_t watched_us = evaluator_watched_us(self);
    timer->certain_since_us =
        truth_is_certain(condition) ? earlier_of(timer->certain_since_us, watched_us) : NEVER;
    if (timer->spell_since_us == NEVER && truth_is_possible(condition)) {
        timer->spell_since_us = earlier_of(clock->now_us, clock->unwatched_since_us);
        timer->joins_chain = (condition & TRUTH_READS_INPUTS) != 0 &&
                             watched_us - timer->chain_ended_us <= evaluator_lag_us(self);
    } else if (timer->spell_since_us != NEVER && !truth_is_possible(condition) &&
               (evaluator_is_watched(self) || (condition & TRUTH_EVENT) != 0)) {
        end_spell(self, timer, condition);
    }
    const Truth marks = condition & TRUTH_READS_INPUTS;
    if (timer->spell_since_us == NEVER) {
        return (Truth)(marks | (condition & TRUTH_EVENT));
    }
    const int64_t possible_us = evaluator_possible_at_us(self, term);
    const int64_t certain_us = evaluator_certain_at_us(self, term);
    wake_at(self, timer->joins_chain ? timer->spell_since_us + 1 : NEVER);
    wake_at(self, possible_us);
    wake_at(self, evaluator_is_watched(self) ? certain_us : NEVER);
    return truth_between(clock->now_us >= certain_us, clock->now_us >= possible_us) | marks;
}

/* ---- Clauses */

static ValueRange bit_of(const Evaluator *self, const ValueRange *points, Operand bit) {
    const ValueRange whole = points[bit.index];
    const bool known =
        range_is_exact(whole) && (point_view_wiring(self->plan, bit.index) >> bit.bit & 1U) != 0;
    return known ? range_of(whole.low >> bit.bit & 1U) : (ValueRange){0, 1, 0};
}

static inline ValueRange value_in(const Evaluator *self, const ValueRange *points,
                                  Operand operand) {
    switch (operand.kind) {
    case OPERAND_POINT:
        return points[operand.index];
    case OPERAND_BIT:
        return bit_of(self, points, operand);
    case OPERAND_NAME:
        return self->values[operand.index];
    default:
        return range_of((uint16_t)operand.index);
    }
}

static bool is_same(ValueRange a, ValueRange b) {
    return a.low == b.low && a.high == b.high && a.holes == b.holes;
}

static Truth marks_of_slot(const Evaluator *self, uint32_t slot) {
    if (!controller_is_input(self->set->controller, slot)) {
        return 0;
    }
    const bool changed = self->pass != PASS_TIME && !is_same(self->seen[slot], self->before[slot]);
    return changed ? TRUTH_READS_INPUTS | TRUTH_NEW_QUESTION : TRUTH_READS_INPUTS;
}

static Truth marks_of(const Evaluator *self, Operand operand) {
    if (operand.kind == OPERAND_CONSTANT) {
        return 0;
    }
    return operand.kind == OPERAND_NAME ? self->marks[operand.index]
                                        : marks_of_slot(self, operand.index);
}

/* A point that is not wired never changes, so it causes nothing and answers nothing. */
static Truth changes(Evaluator *self, Operand point) {
    if (self->pass == PASS_TIME ||
        is_same(value_in(self, self->seen, point), value_in(self, self->before, point))) {
        return TRUTH_FALSE;
    }
    const Controller *controller = self->set->controller;
    const bool is_input = controller_is_input(controller, point.index);
    const bool is_counter = controller_point(controller, point.index)->type == POINT_COUNTER;
    self->saw_event = true;
    if (is_input && self->pass == PASS_UNSTARTED) {
        return TRUTH_OPEN;
    }
    return is_input && !is_counter ? TRUTH_TRUE : TRUTH_TRUE | TRUTH_EVENT;
}

static Truth is_nonzero(ValueRange value) {
    return truth_between(value.low > 0, value.high > 0);
}

static Truth was_recently(Evaluator *self, Recency *recency, Truth now) {
    const bool possible = evaluator_recently(self, recency, truth_is_possible(now));
    if (possible && recency->until_us != NEVER) {
        evaluator_wake_at_watched(self, recency->until_us + evaluator_lag_us(self) + 1);
    }
    return truth_between(truth_is_certain(now), possible);
}

static Truth truth_of_atom(Evaluator *self, const Atom *atom) {
    const ValueRange left = value_in(self, self->seen, atom->left);
    const ValueRange right = value_in(self, self->seen, atom->right);
    switch (atom->kind) {
    case ATOM_EQUAL:
        return range_equals(left, right);
    case ATOM_AT_LEAST:
        return truth_between(left.low >= right.high, left.high >= right.low);
    case ATOM_AMONG:
        return range_among(left, atom->among);
    case ATOM_COUNTED:
        return numbered_count_has(
            &self->counts[self->set->logic->names[atom->right.index].count_number], left);
    case ATOM_CHANGES:
        return changes(self, atom->left);
    case ATOM_BECOMES: {
        const Truth reached = range_equals(left, right);
        return truth_is_possible(reached) ? truth_and(changes(self, atom->left), reached) : reached;
    }
    case ATOM_RECENTLY:
        return was_recently(self, &self->recents[atom->recent], is_nonzero(left));
    default:
        return is_nonzero(left);
    }
}

/* Most clauses are plain names, or about points that have not changed. */
static Truth truth_of_clause(Evaluator *self, const Atom *atom, Truth old) {
    if (atom->slots != 0 && (atom->slots & self->new_slots) == 0) {
        return old & (Truth)~TRUTH_NEW_QUESTION;
    }
    if (atom->kind == ATOM_TRUE && atom->left.kind == OPERAND_NAME) {
        return is_nonzero(self->values[atom->left.index]) | self->marks[atom->left.index];
    }
    const Truth truth =
        truth_of_atom(self, atom) | marks_of(self, atom->left) | marks_of(self, atom->right);
    return atom->negated ? truth_not(truth) : truth;
}

static void evaluate_terms(Evaluator *self, uint32_t first, uint32_t end) {
    const Atom *atoms = self->set->logic->atoms;
    const Term *terms = self->set->logic->conditions.terms;
    Truth *truths = self->truths;
    for (uint32_t i = first; i < end; i++) {
        const Term *term = &terms[i];
        if (term->kind == TERM_CLAUSE) {
            truths[i] = truth_of_clause(self, &atoms[term->index], truths[i]);
        } else if (term->kind == TERM_AND) {
            truths[i] = truth_and(truths[term->left], truths[term->right]);
        } else if (term->kind == TERM_NOT) {
            truths[i] = truth_not(truths[term->left]);
        } else if (term->kind == TERM_OR) {
            truths[i] = truth_or(truths[term->left], truths[term->right]);
        } else {
            truths[i] = run_timer(self, term, truths[term->left]);
        }
    }
}

/* ---- Names */

static ValueRange range_of_truth(Truth truth) {
    return (ValueRange){truth_is_certain(truth), truth_is_possible(truth), 0};
}

static ValueRange choose(const Evaluator *self, const LogicName *name, Truth *marks) {
    const uint32_t last = name->case_count - 1;
    ValueRange value = self->seen[name->cases[last].slot];
    *marks = marks_of_slot(self, name->cases[last].slot);
    for (uint32_t i = last; i-- > 0;) {
        const Truth applies = evaluator_truth(self, name->cases[i].condition);
        const ValueRange own = self->seen[name->cases[i].slot];
        *marks |= (Truth)((applies & TRUTH_MARKS) | marks_of_slot(self, name->cases[i].slot));
        if (truth_is_possible(applies)) {
            value = truth_is_certain(applies) ? own : range_union(own, value);
        }
    }
    return value;
}

static Truth role_truth(const Evaluator *self, const LogicName *name, MemoryRole role) {
    return evaluator_truth(self, name->roles[role]);
}

static ValueRange update_flag(const Evaluator *self, const LogicName *name, ValueRange old) {
    const Truth set = truth_or(role_truth(self, name, ROLE_SET),
                               role_truth(self, name, ROLE_MAY_SET) & TRUTH_OPEN);
    const Truth clear = truth_or(role_truth(self, name, ROLE_CLEAR),
                                 role_truth(self, name, ROLE_MAY_CLEAR) & TRUTH_OPEN);
    const ValueRange value =
        range_of_truth(truth_or(truth_and(is_nonzero(old), truth_not(clear)), set));
    if (range_is_exact(value)) {
        return value;
    }
    if (truth_is_certain(role_truth(self, name, ROLE_CONFIRMED_BY))) {
        return range_of(1);
    }
    const bool ruled_out = truth_is_certain(role_truth(self, name, ROLE_RULED_OUT_BY));
    return ruled_out && !truth_is_possible(set) ? range_of(0) : value;
}

static ValueRange update_count(Evaluator *self, const LogicName *name) {
    NumberedCount *count = &self->counts[name->count_number];
    const CountMoment moment = {evaluator_watched_us(self), evaluator_lag_us(self)};
    if (count->least == 0 && truth_is_certain(role_truth(self, name, ROLE_RULED_OUT_BY))) {
        count->most = 0;
    }
    if (count->most == 0 && truth_is_certain(role_truth(self, name, ROLE_FORGET_NUMBERS))) {
        numbered_count_forget(count);
    }
    for (uint32_t i = 0; i < name->case_count && self->pass != PASS_TIME; i++) {
        const Truth adds = evaluator_truth(self, name->cases[i].condition);
        if (truth_is_possible(adds)) {
            numbered_count_add(count, self->seen[name->cases[i].slot], truth_is_certain(adds),
                               name->holds, moment);
        }
    }
    const uint32_t slot = name->remove_slot;
    const Truth removes = changes(self, (Operand){OPERAND_POINT, slot, 0});
    uint16_t fewest = count->least;
    if (truth_is_possible(removes)) {
        fewest =
            numbered_count_remove(count, (uint16_t)(self->seen[slot].low - self->before[slot].low),
                                  truth_is_certain(removes), moment);
    }
    if (point_view_wiring(self->plan, slot) == 0) {
        /* The controller hears of what is taken off in some other way, if at all. */
        fewest = count->least = count->sure_count = 0;
    }
    return (ValueRange){fewest, count->most, 0};
}

static void update_name(Evaluator *self, uint32_t index) {
    const LogicName *name = &self->set->logic->names[index];
    ValueRange *value = &self->values[index];
    if (name->kind == NAME_CONDITION) {
        const Truth truth = evaluator_truth(self, name->condition);
        *value = range_of_truth(truth);
        self->marks[index] = truth & TRUTH_MARKS;
    } else if (name->kind == NAME_CHOICE) {
        *value = choose(self, name, &self->marks[index]);
    } else {
        const ValueRange old = *value;
        *value = name->kind == NAME_FLAG ? update_flag(self, name, old) : update_count(self, name);
        self->marks[index] =
            is_same(old, *value) ? TRUTH_READS_INPUTS : TRUTH_READS_INPUTS | TRUTH_NEW_QUESTION;
    }
}

void evaluator_pass(Evaluator *self, PassKind kind) {
    const RequirementLogic *logic = self->set->logic;
    self->pass = kind;
    self->saw_event = false;
    self->clock->wake_us = self->clock->timer_us = NEVER;
    self->new_slots = self->clock->passes++ == 0 ? UINT64_MAX : 0;
    for (uint32_t slot = 0; slot < self->set->controller->first_field; slot++) {
        self->new_slots |= (uint64_t)!is_same(self->seen[slot], self->evaluated[slot]) << slot % 64;
        self->evaluated[slot] = self->seen[slot];
    }
    uint32_t term = 0;
    for (uint32_t name = 0; name < logic->name_count; name++) {
        evaluate_terms(self, term, logic->names[name].end_term);
        term = logic->names[name].end_term;
        update_name(self, name);
    }
    evaluate_terms(self, term, logic->conditions.term_count);
}
