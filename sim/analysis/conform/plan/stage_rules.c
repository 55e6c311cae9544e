/* Tests that demand each rule, and tests that try all values. */
#include <stdlib.h>

#include "sim/analysis/conform/plan/test_model.h"
#include "sim/base/memory.h"

/* Combinations of values in one test: in real time, and in virtual time. */
enum { FEW_COMBINATIONS = 200, MANY_COMBINATIONS = 1500 };

/* See DraftTest.essential. */
enum { TABLE_WORTH = 20, SWEEP_WORTH = 4, ESSENTIAL_SWEEPS = 7 };

/* In real time an answer stands for the hold. Virtual time is free, so there it stands for longer
 * than any answer may take, unless a timer of the controller's is running. */
static void take_and_hold(Forecast *forecast, const TestStep *step) {
    const bool hurried = forecast->options.real_time || !forecast_is_at_rest(forecast);
    const int64_t least_us = hurried ? forecast->brief_us : 2 * forecast_lag_us(forecast);
    TestStep held = *step;
    held.wait_us = later_of(forecast->options.hold_us, least_us);
    forecast_repeat(forecast, &held);
}

/* Takes the steps unless that changes what the requirements remember. */
static bool take_if_harmless(Forecast *forecast, const TestStep *steps, uint32_t count) {
    const uint64_t memory = forecast_memory_key(forecast);
    ForecastMark before = {0};
    const TestSequence earlier = forecast->steps;
    forecast->steps = (TestSequence){0}; /* a long test is not copied for each step */
    forecast_mark(forecast, &before);
    for (uint32_t i = 0; i < count; i++) {
        take_and_hold(forecast, &steps[i]);
    }
    const bool harmless = forecast_memory_key(forecast) == memory;
    if (!harmless) {
        forecast_return(forecast, &before);
    }
    TestSequence taken = forecast->steps;
    forecast->steps = earlier;
    test_sequence_append(&forecast->steps, &taken);
    test_sequence_release(&taken);
    forecast_mark_release(&before);
    return harmless;
}

/* Whatever should leave the state as it is, one after the other; and then which state it is.
 * Messages come twice, to show what the others have made the controller forget of them. */
static void add_sweep(TestModel *model, const Situation *from) {
    Forecast *forecast = &model->forecast;
    forecast_return(forecast, &from->mark);
    for (uint32_t turn = 0; turn < 2 * forecast->classes.count; turn++) {
        const uint32_t i = turn % forecast->classes.count;
        const InputClass *class_ = &forecast->classes.items[i];
        const bool is_message = class_->kind == INPUT_PULSE && class_->point_count > 0;
        const bool spared = turn != i && !(is_message && model->graph.effective[i]);
        TestStep steps[2] = {0};
        if (input_class_is_change(class_) && !spared &&
            forecast_add_changes(forecast, i, &steps[0])) {
            steps[1] = forecast_undoing(forecast, &steps[0]);
            take_if_harmless(forecast, steps, steps[1].change_count > 0 ? 2 : 1);
        }
    }
    test_model_add_identified(model, ALL_SEQUENCES);
}

static uint64_t direction_key(const Forecast *forecast) {
    const Controller *controller = forecast->set->controller;
    uint64_t key = 0;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (point_has(controller_point(controller, slot), POINT_LINE_DIRECTION)) {
            key = key_with(key, forecast_point_class(forecast, slot));
        }
    }
    return key;
}

void stage_rules_add(TestModel *model) {
    const StateGraph *graph = &model->graph;
    model->stage = STAGE_RULES;
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < graph->rule_demand_count; i++) {
            if (graph->rule_demands[i].is_first == (pass == 0)) {
                test_model_add(model, &graph->rule_demands[i].steps);
            }
        }
    }
    KeyTable swept = {0};
    uint32_t essentials = 0;
    for (const Situation *each = graph->situations; each < graph->situations + graph->count;
         each++) {
        forecast_return(&model->forecast, &each->mark);
        if (each->state != NO_INDEX &&
            key_table_add(&swept, key_with(each->state_key, direction_key(&model->forecast)), 0)) {
            const bool is_first = graph->states.items[each->state] == each - graph->situations;
            const bool essential = is_first && forecast_is_at_rest(&model->forecast) &&
                                   essentials++ < ESSENTIAL_SWEEPS;
            model->essential = essential ? SWEEP_WORTH : 0;
            add_sweep(model, each);
            model->essential = 0;
        }
    }
    key_table_release(&swept);
}

/* ---- Values */

/* The values that one input takes in a table of combinations. */
typedef struct {
    uint16_t slot;
    U32Vector values; /* or with NO_INDEX - 1 - class, a class to draw from */
} Column;

static bool is_tabled(const PointSpec *point) {
    return (point->type == POINT_CHOICE || point->type == POINT_NUMBER) &&
           !point_has(point, POINT_READ_BACK) && !point_has(point, POINT_MESSAGE_DATA);
}

