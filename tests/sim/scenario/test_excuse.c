/* An expected hazard, with controllers outside that are the reference ones but for one habit. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "plant/controllers/block/reference.h"
#include "sim/base/memory.h"
#include "sim/scenario/verdict.h"
#include "tests/trial.h"

#define THREE_TRAINS "trains: [{id: T, from: West, count: 3, every: 10 min, " STOCK "}]\n"
#define TIMED "undetected_train, unsafe_permission, occupied_not_protected"
#define BLINK_FOR(train)                                                                           \
    "faults: [{id: DV1, target: B2.detector, mode: false_clear, when: " train                      \
    " in B2, for: 4 s}]\n"                                                                         \
    "expect: {hazards: [" TIMED "]}\n"

/* Holds one output at a value for a while, or from each change for a while longer. */
typedef struct {
    const char *controller;
    uint32_t slot;
    uint16_t value;
    double from_s;
    double to_s;
    double slow_s;
    double stop_until_s; /* a block shows and reports S1 until then */
} Habit;

typedef struct {
    Habit habit;
    Engine *engine;
    ControllerMemories *memories;
    int64_t held_until_us;
} Outside;

static bool scan(void *context, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t *wake_us) {
    Outside *self = context;
    const Habit *habit = &self->habit;
    const Layout *layout = self->engine->plant.layout;
    if (controller != layout_find(layout, habit->controller)) {
        return false;
    }
    const int64_t now_us = engine_now_us(self->engine);
    uint16_t inputs[BLOCK_SLOT_COUNT];
    memcpy(inputs, in, sizeof inputs);
    if (controller < layout->block_count) {
        const BlockMemory *memory =
            controller_memory(layout_controller(layout, controller), self->memories);
        inputs[BLOCK_SHOWN_ASPECT] = memory->commanded; /* it proves no lamps */
    }
    *wake_us = controller_scan(layout, controller, self->memories, inputs, out, now_us);
    self->held_until_us =
        out[habit->slot] == habit->value
            ? NEVER
            : earlier_of(self->held_until_us, now_us + (int64_t)(habit->slow_s * 1e6));
    const int64_t turns_us[] = {(int64_t)(habit->from_s * 1e6), (int64_t)(habit->to_s * 1e6),
                                self->held_until_us, (int64_t)(habit->stop_until_s * 1e6)};
    for (size_t i = 0; i < COUNT_OF(turns_us); i++) {
        *wake_us = turns_us[i] > now_us ? earlier_of(*wake_us, turns_us[i]) : *wake_us;
    }
    if ((now_us >= turns_us[0] && now_us < turns_us[1]) || now_us < self->held_until_us) {
        out[habit->slot] = habit->value;
    }
    if (now_us < turns_us[3]) {
        out[habit->slot] = out[BLOCK_REPORT] = ASPECT_S1;
    }
    return true;
}

/* `inject_s` is when the operator injects the first fault, or 0. */
static Ruling rule(const char *text, Habit habit, uint32_t revision, double inject_s) {
    Scenario scenario;
    Diagnostic diagnostic;
    cr_assert(trial_load(&scenario, text, &(ScenarioOptions){.revision = revision}, &diagnostic),
              "%s", diagnostic.text);
    Outside outside = {.habit = habit,
                       .memories = memory_array(scenario.experiment.layout.memories_size, 1)};
    Engine *engine = outside.engine =
        engine_new(&scenario.experiment, (EngineHost){.context = &outside, .scan = scan});
    verdict_prepare(engine, &scenario, true);
    engine_start(engine, 1);
    if (inject_s > 0) {
        engine_run_until(engine, (int64_t)(inject_s * 1e6));
        engine_order(engine, (Order){ORDER_INJECT, 0, 0});
    }
    engine_run(engine);
    Ruling ruling;
    verdict_decide(&ruling, &scenario, engine, NULL);
    free(outside.memories);
    engine_destroy(engine);
    scenario_release(&scenario);
    return ruling;
}

static void expect_reason(const char *text, Habit habit, double inject_s, const char *start,
                          const char *end) {
    const Ruling ruling = rule(text, habit, 0, inject_s);
    cr_expect_eq(ruling.verdict, VERDICT_FAIL);
    bool found = false;
    for (uint32_t i = 0; i < ruling.reason_count; i++) {
        found = found || (strstr(ruling.reasons[i], start) && strstr(ruling.reasons[i], end));
    }
    cr_expect(found, "no '%s ... %s' among reasons such as '%s'", start, end, ruling.reasons[0]);
}

static Habit green(const char *block, double from_s, double to_s) {
    return (Habit){block, BLOCK_ASPECT_FORWARD, ASPECT_S2, from_s, to_s, 0, 0};
}

/* T-1 is in B2 from 77.46 s to 120 s, and in B3 from 115 s; each next train 600 s later. */

