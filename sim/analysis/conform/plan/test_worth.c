#include "sim/analysis/conform/plan/test_worth.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { MAX_WEIGHED_STEPS = 400 };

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
    TestModel *model;
    TestWorths *result;
    KeyTable numbers;   /* of features */
    LogicReach *reads;  /* by rule, as is the next */
    bool *applied;      /* after the last step */
    KeyTable triggers;  /* changes that have brought the act of a RULE_WHEN, with that rule */
    KeyTable effective; /* changes that have altered the outputs or what is remembered */
} Weigher;

static void note(Weigher *self, U32Vector *features, uint64_t key, uint32_t worth) {
    if (key_table_add(&self->numbers, key_with(key, worth), self->result->worths.count)) {
        u32_vector_push(&self->result->worths, worth);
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
    U32Vector *features = &self->result->features[draft];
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

TestWorths test_worths_of(TestModel *model) {
    TestWorths self = {.features = memory_array(model->draft_count, sizeof(U32Vector)),
                       .count = model->draft_count};
    Weigher weigher = {.model = model, .result = &self};
    weigh_all(&weigher);
    key_table_release(&weigher.numbers);
    return self;
}

uint64_t test_worths_left(const TestWorths *self, uint32_t draft) {
    const U32Vector *features = &self->features[draft];
    uint64_t worth = 0;
    for (uint32_t i = 0; i < features->count; i++) {
        worth += self->worths.items[features->items[i]];
    }
    return worth;
}

bool test_worths_take(TestWorths *self, uint32_t draft) {
    const U32Vector *features = &self->features[draft];
    bool new_rule = false;
    for (uint32_t i = 0; i < features->count; i++) {
        new_rule |= self->worths.items[features->items[i]] == WORTH_RULE;
        self->worths.items[features->items[i]] = 0;
    }
    return new_rule;
}

void test_worths_release(TestWorths *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        u32_vector_release(&self->features[i]);
    }
    free(self->features);
    u32_vector_release(&self->worths);
}
