/* Random tests: from any situation, a walk that favours inputs which make a difference and waits
 * that end near a deadline. */
#include "sim/analysis/conform/plan/test_model.h"
#include "sim/requirement/point_view.h"

enum { FEWEST_STEPS = 4, MOST_STEPS = 24, LONGEST_JUMP = 300 };

/* In real time, a walk waits for no timer that is longer. */
#define LONGEST_REAL_WAIT_US (20 * SECOND_US)

static bool one_in(Forecast *forecast, uint32_t count) {
    return forecast_draw(forecast, count) == 0;
}

/* Trouble that is never taken back would leave most rules with nothing to say. */
static void add_return_to_idle(Forecast *forecast, TestStep *step) {
    const Controller *controller = forecast->set->controller;
    for (uint16_t slot = 0; slot < controller->first_output; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        const uint16_t idle = point_view_idle(forecast->set, slot);
        if (step->change_count == STEP_MAX_CHANGES || one_in(forecast, 4)) {
            continue;
        }
        if (point_has(point, POINT_READ_BACK) && !test_driver_follows(forecast->driver, slot)) {
            step->changes[step->change_count++] = (InputChange){slot, CHANGE_FOLLOW, 0};
        } else if (point->type == POINT_FLAG && point->name != NULL &&
                   test_driver_values(forecast->driver)[slot] != idle) {
            step->changes[step->change_count++] = (InputChange){slot, CHANGE_SET, idle};
        }
    }
}

static void wait_near_deadline(Forecast *forecast) {
    const int64_t deadline_us =
        earlier_of(judge_next_us(forecast->judge), forecast->stand_in.state->wake_us);
    const int64_t span_us = deadline_us - forecast_now_us(forecast);
    if (deadline_us != NEVER && (!forecast->options.real_time || span_us < LONGEST_REAL_WAIT_US)) {
        const int64_t off_us =
            forecast_margin_us(forecast) * ((int64_t)forecast_draw(forecast, 5) - 2);
        forecast_wait_until(forecast, deadline_us + off_us);
    }
}

static void take_random_step(Forecast *forecast) {
    const uint32_t input_class = forecast_draw(forecast, forecast->classes.count);
    const InputClass *class_ = &forecast->classes.items[input_class];
    const Pace pace = one_in(forecast, 3) ? PACE_BRIEF : PACE_SETTLED;
    TestStep step = {0};
    if (one_in(forecast, 4)) {
        add_return_to_idle(forecast, &step);
    } else if (input_class_is_change(class_)) {
        forecast_add_changes(forecast, input_class, &step);
    } else if (input_class_is_wait(class_)) {
        const bool plans = !forecast_is_at_rest(forecast);
        forecast_apply(
            forecast, plans || !forecast->options.real_time ? input_class : forecast->classes.pause,
            pace);
    } else if (one_in(forecast, 3)) {
        forecast_apply(forecast, input_class, pace);
    }
    while (step.change_count > 0 && one_in(forecast, 4)) {
        const uint32_t other = forecast_draw(forecast, forecast->classes.count);
        if (input_class_is_change(&forecast->classes.items[other])) {
            forecast_add_changes(forecast, other, &step);
        }
    }
    for (uint32_t i = 0; i < step.change_count; i++) {
        if (step.changes[i].kind == CHANGE_ADD && one_in(forecast, 8)) {
            step.changes[i].value +=
                (uint16_t)forecast_draw(forecast, one_in(forecast, 2) ? 3 : LONGEST_JUMP);
        }
    }
    if (step.change_count > 0) {
        forecast_take(forecast, step, pace);
    }
    if (step.change_count > 0 && one_in(forecast, 6)) {
        wait_near_deadline(forecast);
    }
}

void stage_random_make(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const Situation *from = NULL;
    do {
        from = &model->graph.situations[forecast_draw(forecast, model->graph.count)];
    } while (forecast->options.real_time &&
             test_sequence_length_us(&from->mark.steps) > 3 * LONGEST_REAL_WAIT_US);
    forecast_return(forecast, &from->mark);
    for (uint32_t steps = FEWEST_STEPS + forecast_draw(forecast, MOST_STEPS - FEWEST_STEPS);
         steps > 0; steps--) {
        take_random_step(forecast);
    }
    forecast_apply(forecast, forecast->classes.pause, PACE_SETTLED);
}
