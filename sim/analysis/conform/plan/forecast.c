#include "sim/analysis/conform/plan/forecast.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/chance.h"

#define LONGEST_BRIEF_US (100 * MILLISECOND_US)

/* From one fresh number to the next: neighbours, and numbers that agree in their lowest bits. */
static const uint16_t NUMBER_STRIDES[] = {1, 1, 1, 7, 16, 64, 256, 256, 4096, 32768};
static const uint16_t FIRST_NUMBERS[] = {1, 1, 2, 9, 128, 255, 256, 4711, 32767, 32768, 65535};

enum { MAX_SETTLING_WAITS = 12, MAX_TIMER_WAITS = 100 };

static void count_breach(void *context, const Breach *breach) {
    ((Forecast *)context)->breaches += !breach->doubtful;
}

bool forecast_times_controller(const Forecast *self, const Term *timer) {
    return timer->kind == TERM_LONGER && timer->span_us != self->set->reaction_us;
}

static int64_t choose_brief_us(const Forecast *self) {
    const Conditions *conditions = &self->set->logic->conditions;
    int64_t brief_us = LONGEST_BRIEF_US;
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        if (conditions->terms[i].kind == TERM_LONGER) {
            brief_us = earlier_of(brief_us, conditions->terms[i].span_us * 2 / 5);
        }
    }
    return later_of(later_of(brief_us, 2 * self->judging->gap_us), MILLISECOND_US);
}

static void list_sequencing_timers(Forecast *self) {
    const Conditions *conditions = &self->set->logic->conditions;
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        const Term *term = &conditions->terms[i];
        if (term->kind != TERM_LONGER || term->span_us <= forecast_lag_us(self)) {
            continue;
        }
        LogicReach reach = logic_reach_new(self->set);
        reach.terms[i] = true;
        logic_reach_follow(&reach, false);
        if (logic_reach_has_output(&reach)) {
            u32_vector_push(&self->sequencing, i);
        }
        logic_reach_release(&reach);
    }
}

void forecast_open(Forecast *self, const RequirementSet *set, const JudgePlan *judging,
                   TestPlanOptions options) {
    *self = (Forecast){.set = set,
                       .judging = judging,
                       .options = options,
                       .classes = input_classes_of(set, judging),
                       .judge = judge_new(set, *judging, (JudgeHost){self, count_breach}),
                       .demands_before = memory_array(set->logic->rule_count, sizeof(uint64_t))};
    self->brief_us = choose_brief_us(self);
    list_sequencing_timers(self);
    stand_in_open(&self->stand_in, set);
    self->driver = test_driver_new(set, judging, self->judge, stand_in_target(&self->stand_in),
                                   (DriverListener){0});
    test_driver_start(self->driver, false);
    /* All tests but the first find the controller running. */
    const int64_t first_us = forecast_now_us(self);
    test_driver_start(self->driver, false);
    self->state.started_us = self->state.answered_us = forecast_now_us(self);
    self->start_us = forecast_now_us(self) - first_us + 6 * judging->gap_us;
}

void forecast_release(Forecast *self) {
    test_sequence_release(&self->steps);
    test_driver_destroy(self->driver);
    stand_in_release(&self->stand_in);
    judge_destroy(self->judge);
    input_classes_release(&self->classes);
    u32_vector_release(&self->sequencing);
    free(self->demands_before);
}

/* ---- Marks. A snapshot has the stand-in's, the driver's, the judge's and the forecast's state. */

static size_t driver_offset(const Forecast *self) {
    return stand_in_snapshot_size(&self->stand_in);
}

static size_t judge_offset(const Forecast *self) {
    return driver_offset(self) + test_driver_snapshot_size(self->driver);
}

static size_t own_offset(const Forecast *self) {
    return judge_offset(self) + judge_snapshot_size(self->judge);
}

void forecast_mark(const Forecast *self, ForecastMark *mark) {
    if (mark->snapshot == NULL) {
        mark->snapshot = memory_array(own_offset(self) + sizeof self->state, 1);
    }
    stand_in_save(&self->stand_in, mark->snapshot);
    test_driver_save(self->driver, mark->snapshot + driver_offset(self));
    judge_save(self->judge, mark->snapshot + judge_offset(self));
    memcpy(mark->snapshot + own_offset(self), &self->state, sizeof self->state);
    test_sequence_release(&mark->steps);
    mark->steps = test_sequence_copy(&self->steps);
}

