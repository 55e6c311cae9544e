#include "sim/analysis/dcca/problem.h"

#include <math.h>
#include <string.h>

#include "sim/scenario/derive.h"

bool problem_choose_hazard(Problem *self, const char *id, Place place, Diagnostic *diagnostic) {
    const Rulebook *rulebook = &self->experiment->rulebook;
    self->rule = rulebook_find(rulebook, id);
    if (self->rule != NO_INDEX) {
        return rule_is_hazard(self->rule) ||
               diagnostic_fail(diagnostic, place,
                               "'%s' is a disturbance, not a hazard; to analyse such a state, "
                               "write it under 'invariants'",
                               id);
    }
    Suggestion suggestion = suggestion_for(id);
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (rulebook_has_hazard(rulebook, rule)) {
            suggestion_offer(&suggestion, rulebook_id(rulebook, rule));
        }
    }
    return suggestion_fail(&suggestion, diagnostic, place, "hazard");
}

static bool is_listed(const char *const *ids, const char *id) {
    while (*ids != NULL && strcmp(*ids, id) != 0) {
        ids++;
    }
    return *ids != NULL;
}

static bool check_id(const Layout *layout, const char *id, Place place, Diagnostic *diagnostic) {
    Suggestion suggestion = suggestion_for(id);
    for (uint32_t fault = 0; fault < layout->fault_count; fault++) {
        if (strcmp(layout->faults[fault].id, id) == 0) {
            return true;
        }
        suggestion_offer(&suggestion, layout->faults[fault].id);
    }
    return suggestion_fail(&suggestion, diagnostic, place, "fault");
}

bool problem_choose_faults(Problem *self, const char *const *ids, Place place,
                           Diagnostic *diagnostic) {
    const Layout *layout = &self->experiment->layout;
    for (const char *const *id = ids; *id != NULL; id++) {
        if (!check_id(layout, *id, place, diagnostic)) {
            return false;
        }
    }
    for (uint32_t fault = 0; fault < layout->fault_count; fault++) {
        if (*ids != NULL && !is_listed(ids, layout->faults[fault].id)) {
            continue;
        }
        if (self->fault_count == PROBLEM_MAX_FAULTS) {
            return diagnostic_fail(diagnostic, place,
                                   "an analysis takes %d faults at most; choose among the "
                                   "scenario's %u with --fault",
                                   PROBLEM_MAX_FAULTS, layout->fault_count);
        }
        self->faults[self->fault_count++] = fault;
    }
    return true;
}

static int64_t fault_free_span_us(const Experiment *experiment) {
    Engine *engine = engine_new(experiment, (EngineHost){0});
    engine_start(engine, experiment->seed);
    engine_run(engine);
    const int64_t span_us = engine_span_us(engine);
    engine_destroy(engine);
    return span_us;
}

/* Twice as long as the whole run takes without faults, in whole minutes. */
static int64_t far_off_us(const Layout *layout, int64_t span_us) {
    const int64_t far_us = (2 * span_us / MINUTE_US + 1) * MINUTE_US;
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        if (layout->crossings[i].repair_us != NEVER && layout->crossings[i].repair_us > far_us) {
            return far_us;
        }
    }
    return NEVER;
}

void problem_take_over(Problem *self, Experiment *experiment) {
    double rates_per_s[PROBLEM_MAX_FAULTS] = {0};
    for (uint32_t i = 0; i < self->fault_count; i++) {
        const FaultPlan *plan = &experiment->plans[self->faults[i]];
        self->probabilities[i] = plan->probability >= 0 ? plan->probability : NAN;
        rates_per_s[i] = plan->probability >= 0 ? 0 : plan->rate_per_s;
    }
    for (uint32_t i = 0; i < experiment->layout.fault_count; i++) {
        experiment->plans[i] = fault_plan_dormant();
    }
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        if (script_entry_brings_fault(&experiment->script_entries[i], &experiment->layout)) {
            experiment->script_entries[i].at_us = NEVER;
            experiment->script_entries[i].when = NO_INDEX;
        }
    }
    const int64_t span_us = fault_free_span_us(experiment);
    self->far_us = far_off_us(&experiment->layout, span_us);
    for (uint32_t i = 0; i < self->fault_count; i++) {
        if (rates_per_s[i] > 0) {
            self->mission_us = experiment->duration_us != NEVER ? experiment->duration_us : span_us;
            self->probabilities[i] = -expm1(-rates_per_s[i] * seconds_of(self->mission_us));
        }
    }
}