/* Named values stand for themselves if `each_value`, and otherwise for their class. */
static uint64_t list_columns(const Forecast *forecast, bool each_value, Column *columns,
                             uint32_t *count) {
    uint64_t combinations = 1;
    *count = 0;
    for (uint32_t i = 0; i < forecast->classes.value_count; i++) {
        const ValueClass *class_ = &forecast->classes.values[i];
        const PointSpec *point = controller_point(forecast->set->controller, class_->slot);
        if (!is_tabled(point)) {
            continue;
        }
        if (*count == 0 || columns[*count - 1].slot != class_->slot) {
            if (*count == STEP_MAX_CHANGES) {
                break;
            }
            columns[*count].slot = class_->slot;
            columns[(*count)++].values.count = 0;
        }
        U32Vector *values = &columns[*count - 1].values;
        const bool listed = each_value && point_value_name(point, class_->values[0]) != NULL;
        for (uint32_t k = 0; k < (listed ? class_->count : 1U); k++) {
            u32_vector_push(values, listed ? class_->values[k] : NO_INDEX - 1 - i);
        }
    }
    for (uint32_t i = 0; i < *count; i++) {
        combinations =
            (uint64_t)earlier_of((int64_t)(combinations * columns[i].values.count), INT32_MAX);
    }
    return combinations;
}

static TestStep step_to_row(Forecast *forecast, const Column *columns, uint32_t count,
                            uint64_t row) {
    TestStep step = {0};
    for (const Column *column = columns; column < columns + count; column++) {
        uint32_t value = column->values.items[row % column->values.count];
        row /= column->values.count;
        if (value > UINT16_MAX) {
            const ValueClass *class_ = &forecast->classes.values[NO_INDEX - 1 - value];
            value = class_->values[forecast_draw(forecast, class_->count)];
        }
        if (value != test_driver_values(forecast->driver)[column->slot]) {
            step.changes[step.change_count++] =
                (InputChange){column->slot, CHANGE_SET, (uint16_t)value};
        }
    }
    return step;
}

/* Every combination of the inputs that have several values, in an order drawn from the seed. */
static void add_table(TestModel *model, const Situation *from) {
    Forecast *forecast = &model->forecast;
    const uint32_t most = forecast->options.real_time ? FEW_COMBINATIONS : MANY_COMBINATIONS;
    Column columns[STEP_MAX_CHANGES] = {0};
    uint32_t count = 0;
    uint64_t rows = list_columns(forecast, true, columns, &count);
    rows = rows > most ? list_columns(forecast, false, columns, &count) : rows;
    U32Vector order = {0};
    for (uint32_t i = 0; i < rows && i < most; i++) {
        u32_vector_push(&order, rows > most ? forecast_draw(forecast, (uint32_t)rows) : i);
        const uint32_t other = forecast_draw(forecast, order.count);
        const uint32_t moved = order.items[other];
        order.items[other] = order.items[i];
        order.items[i] = moved;
    }
    forecast_return(forecast, &from->mark);
    for (uint32_t i = 0; i < order.count; i++) {
        const TestStep step = step_to_row(forecast, columns, count, order.items[i]);
        take_if_harmless(forecast, &step, step.change_count > 0);
    }
    test_model_add_identified(model, 1);
    u32_vector_release(&order);
    for (uint32_t i = 0; i < STEP_MAX_CHANGES; i++) {
        u32_vector_release(&columns[i].values);
    }
}

static void set_value(TestStep *step, uint16_t slot, uint16_t value) {
    for (uint32_t i = 0; i < step->change_count; i++) {
        step->changes[i].value = step->changes[i].slot == slot ? value : step->changes[i].value;
    }
}

/* Each value of a class. Those that leave the state as it is share one test. */
static void add_each_value(TestModel *model, const Situation *from, uint32_t input_class,
                           const ValueClass *values) {
    Forecast *forecast = &model->forecast;
    ForecastMark shared = {0};
    forecast_return(forecast, &from->mark);
    for (uint32_t i = 0; i < values->count; i++) {
        TestStep steps[2] = {0};
        if (!forecast_add_changes(forecast, input_class, &steps[0])) {
            continue;
        }
        set_value(&steps[0], values->slot, values->values[i]);
        steps[1] = forecast_undoing(forecast, &steps[0]);
        if (!take_if_harmless(forecast, steps, steps[1].change_count > 0 ? 2 : 1)) {
            forecast_mark(forecast, &shared);
            forecast_return(forecast, &from->mark);
            forecast_take(forecast, steps[0], PACE_SETTLED);
            test_model_add_identified(model, 1);
            forecast_return(forecast, &shared);
        }
    }
    model->essential = from == test_model_home(model) && values->count > 4 &&
                       forecast->classes.items[input_class].kind == INPUT_LEVEL;
    test_model_add_identified(model, 1);
    model->essential = 0;
    forecast_mark_release(&shared);
}

void stage_values_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const StateGraph *graph = &model->graph;
    model->stage = STAGE_VALUES;
    model->essential = TABLE_WORTH;
    add_table(model, test_model_home(model));
    model->essential = 0;
    add_table(model, test_model_home(model));

    /* From each situation in which a class demands a rule for the first time, and from rest. */
    KeyTable tried = {0};
    for (uint32_t i = 0; i <= graph->rule_demand_count; i++) {
        const bool at_home = i == graph->rule_demand_count;
        const RuleDemand *demand = &graph->rule_demands[at_home ? 0 : i];
        const uint32_t from = at_home ? graph->states.items[0] : demand->from;
        for (uint32_t k = 0; k < forecast->classes.count && (at_home || demand->is_first); k++) {
            const InputClass *class_ = &forecast->classes.items[k];
            const bool same_point =
                at_home || class_->slot ==
                               forecast->classes.items[graph->moves[demand->move].input_class].slot;
            for (uint32_t point = 0; same_point && point < class_->point_count; point++) {
                if (class_->points[point].count > 1 &&
                    key_table_add(&tried, key_with(key_with(from, k), point), 0)) {
                    add_each_value(model, &graph->situations[from], k, &class_->points[point]);
                }
            }
        }
    }
    key_table_release(&tried);
}
