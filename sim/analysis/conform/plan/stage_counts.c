/* Tests that fill each count as full as it must hold, and empty it again. */
#include "sim/analysis/conform/plan/test_model.h"

/* Runs of numbers: neighbours, runs across the wraps, and numbers that agree in their lowest bits.
 */
static const struct {
    uint16_t first;
    uint16_t stride;
} NUMBER_RUNS[] = {{256, 256}, {1, 1},    {65531, 1}, {1, 256},  {32764, 1},
                   {252, 1},   {3, 8},    {5, 32},    {7, 4096}, {9, 32768 + 1024},
                   {10, 10},   {11, 100}, {2, 32768}};

/* Where the counter that takes off begins, so that it wraps while the count is emptied. */
static const uint16_t REMOVER_STARTS[] = {65533, 0, 253, 32765};

typedef struct {
    TestModel *model;
    Forecast *forecast;
    const LogicName *name;
    const NumberedCount *count;
} CountStudy;

static void post(const CountStudy *self, uint32_t input_class, uint16_t number) {
    TestStep step = {0};
    forecast_add_changes(self->forecast, input_class, &step);
    for (uint32_t i = 0; i < step.change_count; i++) {
        if (controller_point(self->forecast->set->controller, step.changes[i].slot)->type ==
            POINT_NUMBER) {
            step.changes[i].value = number;
        }
    }
    forecast_take(self->forecast, step, PACE_BRIEF);
}

static void take_off(const CountStudy *self, uint16_t how_many, bool at_once) {
    const TestStep step = {.changes = {{(uint16_t)self->name->remove_slot, CHANGE_ADD, how_many}},
                           .change_count = 1};
    if (how_many > 0) {
        forecast_take(self->forecast, step, at_once ? PACE_BRIEF : PACE_SETTLED);
    }
}

/* Brings the counter that takes off to that value, if there is nothing to take off. */
static void run_up(const CountStudy *self, uint16_t value) {
    for (uint16_t left = value; left > 0 && self->count->most == 0;) {
        const uint16_t part = (uint16_t)earlier_of(left, LONGEST_COUNTER_JUMP);
        left -= part;
        take_off(self, part, left > 0);
    }
}

/* Some runs have each number come twice, and some have most taken off in one step. */
static void add_run(const CountStudy *self, const Situation *from, uint32_t input_class,
                    uint32_t run) {
    Forecast *forecast = self->forecast;
    forecast_return(forecast, &from->mark);
    run_up(self, REMOVER_STARTS[run % COUNT_OF(REMOVER_STARTS)]);
    const int32_t room = (int32_t)self->name->holds - self->count->most;
    for (uint32_t round = 0; round < (run % 2 == 0 ? 2U : 1U); round++) {
        for (int32_t i = 0; i < room; i++) {
            const uint16_t number =
                (uint16_t)(NUMBER_RUNS[run].first + i * NUMBER_RUNS[run].stride);
            if (number != 0) {
                post(self, input_class, number);
            }
        }
    }
    forecast_take(forecast, (TestStep){0}, PACE_SETTLED);
    if (run % 3 == 1 && self->count->least > 1) {
        take_off(self, self->count->least - 1, false);
    }
    while (self->count->least > 1) {
        take_off(self, 1, true);
    }
    forecast_take(forecast, (TestStep){0}, PACE_SETTLED);
    take_off(self, run % 3 == 2 ? 2 : 1, false);
    test_model_add_identified(self->model, 1);
}

static uint16_t fewest(const CountStudy *self) {
    return forecast_evaluator(self->forecast)->counts[self->name->count_number].least;
}

static bool adds_fresh(const CountStudy *self, const Situation *from, uint32_t input_class) {
    Forecast *forecast = self->forecast;
    forecast_return(forecast, &from->mark);
    const uint16_t before = fewest(self);
    return forecast->classes.items[input_class].kind == INPUT_PULSE &&
           forecast_apply(forecast, input_class, PACE_BRIEF) && fewest(self) > before;
}

/* For each class that adds, from the first state in which it does; and from the first in which it
 * does with the controller at rest, so that no timer of its own gets in the way. */
static void add_count(const CountStudy *self) {
    const StateGraph *graph = &self->model->graph;
    KeyTable tried = {0};
    for (uint32_t state = 0; state < graph->states.count; state++) {
        const Situation *from = &graph->situations[graph->states.items[state]];
        for (uint32_t i = 0; i < self->forecast->classes.count; i++) {
            if (!adds_fresh(self, from, i)) {
                continue;
            }
            const bool at_rest = forecast_is_at_rest(self->forecast);
            if (!key_table_add(&tried, key_with(i, at_rest), 0)) {
                continue;
            }
            for (uint32_t run = 0; run < COUNT_OF(NUMBER_RUNS); run++) {
                self->model->essential = tried.count == 1 && run < 3 ? 3 : 0;
                add_run(self, from, i, run);
            }
        }
    }
    self->model->essential = 0;
    key_table_release(&tried);
}

void stage_counts_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const RequirementLogic *logic = forecast->set->logic;
    model->stage = STAGE_COUNTERS;
    for (const LogicName *name = logic->names; name < logic->names + logic->name_count; name++) {
        if (name->kind == NAME_COUNT) {
            add_count(&(CountStudy){model, forecast, name,
                                    &forecast_evaluator(forecast)->counts[name->count_number]});
        }
    }
}