Test(excuse, a_correct_controller_passes_even_if_it_takes_most_of_the_reaction_time) {
    Habit slow = green("B2", 0, 0);
    cr_expect_eq(rule(PLAIN_LINE THREE_TRAINS BLINK_FOR("T-1"), slow, 0, 0).verdict, VERDICT_PASS);
    slow.slow_s = 0.9;
    cr_expect_eq(rule(PLAIN_LINE THREE_TRAINS BLINK_FOR("T-1"), slow, 0, 0).verdict, VERDICT_PASS);
}

Test(excuse, so_does_one_that_makes_the_trains_late) {
    const Habit holds_exit = {"West", STATION_EXIT_RELEASE, 0, 590, 700, 0, 0};
    cr_expect_eq(rule(PLAIN_LINE THREE_TRAINS BLINK_FOR("T-2"), holds_exit, 0, 0).verdict,
                 VERDICT_PASS);
}

Test(excuse, another_place_train_or_episode_of_a_block_fails) {
    const char *text = PLAIN_LINE THREE_TRAINS BLINK_FOR("T-1");
    expect_reason(text, green("B3", 125, 130), 0, "occupied_not_protected occurred at B3",
                  "only at other places");
    expect_reason(text, green("B2", 690, 695), 0, "occupied_not_protected occurred at B2 with T-2",
                  "only with other trains");
    expect_reason(text, green("B2", 100, 105), 0, "occurred at B2 with T-1 from 100 s",
                  "only at other times");
    expect_reason(text, green("B2", 70, 90), 0, "occurred at B2 with T-1 from 77.46 s",
                  "it ends sooner");
}

Test(excuse, a_late_train_does_not_stretch_an_episode_that_keeps_to_the_clock) {
    static const char *const SPELLS[] = {"at: 100 s, for: 5 s", "at: 100 s, for: 25 s"};
    for (size_t i = 0; i < COUNT_OF(SPELLS); i++) {
        char text[1024];
        snprintf(text, sizeof text,
                 PLAIN_LINE THREE_TRAINS "faults: [{target: B2.detector, mode: false_clear, %s}]\n"
                                         "expect: {hazards: [" TIMED "]}\n",
                 SPELLS[i]);
        /* It holds the train at its signal until 90 s, and is green from the fault on. */
        Habit late = green("B2", 100, 150);
        late.stop_until_s = 90;
        expect_reason(text, late, 0, "occupied_not_protected occurred at B2 with T-1",
                      "it ends sooner");
        late.to_s = 0;
        cr_expect_eq(rule(text, late, 0, 0).verdict, VERDICT_PASS);
    }
}

Test(excuse, a_lapse_that_the_reference_only_just_keeps_short_may_be_drawn_out) {
    /* The train leaves B1 after 5 s, which from then on permits towards a green B2. */
    const char *text = PLAIN_LINE THREE_TRAINS
        "faults: [{target: B2.detector, mode: false_clear, when: T-1 in B2, for: 5.8 s}]\n"
        "expect: {hazards: [" TIMED "]}\n";
    Habit slow = green("B2", 0, 0);
    slow.slow_s = 0.5;
    cr_expect_eq(rule(text, slow, 0, 0).verdict, VERDICT_PASS);
    slow.slow_s = 1.5;
    expect_reason(text, slow, 0, "unsafe_permission occurred at B1", "only at other places");
}

Test(excuse, a_fault_that_made_no_difference_excuses_nothing) {
    expect_reason(CROSSING_LINE("") ONE_TRAIN
                  "faults: [{target: X1.barrier, mode: unasked_open, at: 141 s}]\n"
                  "expect: {hazards: [crossing_unsecured]}\n",
                  (Habit){"X1", CROSSING_BARRIER_UP, 1, 140.5, 1000, 0, 0}, 0,
                  "crossing_unsecured occurred at X1", "given the faults that took effect");
}

Test(excuse, the_first_revision_minded_only_the_block) {
    const char *text = PLAIN_LINE THREE_TRAINS BLINK_FOR("T-1");
    cr_expect_eq(rule(text, green("B2", 690, 695), 1, 0).verdict, VERDICT_PASS);
    cr_expect_eq(rule(text, green("B3", 125, 130), 1, 0).verdict, VERDICT_FAIL);
}

Test(excuse, the_operator_s_orders_are_given_to_the_reference_too) {
    const char *text =
        PLAIN_LINE THREE_TRAINS "faults: [{target: B2.detector, mode: false_clear, for: 5 s}]\n"
                                "expect: {hazards: [" TIMED "]}\n";
    cr_expect_eq(rule(text, green("B2", 0, 0), 0, 90).verdict, VERDICT_PASS);
    expect_reason(text, green("B2", 690, 695), 90, "at B2 with T-2", "only with other trains");
}

