/* The `faults` section: each fault's chart, and when it comes and goes. */
#include <stdio.h>

#include "sim/condition/names.h"
#include "sim/scenario/fault_mode.h"
#include "sim/scenario/loader.h"

typedef struct {
    char id[NAME_SIZE];
    const Node *target;
    const Node *mode;
    Chart chart;
    int64_t minimum_us;
    FaultPlan plan;
    const Node *condition;
    const Node *settings[SETTING_COUNT];
} FaultKeys;

#define SETTING(key, name) KEY(FaultKeys, key, settings[SETTING_##name], AS(SCALAR))

// clang-format off
const Field FAULT_KEYS[] = {
  KEY(FaultKeys, "id", id, AS(NAME)),
  KEY(FaultKeys, "target", target, AS(SCALAR), REQUIRED),
  KEY(FaultKeys, "mode", mode, AS(SCALAR), REQUIRED),
  KEY(FaultKeys, "chart", chart, AS_CHOICE(CHART_NAMES)),
  KEY(FaultKeys, "minimum", minimum_us, AS_TIME(1e-6, QUANTITY_MAX_S)),
  KEY(FaultKeys, "at", plan.at_us, AS_TIME(0, QUANTITY_MAX_S)),
  KEY(FaultKeys, "when", condition, AS(SCALAR)),
  KEY(FaultKeys, "rate", plan.rate_per_s, AS_QUANTITY(RATE, 1e-30, 1000)),
  KEY(FaultKeys, "for", plan.for_us, AS_TIME(1e-6, QUANTITY_MAX_S)),
  KEY(FaultKeys, "until", condition, AS(SCALAR)),
  KEY(FaultKeys, "probability", plan.probability, AS_QUANTITY(NUMBER, 0, 1)),
  SETTING("from", FROM), SETTING("to", TO), SETTING("value", VALUE), SETTING("point", POINT),
  SETTING("facing", FACING), SETTING("lamp", LAMP), SETTING("delay", DELAY),
  SETTING("period", PERIOD), SETTING("axles", AXLES), SETTING("position", POSITION),
  SETTING("length", LENGTH), SETTING("offset", OFFSET),
  {0},
};
// clang-format on

static bool check_onset(const Node *map, Diagnostic *diagnostic) {
    static const char *const ONSETS[] = {"at", "when", "rate"};
    const char *first = NULL;
    for (size_t i = 0; i < COUNT_OF(ONSETS); i++) {
        if (node_get(map, ONSETS[i]) == NULL) {
            continue;
        }
        if (first != NULL) {
            return diagnostic_fail(diagnostic, node_place(map, ONSETS[i]),
                                   "a fault takes only one of 'at', 'when' and 'rate', and this "
                                   "one has '%s' too",
                                   first);
        }
        first = ONSETS[i];
    }
    return true;
}

static bool settle_chart(const Node *map, FaultKeys *keys, Diagnostic *diagnostic) {
    const char *ending = node_get(map, "for") ? "for" : (node_get(map, "until") ? "until" : NULL);
    if (node_get(map, "chart") == NULL) {
        keys->chart = keys->minimum_us != 0 ? CHART_MINIMUM_DURATION
                                            : (ending ? CHART_TRANSIENT : CHART_PERSISTENT);
    }
    if (ending != NULL && keys->chart == CHART_PERSISTENT) {
        return diagnostic_fail(diagnostic, node_place(map, ending),
                               "a persistent fault never ends; leave '%s' out, or make the chart "
                               "transient",
                               ending);
    }
    if (ending != NULL && keys->chart == CHART_UNTIL_MAINTENANCE) {
        return diagnostic_fail(diagnostic, node_place(map, ending),
                               "this chart ends only on repair; leave '%s' out, and put "
                               "{at: TIME, do: repair FAULT} under 'script'",
                               ending);
    }
    if (keys->chart != CHART_MINIMUM_DURATION) {
        return keys->minimum_us == 0 ||
               diagnostic_fail(diagnostic, node_place(map, "minimum"),
                               "'minimum' belongs to the chart minimum_duration");
    }
    keys->minimum_us = keys->minimum_us != 0 ? keys->minimum_us : keys->plan.for_us;
    return keys->minimum_us != NEVER ||
           diagnostic_fail(diagnostic, node_place(map, "chart"),
                           "the chart minimum_duration needs 'minimum', such as 20 s");
}

bool read_fault(const Layout *layout, const Node *map, Diagnostic *diagnostic, FaultSpec *spec,
                FaultPlan *plan) {
    FaultKeys keys = {.plan = fault_plan_dormant()};
    if (!fields_read(map, FAULT_KEYS, "a fault", &keys, diagnostic) ||
        !fault_mode_find(layout, keys.target, keys.mode, diagnostic, spec) ||
        !fault_mode_configure(layout, keys.settings, map->place, diagnostic, spec) ||
        !check_onset(map, diagnostic) || !settle_chart(map, &keys, diagnostic)) {
        return false;
    }
    spec->chart = keys.chart;
    spec->minimum_us = keys.minimum_us;
    *plan = keys.plan;
    if (keys.id[0] != '\0') {
        snprintf(spec->id, sizeof spec->id, "%s", keys.id);
    } else {
        char target[2 * NAME_SIZE];
        fault_target(layout, spec, target, sizeof target);
        snprintf(spec->id, sizeof spec->id, "%s:%s", target, spec->mode->name);
    }
    return true;
}

uint32_t scenario_add_fault(Scenario *self, const FaultSpec *spec, const FaultPlan *plan) {
    Experiment *experiment = &self->experiment;
    Layout *layout = &experiment->layout;
    uint32_t index = NO_INDEX;
    if (self->finished) {
        index = layout_add_fault(layout, spec);
    } else if (layout->fault_count < SCENARIO_MAX_FAULTS) {
        index = layout->fault_count++;
        layout->faults = memory_grow(layout->faults, index, sizeof *spec);
        experiment->plans = memory_grow(experiment->plans, index, sizeof *plan);
        layout->faults[index] = *spec;
    }
    if (index != NO_INDEX) {
        experiment->plans[index] = *plan;
    }
    return index;
}

bool read_faults(Loader *self, const Node *list) {
    Experiment *experiment = &self->scenario->experiment;
    if (list == NULL) {
        return true;
    }
    if (!loader_check_limit(self, list->count, SCENARIO_MAX_FAULTS, "faults", list->place)) {
        return false;
    }
    for (uint32_t i = 0; i < list->count; i++) {
        const Node *item = list->items[i];
        FaultSpec spec;
        FaultPlan plan;
        if (!read_fault(self->layout, item, self->diagnostic, &spec, &plan)) {
            return false;
        }
        scenario_add_fault(self->scenario, &spec, &plan);
        loader_declare(self, spec.id, node_place(item, "id"));
        if (plan.at_us != NEVER && plan.at_us > experiment->duration_us) {
            loader_caution(self, node_place(item, "at"), "this is after the scenario's duration");
        }
    }
    names_index(self->layout);
    /* A condition may name a fault that is declared after it. */
    for (uint32_t i = 0; i < list->count; i++) {
        FaultPlan *plan = &experiment->plans[i];
        if (!loader_condition(self, node_get(list->items[i], "when"), &plan->when) ||
            !loader_condition(self, node_get(list->items[i], "until"), &plan->until)) {
            return false;
        }
    }
    return true;
}