void forecast_return(Forecast *self, const ForecastMark *mark) {
    stand_in_restore(&self->stand_in, mark->snapshot);
    test_driver_restore(self->driver, mark->snapshot + driver_offset(self));
    judge_restore(self->judge, mark->snapshot + judge_offset(self));
    memcpy(&self->state, mark->snapshot + own_offset(self), sizeof self->state);
    test_sequence_release(&self->steps);
    self->steps = test_sequence_copy(&mark->steps);
}

void forecast_mark_release(ForecastMark *self) {
    free(self->snapshot);
    test_sequence_release(&self->steps);
    self->snapshot = NULL;
}

uint32_t forecast_memory_distance(const Forecast *self, const ForecastMark *mark,
                                  bool lasting_too) {
    const RequirementLogic *logic = self->set->logic;
    const ValueRange *own = forecast_evaluator(self)->values;
    const char *marked =
        mark->snapshot + judge_offset(self) + ((const char *)own - self->judge->arena.base);
    uint32_t distance = 0;
    for (uint32_t i = 0; i < logic->name_count; i++) {
        ValueRange other;
        memcpy(&other, marked + i * sizeof other, sizeof other);
        const LogicName *name = &logic->names[i];
        if (name->kind == NAME_COUNT ||
            (name->kind == NAME_FLAG && (lasting_too || name->roles[ROLE_CLEAR] != NO_INDEX))) {
            distance += (uint32_t)(abs(own[i].low - other.low) + abs(own[i].high - other.high));
        }
    }
    return distance;
}

uint32_t forecast_draw(Forecast *self, uint32_t count) {
    const double draw = chance_draw(self->options.seed, "conform", self->draws++);
    return (uint32_t)(ceil(draw * count) - 1);
}

/* ---- Changes */

static bool is_used(const Forecast *self, uint16_t number) {
    const Evaluator *evaluator = forecast_evaluator(self);
    bool used = number == 0 || number == self->state.first_number;
    for (uint32_t i = 0; i < self->set->logic->count_count; i++) {
        used = used || numbered_count_has_met(&evaluator->counts[i], number);
    }
    return used;
}

static uint16_t fresh_number(Forecast *self) {
    ForecastState *state = &self->state;
    uint16_t number = FIRST_NUMBERS[forecast_draw(self, COUNT_OF(FIRST_NUMBERS))];
    if (state->last_number != 0) {
        number = state->last_number + NUMBER_STRIDES[forecast_draw(self, COUNT_OF(NUMBER_STRIDES))];
    }
    for (uint32_t tries = 0; tries < UINT16_MAX && is_used(self, number); tries++) {
        number++;
    }
    return number;
}

/* The lowest value of a class is the likeliest to be met, so it is drawn most often. */
static uint16_t draw_value(Forecast *self, const ValueClass *class_) {
    if (class_->number == NUMBER_LISTED) {
        const bool any = class_->count <= 4 || forecast_draw(self, 3) > 0;
        return class_->values[any ? forecast_draw(self, class_->count) : 0];
    }
    return class_->number == NUMBER_FIRST ? self->state.first_number : fresh_number(self);
}

static bool add_change(TestStep *step, InputChange change) {
    for (uint32_t i = 0; i < step->change_count; i++) {
        if (step->changes[i].slot == change.slot) {
            return false;
        }
    }
    if (step->change_count == STEP_MAX_CHANGES) {
        return false;
    }
    step->changes[step->change_count++] = change;
    return true;
}

static bool add_level(Forecast *self, const ValueClass *class_, TestStep *step) {
    const uint16_t present = test_driver_values(self->driver)[class_->slot];
    const bool follows = test_driver_follows(self->driver, class_->slot);
    uint16_t value = draw_value(self, class_);
    for (uint32_t i = 0; i < class_->count && value == present && !follows; i++) {
        value = class_->values[i];
    }
    return (value != present || follows) &&
           add_change(step, (InputChange){class_->slot, CHANGE_SET, value});
}

