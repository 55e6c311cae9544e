/* Puts tests into the order in which failures are likeliest to come soon.
 *
 * In virtual time the stages take turns. In real time a test must earn its place: a third of the
 * time goes to the essential ones, the quickest first, and the rest to whichever tries most that is
 * new for each second that it takes. */
#include <stdlib.h>

#include "sim/analysis/conform/test_model.h"
#include "sim/base/memory.h"
#include "sim/requirement/point_view.h"

/* So many are chosen by their worth, which is more than any default budget has time for. */
enum { MAX_CHOSEN = 600, MAX_WEIGHED_STEPS = 400 };

/* What each kind of feature is worth. A rule is answered if it comes to apply and the outputs
 * change. */
enum {
    WORTH_RULE = 1000,      /* a rule is demanded */
    WORTH_ANSWER = 100,     /* a rule is answered */
    WORTH_TEMPTATION = 120, /* an input that can bring an act comes while that is forbidden; this is
                               shared among the conditions that forbid it */
    WORTH_HOLD = 12,        /* a safety rule applies for long */
    WORTH_ANSWER_BY = 8,    /* a rule is answered after some change, or from some output */
    WORTH_PAIR = 6,         /* two points change in one scan */
    WORTH_TRANSITION = 6,   /* a change comes in some state */
    WORTH_ANSWER_WITH = 4,  /* a rule is answered beside some class of an input */
    WORTH_EFFECT = 3,    /* a change alters the outputs, or does not, beside a flag or an output */
    WORTH_RULE_WITH = 1, /* a rule applies, with some class of an input that it reads */
};

/* A step of so many lags is a hold. */
enum { HOLD_LAGS = 8 };

typedef struct {
    uint32_t draft;
    double place;
} Ranking;

typedef struct {
    TestModel *model;
    KeyTable numbers;    /* of features */
    U32Vector worths;    /* by feature; 0 once a chosen test has it */
    U32Vector *features; /* by draft */
    LogicReach *reads;   /* by rule, as is the next */
    bool *applied;       /* after the last step */
    KeyTable triggers;   /* changes that have brought the act of a RULE_WHEN, with that rule */
    KeyTable effective;  /* changes that have altered the outputs or what is remembered */
} Weigher;

static void note(Weigher *self, U32Vector *features, uint64_t key, uint32_t worth) {
    if (key_table_add(&self->numbers, key_with(key, worth), self->worths.count)) {
        u32_vector_push(&self->worths, worth);
    }
    u32_vector_push(features, key_table_find(&self->numbers, key_with(key, worth)));
}

/* The same for all values of a class. */
static uint64_t key_of_changes(const Forecast *forecast, const TestStep *step) {
    uint64_t key = 0;
    for (const InputChange *change = step->changes; change < step->changes + step->change_count;
         change++) {
        uint32_t class_ = change->kind == CHANGE_ADD && change->value > 1;
        if (change->kind == CHANGE_SET) {
            class_ = input_classes_find_value(&forecast->classes, change->slot, change->value);
            class_ -= class_ == NO_INDEX && change->value == forecast->state.first_number;
        }
        key = key_with(key_with(key_with(key, change->slot), change->kind), class_);
    }
    return key;
}

/* What is known of one step of a test. */
typedef struct {
    uint64_t changes;
    uint64_t state;    /* before it; 0 if that is none of the graph's */
    uint32_t slots[2]; /* of its first changes, leaving out a message's data */
    uint32_t slot_count;
    bool altered_outputs;
    bool is_hold;
    uint32_t first_output; /* in `memory` */
    U32Vector memory;      /* before it: each flag's and count's value, and each output's class */
} WeighedStep;

static void describe_step(Weigher *self, const TestStep *step, WeighedStep *weighed) {
    const Forecast *forecast = &self->model->forecast;
    const Controller *controller = forecast->set->controller;
    const uint64_t state = forecast_state_key(forecast);
    const bool certain = forecast_memory_is_certain(forecast);
    *weighed = (WeighedStep){.changes = key_of_changes(forecast, step),
                             .state = certain ? state : 0,
                             .memory = weighed->memory};
    for (uint32_t i = 0; i < step->change_count; i++) {
        if (!point_has(controller_point(controller, step->changes[i].slot), POINT_MESSAGE_DATA)) {
            weighed->slots[weighed->slot_count++ % 2] = step->changes[i].slot;
        }
    }
    weighed->memory.count = 0;
    for (uint32_t i = 0; i < forecast->set->logic->name_count && certain; i++) {
        if (logic_name_is_memory(&forecast->set->logic->names[i])) {
            u32_vector_push(&weighed->memory, forecast_evaluator(forecast)->values[i].low);
        }
    }
    weighed->first_output = weighed->memory.count;
    weighed->is_hold = step->wait_us >= HOLD_LAGS * forecast_lag_us(forecast);
    for (uint32_t slot = controller->first_output; slot < controller->first_field && certain;
         slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point->name != NULL && point->type != POINT_NUMBER && point->type != POINT_COUNTER) {
            u32_vector_push(&weighed->memory, forecast_point_class(forecast, slot));
        }
    }
}

