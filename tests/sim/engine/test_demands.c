/* Whether a run has put an invariant to the test. */
#include <stdio.h>

#include "sim/engine/demands.h"
#include "tests/trial.h"

#define UNSURE(span) "script: [{at: 5 s, do: force B2.detector INO, for: " span "}]\n"
#define BROKEN_TEST "script: [{at: 5 s, do: force B2.self_test_ok 0}]\n"
#define UNVISITED "a train or a changed input reaches what it names"

typedef struct {
    const char *traffic;
    const char *invariant;
    const char *missing; /* NULL if it is tested */
} Case;

static Trial *run_counting(const Case *item) {
    char text[2048];
    snprintf(text, sizeof text, CROSSING_LINE("") "%sinvariants: [{id: own, %s}]\n", item->traffic,
             item->invariant);
    Trial *trial = trial_start(text);
    engine_count_demands(trial->engine);
    engine_start(trial->engine, 1);
    engine_run(trial->engine);
    return trial;
}

static void check(const Case *cases, size_t count) {
    for (const Case *item = cases; item < cases + count; item++) {
        Trial *trial = run_counting(item);
        const Demands *demands = trial->engine->demands;
        char missing[512];
        Phrase phrase = phrase_in(missing, sizeof missing);
        demands_describe(&phrase, demands, RULE_COUNT);
        cr_expect_eq(trial_count(trial, "own"), 0, "%s is violated", item->invariant);
        cr_expect_eq(demands_tested(demands, RULE_COUNT), item->missing == NULL, "%s: %s",
                     item->invariant, missing);
        if (item->missing != NULL) {
            cr_expect_str_eq(missing, item->missing, "%s: %s", item->invariant, missing);
        }
        trial_end(trial);
    }
}

Test(demands, every_way_to_write_a_requirement_needs_its_stimulus) {
    static const char *const FORMS[] = {
        "never: B2.self_test_ok == 0 and B2.report != S6",
        "never: B2.report != S6 and B2.self_test_ok == 0",
        "never: not (B2.report == S6 or not B2.self_test_ok == 0)",
        "never: not (B2.self_test_ok == 0 implies B2.report == S6)",
        "always: B2.self_test_ok == 0 implies B2.report == S6",
        "always: B2.report != S6 implies not B2.self_test_ok == 0",
        "always: not B2.self_test_ok == 0 or B2.report == S6",
        "always: B2.report == S6 or not B2.self_test_ok == 0",
        "always: not (B2.report != S6 and B2.self_test_ok == 0)",
    };
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        const Case cases[] = {{ONE_TRAIN, FORMS[i], "'B2.self_test_ok == 0'"},
                              {BROKEN_TEST, FORMS[i], NULL}};
        check(cases, COUNT_OF(cases));
    }
}

Test(demands, a_stimulus_must_last_as_long_as_the_invariant_allows) {
#define LATE "never: (B2.detector == INO and B2.aspect_forward != S1) for longer than 300 ms"
#define HELD "always: B2.detector == INO for longer than 2 s implies B2.aspect_forward == S1"
    static const Case CASES[] = {
        {UNSURE("300 ms"), LATE, "'B2.detector == INO for longer than 0.3 s'"},
        {UNSURE("301 ms"), LATE, NULL},
        {UNSURE("2 s"), HELD, "'B2.detector == INO for longer than 2 s'"},
        {UNSURE("3 s"), HELD, NULL},
        /* The run ends at 5 s, with the railway at rest for good. */
        {BROKEN_TEST, "never: (B2.self_test_ok == 0 and B2.report != S6) for longer than 1 h",
         NULL},
        {BROKEN_TEST "duration: 60 s\n",
         "never: (B2.self_test_ok == 0 and B2.report != S6) for longer than 1 h",
         "'B2.self_test_ok == 0 for longer than 3600 s'"},
    };
    check(CASES, COUNT_OF(CASES));
}

