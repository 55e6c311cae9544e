/* When faults come and go: their charts, conditions and rates. */
#include <math.h>
#include <stdio.h>

#include "sim/scenario/order_text.h"
#include "tests/trial.h"

#define FAULT "{id: F, target: B2.controller, mode: cabinet_open, "

static const char *order(Trial *trial, double at_s, const char *text) {
    Order parsed;
    Diagnostic diagnostic = {0};
    cr_assert(order_parse(&trial->scenario, text, (Place){0}, &diagnostic, &parsed), "%s",
              diagnostic.text);
    engine_run_until(trial->engine, llround(at_s * 1e6));
    const char *why = engine_order(trial->engine, parsed);
    return why != NULL ? why : "done";
}

Test(charts, each_leaves_yes_only_as_it_may) {
    static const char *const CASES[][4] = {
        {"transient", "done", "the fault is not present", "the fault is not present"},
        {"persistent", "its chart is persistent, so it never ends",
         "its chart is persistent, so it never ends", "its chart is persistent, so it never ends"},
        {"until_maintenance", "its chart is until_maintenance, so only 'repair' ends it", "done",
         "the fault is not present"},
        {"minimum_duration, minimum: 20 s", "its minimum duration has not passed",
         "its minimum duration has not passed", "done"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[512];
        snprintf(text, sizeof text, PLAIN_LINE "faults: [" FAULT "at: 10 s, chart: %s}]",
                 CASES[i][0]);
        Trial *trial = trial_start(text);
        const char *answer = order(trial, 11, "clear F");
        EXPECT_TEXT(answer, CASES[i][1]);
        answer = order(trial, 29.999999, "repair F");
        EXPECT_TEXT(answer, CASES[i][2]);
        answer = order(trial, 30, "clear F");
        EXPECT_TEXT(answer, CASES[i][3]);
        trial_end(trial);
    }
}

Test(charts, a_minimum_outlasts_an_earlier_ending) {
    Trial *trial =
        trial_run(PLAIN_LINE "faults: [" FAULT "at: 10 s, minimum: 20 s, until: time > 15 s}]");
    EXPECT_NEAR(trial_when(trial, "ends"), 30, 0);
    trial_end(trial);
}

Test(charts, a_condition_brings_a_transient_fault_back_each_time_it_becomes_true) {
    Trial *trial =
        trial_run(PLAIN_LINE TWO_TRAINS("200 s") "faults: [" FAULT "when: B2.occupied, for: 3 s}]");
    EXPECT_NEAR(trial_when_nth(trial, "occurs", 0), trial_when(trial, "T1 enters B2"), 0);
    EXPECT_NEAR(trial_when_nth(trial, "ends", 1), trial_when(trial, "T2 enters B2") + 3, 1e-9);
    cr_expect_eq(trial->engine->plant.faults[0].occurrences, 2);
    trial_end(trial);
}

Test(charts, random_faults_come_at_their_rate) {
    Trial *trial =
        trial_run("duration: 100 h\n" PLAIN_LINE "faults: [" FAULT "rate: 1 /min, for: 12 s}]");
    /* A cycle lasts 72 s on average, and the count's standard deviation is about 60. */
    EXPECT_NEAR(trial->engine->plant.faults[0].occurrences, 5000, 250);
    trial_end(trial);
}

Test(charts, each_fault_draws_from_its_own_stream) {
#define RANDOM FAULT "rate: 1 /min, for: 1 s}"
#define OTHER "{id: G, target: B3.controller, mode: cabinet_fire, rate: 1 /min, for: 1 s}"
    Trial *alone = trial_run("duration: 1 h\n" PLAIN_LINE "faults: [" RANDOM "]");
    Trial *joined = trial_run("duration: 1 h\n" PLAIN_LINE "faults: [" OTHER ", " RANDOM "]");
    Trial *reseeded = trial_run("seed: 2\nduration: 1 h\n" PLAIN_LINE "faults: [" RANDOM "]");
    const double tenth_s = trial_when_nth(alone, "cabinet_open) occurs", 9);
    cr_expect_gt(tenth_s, 0);
    EXPECT_NEAR(trial_when_nth(joined, "cabinet_open) occurs", 9), tenth_s, 0);
    cr_expect_neq(trial_when_nth(joined, "cabinet_fire) occurs", 9), tenth_s);
    cr_expect_neq(trial_when_nth(reseeded, "cabinet_open) occurs", 9), tenth_s);
    trial_end(alone);
    trial_end(joined);
    trial_end(reseeded);
}

Test(charts, a_fault_made_up_during_a_run_acts_as_a_declared_one) {
    static const char *const CASES[][2] = {
        {"inject B2.signal:stuck", "B2.signal, mode: stuck"},
        {"inject T1.coupling:parts length=50 m", "T1.coupling, mode: parts, length: 50 m"},
        {"inject B3.bus:delay, delay=2s", "B3.bus, mode: delay, delay: 2 s"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *declared =
            trial_run(PLAIN_LINE ONE_TRAIN "faults: [{at: 90 s, target: %s}]", CASES[i][1]);
        Trial *live = trial_start(PLAIN_LINE ONE_TRAIN);
        const char *answer = order(live, 90, CASES[i][0]);
        EXPECT_TEXT(answer, "done");
        engine_run(live->engine);
        cr_expect_neq(live->engine->plant.faults[0].activated_us, NEVER);
        cr_expect_eq(live->engine->progress->digest, declared->engine->progress->digest, "%s",
                     CASES[i][0]);
        trial_end(declared);
        trial_end(live);
    }
}