static void weigh_temptation(Weigher *self, const WeighedStep *step, uint32_t index,
                             U32Vector *features) {
    const Forecast *forecast = &self->model->forecast;
    const LogicRule *rule = &forecast->set->logic->rules[index];
    const uint64_t trigger = key_with(step->changes, index);
    if (forecast_demanded(forecast, index)) {
        key_table_add(&self->triggers, trigger, 0);
        return;
    }
    uint32_t forbidding = 0;
    for (uint32_t i = 0; i < rule->due_count; i++) {
        forbidding |= (uint32_t)(forecast->judge->recents[rule->first_due + i].until_us != NEVER)
                      << i;
    }
    if (forbidding != 0 && step->slot_count == 1 &&
        key_table_find(&self->triggers, trigger) != NO_INDEX) {
        note(self, features, key_with(index, forbidding),
             WORTH_TEMPTATION / (uint32_t)__builtin_popcount(forbidding));
    }
}

static void weigh_answer(Weigher *self, const WeighedStep *step, uint32_t rule,
                         U32Vector *features) {
    const Forecast *forecast = &self->model->forecast;
    const Controller *controller = forecast->set->controller;
    note(self, features, rule, WORTH_ANSWER);
    if (step->slot_count == 1) {
        note(self, features, key_with(rule, step->changes), WORTH_ANSWER_BY);
    }
    for (uint32_t i = step->first_output; i < step->memory.count; i++) {
        note(self, features, key_with(key_with(rule, i), step->memory.items[i]), WORTH_ANSWER_BY);
    }
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const bool is_direction =
            point_has(controller_point(controller, slot), POINT_LINE_DIRECTION);
        note(self, features, key_with(key_with(rule, slot), forecast_point_class(forecast, slot)),
             is_direction ? 3 * WORTH_ANSWER_WITH : WORTH_ANSWER_WITH);
    }
}

static void weigh_rule(Weigher *self, const WeighedStep *step, uint32_t rule, U32Vector *features) {
    const Forecast *forecast = &self->model->forecast;
    const RequirementSet *set = forecast->set;
    const RuleForm form = set->logic->rules[rule].form;
    const bool demanded = forecast_demanded(forecast, rule);
    const bool applies = form == RULE_WHILE ? forecast->judge->rules[rule].caused : demanded;
    const bool is_safety =
        set->requirements[set->logic->rules[rule].requirement].class_ == REQUIREMENT_SAFETY;
    if (demanded) {
        note(self, features, rule, WORTH_RULE);
    }
    if (applies && step->altered_outputs && !self->applied[rule]) {
        weigh_answer(self, step, rule, features);
    }
    if (applies && step->is_hold && is_safety) {
        note(self, features, rule, WORTH_HOLD);
    }
    for (uint32_t slot = 0; slot < set->controller->first_output && applies; slot++) {
        if (self->reads[rule].slots[slot]) {
            note(self, features,
                 key_with(key_with(rule, slot), forecast_point_class(forecast, slot)),
                 WORTH_RULE_WITH);
        }
    }
    if (form == RULE_WHEN) {
        weigh_temptation(self, step, rule, features);
    }
    self->applied[rule] = applies && form == RULE_WHILE;
}

/* A change that never makes a difference is not likely to make a wrong one. */
static void weigh_changes(Weigher *self, const WeighedStep *step, U32Vector *features) {
    if (step->slot_count == 2 && step->state != 0) {
        note(self, features,
             key_with(key_with(step->slots[0], step->slots[1]), step->altered_outputs), WORTH_PAIR);
    }
    if (step->slot_count != 1 || step->state == 0 ||
        key_table_find(&self->effective, step->changes) == NO_INDEX) {
        return;
    }
    note(self, features, key_with(step->state, step->changes), WORTH_TRANSITION);
    for (uint32_t i = 0; i < step->memory.count; i++) {
        note(self, features,
             key_with(key_with(key_with(step->changes, i), step->memory.items[i]),
                      step->altered_outputs),
             WORTH_EFFECT);
    }
}

