#include "sim/scenario/verdict.h"

#include <assert.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/engine/timeline.h"
#include "sim/scenario/excuse.h"

const char *const VERDICT_NAMES[] = {"pass", "fail", "inconclusive", NULL};

Verdict verdict_named(const char *name) {
    for (Verdict verdict = 0; VERDICT_NAMES[verdict] != NULL; verdict++) {
        if (strcmp(name, VERDICT_NAMES[verdict]) == 0) {
            return verdict;
        }
    }
    return VERDICT_INCONCLUSIVE;
}

void ruling_add(Ruling *self, Verdict verdict, const char *format, ...) {
    self->verdict = verdict;
    if (self->reason_count < MAX_REASONS) {
        char *reason = self->reasons[self->reason_count++];
        va_list values;
        va_start(values, format);
        vsnprintf(reason, REASON_BYTES, format, values);
        va_end(values);
        phrase_mend(reason);
    }
}

static void compare(Ruling *self, const char *kind, const char *name, bool expected, bool found) {
    if (found != expected) {
        ruling_add(self, VERDICT_FAIL,
                   found ? "%s %s occurred" : "%s %s was expected, and did not occur", kind, name);
    }
}

static void compare_all(Ruling *self, const Scenario *scenario, const Engine *engine) {
    const Expectation *expect = &scenario->expect;
    const Rulebook *rulebook = &scenario->experiment.rulebook;
    const Layout *layout = &scenario->experiment.layout;
    const MonitorSummary *summary = engine->monitor.summary;
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        const bool is_covered = expectation_covering_rule(expect, rule) != NO_INDEX;
        if ((rule_is_hazard(rule) || expect->checks_disturbances) && !is_covered) {
            compare(self, rule_is_hazard(rule) ? "hazard" : "disturbance",
                    rulebook_id(rulebook, rule), expect->rules[rule],
                    engine->monitor.counts[rule] > 0);
        }
    }
    if (expect->checks_safe_state) {
        compare(self, "the line's", "safe state", expect->safe_state,
                summary->safe_state_us != NEVER);
    }
    for (uint32_t alarm = 0; expect->checks_alarms && alarm < ALARM_COUNT; alarm++) {
        compare(self, "alarm", ALARM_NAMES[alarm], (expect->alarms >> alarm) & 1U,
                (summary->alarms >> alarm) & 1U);
    }
    for (uint32_t train = 0; expect->arrivals != NULL && train < layout->train_count; train++) {
        compare(self, "the arrival of", layout->trains[train].id, expect->arrivals[train],
                engine->plant.bodies[train].arrived_us != NEVER);
    }
}

static bool names_place_or_train(const ExpectedFinding *expected) {
    return expected->place != NO_INDEX || expected->train != NO_INDEX;
}

static bool needs_timeline(const Scenario *scenario, bool any_controller_outside) {
    const Expectation *expect = &scenario->expect;
    for (uint32_t i = 0; i < expect->finding_count; i++) {
        if (names_place_or_train(&expect->findings[i]) ||
            (any_controller_outside && rule_is_hazard(expect->findings[i].rule))) {
            return true;
        }
    }
    return rulebook_has(&scenario->experiment.rulebook, RULE_ROAD_NOT_WARNED) &&
           expectation_covering_rule(expect, RULE_ROAD_NOT_WARNED) != NO_INDEX;
}

void verdict_prepare(Engine *engine, const Scenario *scenario, bool any_controller_outside) {
    if (needs_timeline(scenario, any_controller_outside)) {
        engine_keep_timeline(engine);
    }
}

Engine *verdict_run_scenario(const Scenario *scenario) {
    Engine *engine = engine_new(&scenario->experiment, (EngineHost){0});
    verdict_prepare(engine, scenario, false);
    engine_start(engine, scenario->experiment.seed);
    engine_run(engine);
    return engine;
}

static void require_finding(Ruling *self, const ExpectedFinding *expected, const Engine *engine) {
    const Timeline *timeline = engine->timeline;
    const Layout *layout = engine->plant.layout;
    for (size_t i = 0; i < timeline->finding_count; i++) {
        if (expected_finding_matches(expected, &timeline->findings[i])) {
            return;
        }
    }
    ruling_add(self, VERDICT_FAIL, "%s %s was expected%s%s%s%s, and did not occur so",
               rule_is_hazard(expected->rule) ? "hazard" : "disturbance",
               rulebook_id(&engine->experiment->rulebook, expected->rule),
               expected->place != NO_INDEX ? " at " : "",
               expected->place != NO_INDEX ? layout_name(layout, expected->place) : "",
               expected->train != NO_INDEX ? " with " : "",
               expected->train != NO_INDEX ? layout_name(layout, expected->train) : "");
}

/* Each rule's first comes before any second, so that no rule is crowded out of the reasons. */
static void refuse_unexcused(Ruling *self, const Scenario *scenario, const Engine *engine) {
    const Timeline *timeline = engine->timeline;
    Excuse *excuses = excuses_for(scenario, engine);
    bool *named = memory_array(rulebook_count(&scenario->experiment.rulebook), sizeof *named);
    for (uint32_t round = 0; round < 2; round++) {
        for (size_t i = 0; i < timeline->finding_count; i++) {
            const Finding *finding = &timeline->findings[i];
            if (excuses[i].kind > EXCUSE_RULE_UNEXPECTED && (round > 0 || !named[finding->rule])) {
                char text[REASON_BYTES];
                Phrase out = phrase_in(text, sizeof text);
                excuse_describe(&out, engine, finding, excuses[i].kind);
                ruling_add(self, VERDICT_FAIL, "%s", text);
                named[finding->rule] = true;
                excuses[i].kind = EXCUSE_HOLDS;
            }
        }
    }
    free(named);
    free(excuses);
}

static void compare_each_finding(Ruling *self, const Scenario *scenario, const Engine *engine) {
    const Expectation *expect = &scenario->expect;
    assert(engine->timeline != NULL || !needs_timeline(scenario, false));
    if (engine->timeline == NULL) {
        return;
    }
    for (uint32_t i = 0; i < expect->finding_count; i++) {
        const ExpectedFinding *expected = &expect->findings[i];
        if (names_place_or_train(expected) && engine->monitor.counts[expected->rule] > 0) {
            require_finding(self, expected, engine);
        }
    }
    refuse_unexcused(self, scenario, engine);
}

void verdict_decide(Ruling *self, const Scenario *scenario, const Engine *engine,
                    const char *spoiled) {
    self->verdict = VERDICT_PASS;
    self->reason_count = 0;
    uint32_t entity = NO_INDEX;
    const char *trouble = engine_trouble(engine, &entity);
    if (trouble != NULL) {
        ruling_add(self, VERDICT_INCONCLUSIVE, "at %s%s%s: %s",
                   phrase_seconds(engine_now_us(engine)).text, entity == NO_INDEX ? "" : ", at ",
                   entity == NO_INDEX ? "" : layout_name(engine->plant.layout, entity), trouble);
    }
    if (spoiled != NULL) {
        ruling_add(self, VERDICT_INCONCLUSIVE, "%s", spoiled);
    }
    if (self->verdict == VERDICT_PASS) {
        compare_all(self, scenario, engine);
        compare_each_finding(self, scenario, engine);
    }
}
