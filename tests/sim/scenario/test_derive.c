/* Scenarios that are written from another, and read again. */
#include <criterion/criterion.h>
#include <string.h>

#include "sim/scenario/derive.h"

static const char ORIGINAL[] =
    "format: 1\n"
    "Name: Old\n"
    "duration: 2 h\n"
    "line: {stations: [West, Zürich], direction: forward, blocks: [{count: 3, length: 1 km}]}\n"
    "trains:\n"
    "  - &t {id: T1, from: West, length: 100 m, max_speed: 20 m/s, acceleration: 1 m/s2,\n"
    "        braking: 1 m/s2}\n"
    "  - {<<: *t, id: T2, depart: 1 min}\n"
    "faults:\n"
    "  - {id: A, target: B1.detector, mode: false_clear, at: 3 s, for: 4 s}\n"
    "  - {id: B, target: B2.detector, mode: false_clear, rate: 1 /h, for: 5 s,\n"
    "     chart: minimum_duration}\n"
    "script:\n"
    "  - {at: 1 s, do: 'inject B3.detector:false_clear'}\n"
    "  - {at: 2 s, do: reset B1}\n"
    "expect: {hazards: [undetected_train], arrived: all}\n";

static Scenario load(const char *text) {
    Scenario scenario;
    Diagnostic diagnostic;
    cr_assert(scenario_load_text(&scenario, "test.yaml", text, NULL, &diagnostic), "%s\n%s",
              diagnostic.text, text);
    return scenario;
}

static Scenario derive(const Derivation *changes) {
    Scenario original = load(ORIGINAL);
    char *text = scenario_derive(&original, changes);
    const Scenario derived = load(text);
    free(text);
    scenario_release(&original);
    return derived;
}

Test(derive, keeps_what_it_is_not_asked_to_change) {
    const TimedOrder orders[] = {{100 * SECOND_US, "inject A"}, {123456789012345, "clear A"}};
    Scenario derived = derive(&(Derivation){.comment = "One\n\nname: two",
                                            .name = "New: {a} # 'b'",
                                            .seed = INT64_MAX,
                                            .orders = orders,
                                            .order_count = 2});
    const Experiment *experiment = &derived.experiment;
    cr_expect_str_eq(derived.name, "New: {a} # 'b'");
    cr_expect_eq(experiment->seed, INT64_MAX);
    cr_expect_eq(experiment->duration_us, 2 * HOUR_US);
    cr_expect_eq(experiment->layout.train_count, 2);
    cr_expect_eq(experiment->plans[0].at_us, 3 * SECOND_US);
    cr_assert_eq(experiment->script_entry_count, 4);
    cr_expect_eq(experiment->script_entries[2].at_us, orders[0].at_us);
    cr_expect_eq(experiment->script_entries[3].at_us, orders[1].at_us);
    cr_expect_not(derived.expect.rules[RULE_UNDETECTED_TRAIN]);
    scenario_release(&derived);
}

Test(derive, dormant_faults_keep_their_charts) {
    const uint32_t findings[RULE_COUNT] = {[RULE_COLLISION] = 2, [RULE_TRAIN_HELD] = 1};
    Scenario derived = derive(&(Derivation){
        .name = "New", .duration_us = 1, .dormant_faults = true, .findings = findings});
    const Experiment *experiment = &derived.experiment;
    cr_assert_eq(experiment->layout.fault_count, 2);
    for (uint32_t i = 0; i < 2; i++) {
        cr_expect(fault_plan_is_dormant(&experiment->plans[i]));
        cr_expect_eq(experiment->plans[i].for_us, NEVER);
    }
    cr_expect_eq(experiment->layout.faults[0].chart, CHART_TRANSIENT);
    cr_expect_eq(experiment->layout.faults[1].minimum_us, 5 * SECOND_US);
    cr_expect_eq(experiment->duration_us, 1);
    cr_assert_eq(experiment->script_entry_count, 1);
    cr_expect_str_eq(experiment->script_entries[0].text, "reset B1");
    cr_expect(derived.expect.rules[RULE_COLLISION]);
    cr_expect_not(derived.expect.rules[RULE_UNDETECTED_TRAIN]);
    cr_expect_null(derived.expect.arrivals);
    scenario_release(&derived);
}