static void weigh(Weigher *self, uint32_t draft) {
    Forecast *forecast = &self->model->forecast;
    const TestSequence *sequence = &self->model->drafts[draft].test.sequence;
    U32Vector *features = &self->features[draft];
    WeighedStep weighed = {0};
    forecast_return(forecast, &self->model->graph.situations[0].mark);
    for (uint32_t rule = 0; rule < forecast->set->logic->rule_count; rule++) {
        self->applied[rule] = forecast->judge->rules[rule].caused;
    }
    for (uint32_t i = 0; i < sequence->count && i < MAX_WEIGHED_STEPS; i++) {
        const uint64_t outputs = forecast_output_key(forecast);
        const uint64_t memory = forecast_memory_key(forecast);
        describe_step(self, &sequence->steps[i], &weighed);
        const bool at_rest =
            i > 0 && forecast_is_at_rest(forecast) &&
            key_table_find(&self->model->graph.state_numbers, weighed.state) != NO_INDEX;
        forecast_reset_demands(forecast);
        forecast_play(forecast, &sequence->steps[i]);
        weighed.altered_outputs = forecast_output_key(forecast) != outputs;
        if (at_rest && forecast_memory_is_certain(forecast) &&
            sequence->steps[i].wait_us < 4 * forecast_lag_us(forecast) &&
            (weighed.altered_outputs || forecast_memory_key(forecast) != memory)) {
            key_table_add(&self->effective, weighed.changes, 0);
        }
        weigh_changes(self, &weighed, features);
        for (uint32_t rule = 0; rule < forecast->set->logic->rule_count; rule++) {
            weigh_rule(self, &weighed, rule, features);
        }
    }
    u32_vector_sort(features, 0);
    u32_vector_release(&weighed.memory);
}

static void weigh_all(Weigher *self) {
    const RequirementSet *set = self->model->forecast.set;
    self->applied = memory_array(set->logic->rule_count, sizeof *self->applied);
    self->reads = memory_array(set->logic->rule_count, sizeof *self->reads);
    for (uint32_t rule = 0; rule < set->logic->rule_count; rule++) {
        self->reads[rule] = logic_reach_new(set);
        logic_reach_add_rule(&self->reads[rule], &set->logic->rules[rule]);
        logic_reach_follow(&self->reads[rule], false);
    }
    /* The tests of the rules come first, and show what the triggers and the effective changes are.
     */
    for (uint32_t i = 0; i < self->model->draft_count; i++) {
        weigh(self, i);
    }
    for (uint32_t i = 0;
         i < self->model->draft_count && self->model->drafts[i].test.stage == STAGE_RULES; i++) {
        weigh(self, i);
    }
    for (uint32_t rule = 0; rule < set->logic->rule_count; rule++) {
        logic_reach_release(&self->reads[rule]);
    }
    free(self->reads);
    free(self->applied);
    key_table_release(&self->triggers);
    key_table_release(&self->effective);
}

static double worth_per_second(const Weigher *self, uint32_t draft) {
    const U32Vector *features = &self->features[draft];
    uint64_t worth = 0;
    for (uint32_t i = 0; i < features->count; i++) {
        worth += self->worths.items[features->items[i]];
    }
    return (double)worth / seconds_of(self->model->drafts[draft].test.length_us + 1);
}

/* A test's worth only falls, so one whose last known worth is too low need not be weighed again. */
static uint32_t choose(const Weigher *self, const Ranking *rankings, double *known,
                       bool essential) {
    const DraftTest *drafts = self->model->drafts;
    uint32_t best = NO_INDEX;
    for (uint32_t i = 0; i < self->model->draft_count; i++) {
        if (rankings[i].place < 0 || (essential && !drafts[i].essential)) {
            continue;
        }
        if (essential) {
            best = best == NO_INDEX || drafts[i].test.length_us / drafts[i].essential <
                                           drafts[best].test.length_us / drafts[best].essential
                       ? i
                       : best;
        } else if (known[i] > (best != NO_INDEX ? known[best] : 0)) {
            known[i] = worth_per_second(self, i);
            best = known[i] > (best != NO_INDEX ? known[best] : 0) ? i : best;
        }
    }
    return best;
}

/* Gives the chosen ones places below zero. Until every rule has been demanded, worth alone counts.
 */