bool forecast_add_changes(Forecast *self, uint32_t input_class, TestStep *step) {
    const InputClass *class_ = &self->classes.items[input_class];
    if (class_->kind == INPUT_LEVEL) {
        return add_level(self, &class_->points[0], step);
    }
    if (class_->kind == INPUT_FOLLOW) {
        return !test_driver_follows(self->driver, class_->slot) &&
               add_change(step, (InputChange){class_->slot, CHANGE_FOLLOW, 0});
    }
    TestStep longer = *step;
    for (const ValueClass *data = class_->points; data < class_->points + class_->point_count;
         data++) {
        if ((data->number == NUMBER_FIRST && self->state.first_number == 0) ||
            !add_change(&longer, (InputChange){data->slot, CHANGE_SET, draw_value(self, data)})) {
            return false;
        }
    }
    if (class_->kind != INPUT_PULSE ||
        !add_change(&longer, (InputChange){class_->slot, CHANGE_ADD, 1})) {
        return false;
    }
    *step = longer;
    return true;
}

TestStep forecast_undoing(const Forecast *self, const TestStep *step) {
    TestStep undoing = {0};
    for (uint32_t i = 0; i < step->change_count; i++) {
        const uint16_t slot = step->changes[i].slot;
        if (forecast_is_level(self, slot)) {
            add_change(&undoing, test_driver_follows(self->driver, slot)
                                     ? (InputChange){slot, CHANGE_FOLLOW, 0}
                                     : (InputChange){slot, CHANGE_SET,
                                                     test_driver_values(self->driver)[slot]});
        }
    }
    return undoing;
}

/* ---- Steps */

int64_t forecast_margin_us(const Forecast *self) {
    return self->options.real_time ? 2 * self->judging->gap_us : 2 * MILLISECOND_US;
}

int64_t forecast_lag_us(const Forecast *self) {
    return evaluator_lag_us(forecast_evaluator(self)) + forecast_margin_us(self);
}

static void note_numbers(Forecast *self, const TestStep *step) {
    for (const InputChange *change = step->changes; change < step->changes + step->change_count;
         change++) {
        const PointSpec *point = controller_point(self->set->controller, change->slot);
        if (point->type == POINT_NUMBER && point_has(point, POINT_MESSAGE_DATA) &&
            change->value != 0) {
            self->state.first_number =
                self->state.first_number != 0 ? self->state.first_number : change->value;
            self->state.last_number = change->value;
        }
    }
}

void forecast_play(Forecast *self, const TestStep *step) {
    ForecastState *state = &self->state;
    const uint64_t outputs = forecast_output_key(self);
    note_numbers(self, step);
    test_driver_step(self->driver, step, NULL);
    if (forecast_output_key(self) != outputs) {
        const int64_t timed_us = forecast_now_us(self) - state->answered_us;
        const int64_t more_us = llround((double)timed_us * self->judging->tolerance);
        state->drift_us = step->change_count > 0 ? 0 : state->drift_us + more_us + 1;
        state->answered_us = forecast_now_us(self);
    }
}

void forecast_repeat(Forecast *self, const TestStep *step) {
    test_sequence_add(&self->steps, step);
    forecast_play(self, step);
}

/* Lets time pass within the last step. */
static void lengthen(Forecast *self, int64_t until_us) {
    if (self->steps.count == 0) {
        test_sequence_add(&self->steps, &(TestStep){0});
    }
    for (int64_t now_us = forecast_now_us(self); now_us < until_us;
         now_us = forecast_now_us(self)) {
        const int64_t wake_us = later_of(self->stand_in.state->wake_us, now_us + 1);
        const TestStep wait = {.wait_us = earlier_of(wake_us, until_us) - now_us, .exact = true};
        self->steps.steps[self->steps.count - 1].wait_us += wait.wait_us;
        forecast_play(self, &wait);
    }
}

void forecast_wait_until(Forecast *self, int64_t at_us) {
    lengthen(self, at_us);
    self->steps.steps[self->steps.count - 1].exact = true;
}

