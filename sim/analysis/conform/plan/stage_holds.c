/* Tests that leave the inputs standing for long, and then find out which state the controller is
 * in.
 */
#include "sim/analysis/conform/plan/test_model.h"

/* Each is a little longer than some clock lasts: 16 bits of milliseconds, of tenths of a second,
 * and 31 and 32 bits of milliseconds. A timer that has wrapped then seems to be running again. */
static const int64_t HOLDS_US[] = {(INT64_C(1) << 16) * MILLISECOND_US,
                                   (INT64_C(1) << 16) * 100 * MILLISECOND_US, CLOCK_WRAP_US / 2,
                                   CLOCK_WRAP_US};

enum { REAL_TIME_HOLDS = 2, SHORT_HOLD_LAGS = 9, MAX_HELD_VALUES = 3, MAX_HELD_SITUATIONS = 40 };

/* A controller in virtual time sees the clock only when it is scanned, so something must change.
 * This takes a move that makes no difference, at another point than the one that is held. */
static void poke(TestModel *model, const Situation *from, uint32_t held_slot) {
    Forecast *forecast = &model->forecast;
    for (const GraphMove *move = &model->graph.moves[from->first_move];
         move < &model->graph.moves[from->first_move + from->move_count]; move++) {
        const InputClass *class_ = &forecast->classes.items[move->input_class];
        if (input_class_is_change(class_) && class_->slot != held_slot &&
            move->pace == PACE_SETTLED && !move->changes_outputs && move->to != NO_INDEX &&
            model->graph.situations[move->to].memory_key == from->memory_key &&
            forecast_apply(forecast, move->input_class, PACE_SETTLED)) {
            return;
        }
    }
}

static void add_hold(TestModel *model, const Situation *from, int64_t hold_us, uint32_t most) {
    Forecast *forecast = &model->forecast;
    forecast_return(forecast, &from->mark);
    forecast_take(forecast, (TestStep){0}, PACE_INSTANT);
    forecast_wait_until(forecast, forecast_now_us(forecast) + hold_us);
    if (!forecast->options.real_time) {
        poke(model, from, NO_INDEX);
    }
    test_model_add_identified(model, most);
}

/* Each named value that changes the outputs, since a class is held with only one of its values. */
static void add_held_values(TestModel *model, int64_t hold_us) {
    Forecast *forecast = &model->forecast;
    const Situation *home = test_model_home(model);
    for (const GraphMove *move = &model->graph.moves[home->first_move];
         move < &model->graph.moves[home->first_move + home->move_count]; move++) {
        const InputClass *class_ = &forecast->classes.items[move->input_class];
        const ValueClass *values = &class_->points[0];
        for (uint32_t i = 0; class_->kind == INPUT_LEVEL && move->pace == PACE_SETTLED &&
                             move->changes_outputs && i < values->count && i < MAX_HELD_VALUES;
             i++) {
            forecast_return(forecast, &home->mark);
            forecast_take(forecast,
                          (TestStep){{{values->slot, CHANGE_SET, values->values[i]}}, 1, 0, false},
                          PACE_SETTLED);
            forecast_wait_until(forecast, forecast_now_us(forecast) + hold_us);
            poke(model, home, values->slot);
            test_model_add_identified(model, 1);
        }
    }
}

void stage_holds_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const StateGraph *graph = &model->graph;
    const size_t holds = forecast->options.real_time ? REAL_TIME_HOLDS : COUNT_OF(HOLDS_US);
    KeyTable held = {0};
    model->stage = STAGE_HOLDS;
    /* Each state in which the controller plans nothing, and then other outputs in those. */
    for (uint32_t i = 0; i < graph->states.count + graph->count && held.count < MAX_HELD_SITUATIONS;
         i++) {
        const bool is_state = i < graph->states.count;
        const Situation *from =
            &graph->situations[is_state ? graph->states.items[i] : i - graph->states.count];
        forecast_return(forecast, &from->mark);
        if (from->state == NO_INDEX || !forecast_is_at_rest(forecast) ||
            !key_table_add(&held, key_with(from->memory_key, forecast_output_key(forecast)), 0)) {
            continue;
        }
        if (forecast->options.real_time) {
            add_hold(model, from, SHORT_HOLD_LAGS * forecast_lag_us(forecast), 1);
        }
        for (size_t k = 0; k < holds; k++) {
            model->essential = k == 0 && held.count <= 2;
            add_hold(model, from, HOLDS_US[k], is_state ? 3 : 1);
            model->essential = 0;
        }
    }
    key_table_release(&held);
    add_held_values(model, forecast->options.real_time ? SHORT_HOLD_LAGS * forecast_lag_us(forecast)
                                                       : HOLDS_US[1]);
}