static void rank_by_worth(TestModel *model, Ranking *rankings) {
    const uint32_t count = model->draft_count;
    Weigher self = {.model = model, .features = memory_array(count, sizeof(U32Vector))};
    double *known = memory_array(count, sizeof *known);
    weigh_all(&self);
    for (uint32_t i = 0; i < count; i++) {
        known[i] = worth_per_second(&self, i);
    }
    int64_t owed_us = 0; /* to the essential ones */
    bool rules_left = true;
    for (uint32_t chosen = 0; chosen < MAX_CHOSEN; chosen++) {
        uint32_t next =
            owed_us > 0 && !rules_left ? choose(&self, rankings, known, true) : NO_INDEX;
        const bool essential = next != NO_INDEX;
        next = essential ? next : choose(&self, rankings, known, false);
        if (next == NO_INDEX) {
            break;
        }
        owed_us += (essential ? -2 : 1) * model->drafts[next].test.length_us;
        rankings[next].place = (double)chosen - MAX_CHOSEN;
        bool new_rule = false;
        for (uint32_t i = 0; i < self.features[next].count; i++) {
            new_rule |= self.worths.items[self.features[next].items[i]] == WORTH_RULE;
            self.worths.items[self.features[next].items[i]] = 0;
        }
        rules_left = rules_left && new_rule;
    }
    for (uint32_t i = 0; i < count; i++) {
        u32_vector_release(&self.features[i]);
    }
    free(self.features);
    free(known);
    u32_vector_release(&self.worths);
    key_table_release(&self.numbers);
}

/* Each stage's tests keep their order, and are spread over a part of the plan. */
static void rank_by_stage(const TestModel *model, Ranking *rankings) {
    static const struct {
        double begins;
        double ends;
    } STRETCHES[TEST_STAGE_COUNT] = {
        [STAGE_RULES] = {0, 0.2},        [STAGE_TIMERS] = {0, 0.3},
        [STAGE_VALUES] = {0, 0.3},       [STAGE_COUNTERS] = {0, 0.2},
        [STAGE_TRANSITIONS] = {0.02, 1}, [STAGE_COMBINATIONS] = {0.02, 0.7},
        [STAGE_REPEATS] = {0.1, 0.6},    [STAGE_HOLDS] = {0.1, 0.3}};
    uint32_t counts[TEST_STAGE_COUNT] = {0};
    uint32_t placed[TEST_STAGE_COUNT] = {0};
    for (uint32_t i = 0; i < model->draft_count; i++) {
        counts[model->drafts[i].test.stage]++;
    }
    for (uint32_t i = 0; i < model->draft_count; i++) {
        const DraftTest *draft = &model->drafts[i];
        const TestStage stage = draft->test.stage;
        const double place =
            STRETCHES[stage].begins +
            (STRETCHES[stage].ends - STRETCHES[stage].begins) * placed[stage]++ / counts[stage];
        rankings[i] = (Ranking){i, draft->essential > 0 ? place / 20 : place};
    }
}

/* A controller that can be neither reset nor restarted may never come back from such a test. */
static void put_latching_last(TestModel *model, Ranking *rankings) {
    Forecast *forecast = &model->forecast;
    const Controller *controller = forecast->set->controller;
    if (point_view_wiring(forecast->judging, controller_common_slot(controller, COMMON_RUN)) != 0 ||
        point_view_wiring(forecast->judging,
                          controller_common_slot(controller, COMMON_RESTART_COUNT)) != 0) {
        return;
    }
    for (uint32_t i = 0; i < model->draft_count; i++) {
        const TestSequence *sequence = &model->drafts[i].test.sequence;
        forecast_return(forecast, &model->graph.situations[0].mark);
        for (uint32_t k = 0; k < sequence->count; k++) {
            test_driver_step(forecast->driver, &sequence->steps[k], NULL);
        }
        test_driver_start(forecast->driver, false);
        forecast_apply(forecast, forecast->classes.pause, PACE_SETTLED);
        if (forecast_memory_key(forecast) != test_model_home(model)->memory_key) {
            rankings[i].place += rankings[i].place < 0 ? MAX_CHOSEN / 40.0 : 2;
        }
    }
}

static int compare_rankings(const void *a, const void *b) {
    const Ranking *first = a;
    const Ranking *second = b;
    if (first->place != second->place) {
        return first->place < second->place ? -1 : 1;
    }
    return first->draft < second->draft ? -1 : 1;
}

void test_order_sort(TestModel *model) {
    const uint32_t count = model->draft_count;
    Ranking *rankings = memory_array(count, sizeof *rankings);
    DraftTest *sorted = memory_array(count, sizeof *sorted);
    rank_by_stage(model, rankings);
    if (model->forecast.options.real_time) {
        rank_by_worth(model, rankings);
    }
    put_latching_last(model, rankings);
    qsort(rankings, count, sizeof *rankings, compare_rankings);
    for (uint32_t i = 0; i < count; i++) {
        sorted[i] = model->drafts[rankings[i].draft];
    }
    free(model->drafts);
    model->drafts = sorted;
    free(rankings);
}