Test(demands, the_parts_of_a_stimulus_must_come_together) {
    static const Case CASES[] = {
        {ONE_TRAIN, "never: T1 in B1 and T1 in B2 and B2.signal == S2", NULL},
        {ONE_TRAIN, "never: T1 in B1 and T1 in B3 and B2.signal == S2", "'T1 in B1 and T1 in B3'"},
        {ONE_TRAIN, "never: (B2.detector == INO or B2.occupied) and B2.signal == S2", NULL},
        {ONE_TRAIN,
         "never: (B2.detector == INO or not B2.cabinet_cool) and T1.on_line and B2.alarm",
         "'(B2.detector == INO or not B2.cabinet_cool) and T1.on_line'"},
        /* Between two events. */
        {ONE_TRAIN, "never: T1.position > 2000 m and T1.position < 2001 m and B2.alarm", NULL},
        {ONE_TRAIN "duration: 30 s\n", "always: T1.position > 2000 m implies not B2.alarm",
         "'T1.position > 2000 m'"},
        {TWO_TRAINS("0 s"), "never: T1.on_line and T2.on_line and T1.rear - T2.position < 5 m",
         NULL},
        {TWO_TRAINS("1 h"), "never: T1.on_line and T2.on_line and T1.rear - T2.position < 5 m",
         "'T1.on_line and T2.on_line'"},
    };
    check(CASES, COUNT_OF(CASES));
}

Test(demands, one_response_may_be_the_cause_of_another) {
    static const Case CASES[] = {
        {ONE_TRAIN, "never: X1.barrier == down and X1.road_lights != red", NULL},
        {"", "never: X1.road_lights != red and X1.barrier == down", "'X1.barrier == down'"},
        {ONE_TRAIN, "never: T1.on_line and line.safe_state and B1.signal != S1",
         "'line.safe_state'"},
        {ONE_TRAIN, "always: X1.barrier == down implies not X1.alarm", NULL},
        {ONE_TRAIN, "always: X1.alarm implies X1.road_lights == red", "'X1.alarm'"},
        {ONE_TRAIN, "always: T1 in B2 implies T1.speed <= 200 km/h", NULL},
        {ONE_TRAIN, "never: B2.occupied and B2.signal != S1 and B2.signal != S0", NULL},
    };
    check(CASES, COUNT_OF(CASES));
}

Test(demands, without_a_stimulus_something_must_happen_to_its_subject) {
    static const Case CASES[] = {
        {ONE_TRAIN, "never: B2.alarm", NULL},
        {UNSURE("1 s"), "never: B2.alarm", NULL},
        {UNSURE("1 s"), "never: B4.alarm", UNVISITED},
        {ONE_TRAIN, "never: line.safe_state", NULL},
        {"", "never: line.safe_state", UNVISITED},
        {ONE_TRAIN, "never: X1.barrier == lowering for longer than 30 s", NULL},
        {ONE_TRAIN "duration: 40 s\n", "never: X1.barrier == lowering for longer than 30 s",
         UNVISITED},
        {ONE_TRAIN "duration: 20 s\n", "never: B1.alarm for longer than 30 s", "'time > 30 s'"},
        {TWO_TRAINS("1 h") "duration: 60 s\n", "never: T2.speed > 50 m/s", UNVISITED},
        {"duration: 60 s\n", "always: time < 100 s", NULL},
    };
    check(CASES, COUNT_OF(CASES));
}

Test(demands, each_of_two_requirements_in_one_invariant_needs_its_own) {
#define BOTH                                                                                       \
    "always: (B2.detector == INO implies B2.signal == S1) and (B3.occupied implies B3.signal == "  \
    "S1)"
    static const Case CASES[] = {
        {UNSURE("1 s"), BOTH, "'B3.occupied'"},
        {ONE_TRAIN, BOTH, "'B2.detector == INO'"},
        {ONE_TRAIN UNSURE("1 s"), BOTH, NULL},
    };
    check(CASES, COUNT_OF(CASES));
}

Test(demands, an_invariant_that_was_violated_was_tested) {
    Trial *trial = run_counting(&(Case){"", "never: B2.aspect_forward != S1", NULL});
    cr_assert_eq(trial_count(trial, "own"), 1);
    cr_assert(demands_tested(trial->engine->demands, RULE_COUNT));
    trial_end(trial);
}

Test(demands, counting_them_takes_no_step) {
    Trial *trial = run_counting(&(Case){ONE_TRAIN UNSURE("3 s"), LATE, NULL});
    Engine *plain = engine_new(&trial->scenario.experiment, (EngineHost){0});
    engine_start(plain, 1);
    engine_run(plain);
    cr_assert_eq(engine_snapshot_size(plain), engine_snapshot_size(trial->engine));
    cr_assert_arr_eq(plain->progress, trial->engine->progress, sizeof(EngineProgress));
    engine_destroy(plain);
    trial_end(trial);
}