Test(excuse, a_crossing_is_held_to_the_same) {
    const char *text = CROSSING_LINE("repair_time: 60 s") THREE_TRAINS
        "faults: [{target: X1.barrier, mode: unasked_open, when: T-1 in X1, for: 1 s}]\n"
        "expect: {hazards: [crossing_unsecured]}\n";
    cr_expect_eq(rule(text, (Habit){"X1", CROSSING_BARRIER_UP, 1, 0, 0, 0, 0}, 0, 0).verdict,
                 VERDICT_PASS);
    expect_reason(text, (Habit){"X1", CROSSING_BARRIER_UP, 1, 741, 742, 0, 0}, 0,
                  "crossing_unsecured occurred at X1 with T-2", "only with other trains");
}

#define OPENS_UNDER_T1 "{target: X1.barrier, mode: unasked_open, when: T1 in X1, for: 1 s}"
#define RUNS_ON_UNANNOUNCED                                                                        \
    "faults: [{target: X1.radio, mode: loss, at: 0 s}, {target: T1.brake, mode: fails, at: 0 s, "  \
    "for: 150 s}]\n"

static const Habit AT_A_DESK = {.controller = "nobody"};

Test(excuse, an_open_crossing_covers_its_dark_lights) {
    static const char *const EXPECTED[] = {"crossing_unsecured",
                                           "{invariant: crossing_unsecured, place: X1, train: T1}",
                                           "crossing_unsecured, road_not_warned"};
    for (size_t i = 0; i < COUNT_OF(EXPECTED); i++) {
        char text[1024];
        snprintf(text, sizeof text,
                 CROSSING_LINE("") ONE_TRAIN RUNS_ON_UNANNOUNCED "expect: {hazards: [%s]}\n",
                 EXPECTED[i]);
        cr_expect_eq(rule(text, AT_A_DESK, 0, 0).verdict, VERDICT_PASS, "%s", EXPECTED[i]);
        const Habit sound = {"X1", CROSSING_BARRIER_UP, 1, 0, 0, 0, 0};
        cr_expect_eq(rule(text, sound, 0, 0).verdict, VERDICT_PASS, "%s", EXPECTED[i]);
    }
    expect_reason(CROSSING_LINE("") ONE_TRAIN RUNS_ON_UNANNOUNCED
                  "expect: {hazards: [road_not_warned]}\n",
                  AT_A_DESK, 0, "crossing_unsecured", "occurred");
}

Test(excuse, but_not_with_the_barriers_down) {
    const char *text =
        CROSSING_LINE("") ONE_TRAIN "faults: [" OPENS_UNDER_T1 "]\n"
                                    "script: [{at: 140 s, do: force X1.road_lights off}]\n"
                                    "expect: {hazards: [crossing_unsecured]}\n";
    expect_reason(text, AT_A_DESK, 0, "road_not_warned occurred at X1 with T1 from 140 s",
                  "also with the barriers down");
    cr_expect_eq(rule(text, AT_A_DESK, 1, 0).verdict, VERDICT_PASS);
}

Test(excuse, nor_a_device_whose_lights_are_out_where_the_reference_s_are_red) {
    const char *text = CROSSING_LINE("") ONE_TRAIN
        "faults: [{target: X1.barrier, mode: unasked_open, at: 130 s}]\n"
        "expect: {hazards: [crossing_unsecured]}\n";
    expect_reason(text, (Habit){"X1", CROSSING_ROAD_LIGHTS, LIGHTS_OFF, 0, 1000, 0, 0}, 0,
                  "road_not_warned occurred at X1", "with the reference controllers it does not");
}

Test(excuse, so_is_a_rule_that_an_event_breaks) {
    const char *text =
        PLAIN_LINE THREE_TRAINS "script: [{at: 76 s, do: force B2.detector INO, for: 3 s}]\n"
                                "expect: {hazards: [signal_passed_at_stop]}\n";
    cr_expect_eq(rule(text, green("B1", 0, 0), 0, 0).verdict, VERDICT_PASS);
    expect_reason(PLAIN_LINE THREE_TRAINS "expect: {hazards: [signal_passed_at_stop]}\n",
                  (Habit){"B2", BLOCK_ASPECT_FORWARD, ASPECT_S1, 76, 79, 0, 0}, 0,
                  "signal_passed_at_stop occurred at B2 with T-1", "it does not occur");
}

Test(excuse, and_an_invariant_of_the_scenario_s_own_that_a_station_breaks) {
    const char *text =
        PLAIN_LINE THREE_TRAINS "script: [{at: 300 s, do: force West.exit_release 0, for: 10 s}]\n"
                                "invariants: [{id: Released, always: West.exit_release}]\n"
                                "expect: {hazards: [Released]}\n";
    cr_expect_eq(rule(text, (Habit){"West", STATION_EXIT_RELEASE, 0, 302, 305, 0, 0}, 0, 0).verdict,
                 VERDICT_PASS);
    expect_reason(text, (Habit){"West", STATION_EXIT_RELEASE, 0, 400, 405, 0, 0}, 0,
                  "Released occurred at West from 400 s", "only at other times");
    expect_reason(text, (Habit){"West", STATION_EXIT_RELEASE, 0, 305, 320, 0, 0}, 0,
                  "Released occurred at West from 300 s", "it ends sooner");
}