static int64_t next_change_us(const Forecast *self) {
    return earlier_of(judge_next_us(self->judge), self->stand_in.state->wake_us);
}

/* Goes on until nothing is due for a while. Virtual time costs nothing, so there it then leaves
 * room for a device that answers late. */
static void settle(Forecast *self) {
    const int64_t lag_us = forecast_lag_us(self);
    const int64_t quiet_us = llround((double)lag_us * (1 + self->judging->tolerance));
    lengthen(self, forecast_now_us(self) + self->brief_us);
    for (uint32_t i = 0; i < MAX_SETTLING_WAITS && next_change_us(self) != NEVER; i++) {
        if (next_change_us(self) > forecast_now_us(self) + quiet_us &&
            !judge_awaits_answer(self->judge)) {
            break;
        }
        lengthen(self, next_change_us(self));
    }
    const int64_t room_us = (next_change_us(self) - forecast_now_us(self)) / 2;
    const int64_t spare_us = self->options.real_time ? 2 * self->brief_us : lag_us;
    lengthen(self, forecast_now_us(self) + earlier_of(spare_us, room_us));
}

void forecast_take(Forecast *self, TestStep step, Pace pace) {
    step.wait_us = 0;
    step.exact = true;
    forecast_repeat(self, &step);
    if (pace == PACE_BRIEF) {
        lengthen(self, forecast_now_us(self) + self->brief_us);
    } else if (pace == PACE_SETTLED) {
        settle(self);
    }
    self->steps.steps[self->steps.count - 1].exact =
        pace == PACE_INSTANT || judge_awaits_answer(self->judge);
}

static void start_again(Forecast *self, const InputClass *class_, Pace pace) {
    const Controller *controller = self->set->controller;
    TestStep down = {.changes = {{class_->slot, CHANGE_SET, 0}}, .change_count = 1};
    TestStep zeroes = {0};
    for (uint16_t slot = 0; slot < controller->first_output; slot++) {
        if (class_->kind == INPUT_COLD_START && test_driver_values(self->driver)[slot] != 0 &&
            controller_point(controller, slot)->type == POINT_COUNTER) {
            add_change(&zeroes, (InputChange){slot, CHANGE_SET, 0});
        }
    }
    forecast_take(self, down, PACE_BRIEF);
    if (self->judge->state->power != POWER_DOWN) {
        lengthen(self, forecast_now_us(self) + forecast_lag_us(self));
    }
    if (zeroes.change_count > 0) {
        forecast_take(self, zeroes, PACE_BRIEF);
    }
    down.changes[0].value = 1;
    self->state.first_number = class_->kind == INPUT_RESET ? self->state.first_number : 0;
    forecast_take(self, down, pace);
}

/* Waits for the stand-in's next act if it plans one, and else until every timer has run out. */
static bool wait_for_timer(Forecast *self, bool to_spare) {
    if (next_change_us(self) == NEVER) {
        return false;
    }
    if (self->stand_in.state->wake_us != NEVER) {
        lengthen(self, self->stand_in.state->wake_us);
    } else {
        for (uint32_t i = 0; i < MAX_TIMER_WAITS && judge_next_us(self->judge) != NEVER; i++) {
            lengthen(self, judge_next_us(self->judge));
        }
    }
    if (to_spare && self->state.drift_us > 0) {
        lengthen(self, self->state.answered_us + self->state.drift_us + forecast_lag_us(self));
    }
    if (to_spare) {
        settle(self);
    } else {
        lengthen(self, forecast_now_us(self) + self->brief_us);
    }
    return true;
}

bool forecast_apply(Forecast *self, uint32_t input_class, Pace pace) {
    const InputClass *class_ = &self->classes.items[input_class];
    TestStep step = {0};
    if (class_->kind == INPUT_PAUSE) {
        settle(self);
    } else if (input_class_is_wait(class_)) {
        return wait_for_timer(self, class_->kind == INPUT_WAIT);
    } else if (!input_class_is_change(class_)) {
        start_again(self, class_, pace);
    } else if (forecast_add_changes(self, input_class, &step)) {
        forecast_take(self, step, pace);
    } else {
        return false;
    }
    return true;
}
