/* What a forecast knows of the requirements and the points, as phases, classes and hashes. */
#include "sim/analysis/conform/plan/forecast.h"

bool forecast_is_level(const Forecast *self, uint32_t slot) {
    const PointSpec *point = controller_point(self->set->controller, slot);
    return point->type != POINT_COUNTER && !point_has(point, POINT_MESSAGE_DATA);
}

TimerPhase forecast_timer_phase(const Forecast *self, const Term *timer) {
    const Evaluator *evaluator = forecast_evaluator(self);
    const Truth truth = evaluator->truths[timer - self->set->logic->conditions.terms];
    if (truth_is_possible(truth)) {
        return truth_is_certain(truth) ? TIMER_OVER : TIMER_MAY_BE_OVER;
    }
    return evaluator->timers[timer->index].spell_since_us != NEVER ? TIMER_RUNNING : TIMER_IDLE;
}

uint64_t forecast_memory_key(const Forecast *self) {
    const RequirementLogic *logic = self->set->logic;
    uint64_t key = 0;
    for (uint32_t i = 0; i < logic->name_count; i++) {
        const ValueRange value = forecast_evaluator(self)->values[i];
        if (logic_name_is_memory(&logic->names[i])) {
            key = key_with(key, (uint64_t)value.low << 16 | value.high);
        }
    }
    return key;
}

bool forecast_memory_is_certain(const Forecast *self) {
    const RequirementLogic *logic = self->set->logic;
    for (uint32_t i = 0; i < logic->name_count; i++) {
        if (logic_name_is_memory(&logic->names[i]) &&
            !range_is_exact(forecast_evaluator(self)->values[i])) {
            return false;
        }
    }
    return true;
}

uint64_t forecast_state_key(const Forecast *self) {
    const Term *terms = self->set->logic->conditions.terms;
    uint64_t key = forecast_memory_key(self);
    for (uint32_t i = 0; i < self->sequencing.count; i++) {
        const TimerPhase phase = forecast_timer_phase(self, &terms[self->sequencing.items[i]]);
        key = key_with(key, phase == TIMER_IDLE);
    }
    const RequirementLogic *logic = self->set->logic;
    for (const LogicName *name = logic->names; name < logic->names + logic->name_count; name++) {
        if (name->kind == NAME_FLAG) {
            key = key_with(key, truth_is_possible(evaluator_truth(forecast_evaluator(self),
                                                                  name->roles[ROLE_SET])));
        }
    }
    return key_with(key, judge_next_us(self->judge) == NEVER);
}

uint32_t forecast_point_class(const Forecast *self, uint32_t slot) {
    const Controller *controller = self->set->controller;
    const PointSpec *point = controller_point(controller, slot);
    const uint16_t value = test_driver_values(self->driver)[slot];
    if (!point_reaches_plant(point) || !forecast_is_level(self, slot)) {
        return 0;
    }
    if (controller_is_input(controller, slot)) {
        return test_driver_follows(self->driver, slot)
                   ? 0
                   : input_classes_find_value(&self->classes, slot, value) + 1;
    }
    return point->type == POINT_NUMBER && point->contacts == NULL
               ? value != 0
               : (uint32_t)earlier_of(value, 255);
}

static uint64_t key_of_points(const Forecast *self, uint32_t first, uint32_t end) {
    uint64_t key = 0;
    for (uint32_t slot = first; slot < end; slot++) {
        key = key_with(key, forecast_point_class(self, slot));
    }
    return key;
}

uint64_t forecast_input_key(const Forecast *self) {
    return key_of_points(self, 0, self->set->controller->first_output);
}

uint64_t forecast_output_key(const Forecast *self) {
    const Controller *controller = self->set->controller;
    return key_of_points(self, controller->first_output, controller->first_field);
}

void forecast_reset_demands(Forecast *self) {
    for (uint32_t rule = 0; rule < self->set->logic->rule_count; rule++) {
        self->demands_before[rule] = self->judge->tallies[rule].demands;
    }
}
