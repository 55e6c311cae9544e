/* A radio crossing with its trains, sound and under faults. */
#include "tests/trial.h"

Test(crossing, closes_in_its_steps_and_never_slows_a_healthy_train) {
    Trial *trial = trial_run(CROSSING_LINE("radio_delay: 2 s, yellow: 4 s, red: 7 s, lowering: 5 s")
                                 ONE_TRAIN);
    Trial *without = trial_run(PLAIN_LINE ONE_TRAIN);
    const double sent_s = trial_when(trial, "'secure' from T1 to X1 is sent");
    EXPECT_NEAR(trial_when(trial, "road_lights becomes yellow"), sent_s + 2, 1e-6);
    EXPECT_NEAR(trial_when(trial, "road_lights becomes red"), sent_s + 6, 1e-6);
    EXPECT_NEAR(trial_when(trial, "are lowering"), sent_s + 13, 1e-6);
    EXPECT_NEAR(trial_when(trial, "are down"), sent_s + 18, 1e-6);
    EXPECT_NEAR(trial_when(trial, "'release' from X1 to T1 arrives"),
                trial_when(trial, "'status' from T1 to X1 is sent") + 4, 1e-6);
    cr_expect_gt(trial_when(trial, "are rising"), trial_when(trial, "T1 clears X1"));
    EXPECT_NEAR(trial_arrival(trial, 0), trial_arrival(without, 0), 1e-5);
    trial_end(trial);
    trial_end(without);
}

Test(crossing, without_a_release_the_train_stops_short_for_good) {
    Trial *trial = trial_run(CROSSING_LINE("") ONE_TRAIN
                             "faults: [{target: X1.radio, mode: loss, at: 0 s, for: 200 s}]");
    cr_expect_gt(trial_when(trial, "T1 stops at km 3.990"), 0);
    EXPECT_TEXT(trial_rules(trial, true), "");
    EXPECT_TEXT(trial_rules(trial, false), "train_held");
    trial_end(trial);
}

Test(crossing, an_announced_time_that_is_too_short_costs_only_the_release) {
    Trial *trial = trial_run(CROSSING_LINE("announced_securing_time: 5 s") ONE_TRAIN);
    EXPECT_TEXT(trial_rules(trial, true), "");
    cr_expect_lt(trial_arrival(trial, 0), 0);
    trial_end(trial);
}

Test(crossing, securing_by_hand_lets_a_held_train_go) {
    static const char *const CASES[][2] = {{"securing_by_hand: 5 min", ""},
                                           {"", "script: [{at: 10 min, do: attend X1}]"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial = trial_run(CROSSING_LINE("%s") ONE_TRAIN
                                 "faults: [{target: X1.radio, mode: loss, at: 0 s}]\n%s",
                                 CASES[i][0], CASES[i][1]);
        cr_expect_gt(trial_when(trial, "T1 reaches X1"), trial_when(trial, "secured by hand") + 6);
        cr_expect_gt(trial_arrival(trial, 0), 400);
        cr_expect_eq(trial->finding_count, 0);
        cr_expect_eq(trial->engine->plant.crossings[0].barrier, BARRIER_UP);
        trial_end(trial);
    }
}

Test(crossing, repeated_transmissions_ride_out_a_short_loss) {
    Trial *trial =
        trial_run(CROSSING_LINE("transmissions: 3") ONE_TRAIN
                  "faults: [{id: F, target: X1.radio, mode: loss, at: 0 s, until: F.activated}]");
    cr_expect_gt(trial_when(trial, "is lost"), 0);
    cr_expect_gt(trial_arrival(trial, 0), 0);
    cr_expect_eq(trial->finding_count, 0);
    trial_end(trial);
}

Test(crossing, stays_closed_for_the_second_of_two_trains) {
    Trial *trial = trial_run("line: {stations: [West, East], direction: forward, blocks: [{count: "
                             "20, length: 250 m}], crossings: [{at: 3100 m}]}\n" TWO_TRAINS("0 s"));
    cr_expect_lt(trial_when(trial, "'secure' from T2"), trial_when(trial, "T1 clears X1"));
    cr_expect_gt(trial_when(trial, "are rising"), trial_when(trial, "T2 clears X1"));
    cr_expect_eq(trial->finding_count, 0);
    trial_end(trial);
}

Test(crossing, after_its_secured_time_it_releases_nobody_and_stays_closed) {
    Trial *trial = trial_run(
        CROSSING_LINE("secured_time: 10 s") ONE_TRAIN
        "faults: [{target: X1.radio, mode: delay, delay: 20 s, when: X1.barrier == down}]");
    cr_expect_gt(trial_when(trial, "'status' from T1 to X1 arrives"), 0);
    cr_expect_lt(trial_when(trial, "'release'"), 0);
    cr_expect_eq(trial->engine->plant.crossings[0].barrier, BARRIER_DOWN);
    EXPECT_TEXT(trial_rules(trial, false), "road_closed_too_long train_held");
    trial_end(trial);
}

Test(crossing, the_office_repairs_what_the_crossing_reports) {
    Trial *trial = trial_run(
        CROSSING_LINE("repair_time: 10 min") ONE_TRAIN
        "faults: [{id: F, target: X1.barrier, mode: stuck, chart: until_maintenance, at: 0 s}]");
    EXPECT_NEAR(trial_when(trial, "stuck) ends"),
                trial_when(trial, "X1.alarms becomes barrier") + 600, 1e-6);
    cr_expect_gt(trial_when(trial, "X1.alarms becomes 0"), 600);
    trial_end(trial);
}

/* Through yellow, red, lowering, the release, the train on the road, and raising. */
Test(crossing, a_restart_at_any_time_changes_nothing_for_the_trains_or_the_road) {
    static const char *const MOMENTS[] = {
        "road_lights becomes yellow", "are down",  "'release'", "are rising",
        "road_lights becomes off",    "T2 arrives"};
    Trial *plain = trial_run(CROSSING_LINE("") TWO_TRAINS("0 s"));
    for (uint32_t at_s = 0; at_s < 300; at_s++) {
        Trial *trial = trial_run(
            CROSSING_LINE("") TWO_TRAINS("0 s") "script: [{at: %u s, do: restart X1}]", at_s);
        cr_expect_eq(trial->finding_count, 0, "after a restart at %u s", at_s);
        for (uint32_t i = 0; i < 2 * COUNT_OF(MOMENTS); i++) {
            cr_assert_gt(trial_when(plain, MOMENTS[i / 2]), 0, "%s", MOMENTS[i / 2]);
            EXPECT_NEAR(trial_when_nth(trial, MOMENTS[i / 2], i % 2),
                        trial_when_nth(plain, MOMENTS[i / 2], i % 2), 1e-6);
        }
        trial_end(trial);
    }
    trial_end(plain);
}

Test(crossing, a_restart_does_not_renew_the_secured_time) {
    Trial *trial = trial_run(
        CROSSING_LINE("secured_time: 10 s") ONE_TRAIN
        "faults: [{target: X1.radio, mode: delay, delay: 20 s, when: X1.barrier == down}]\n"
        "script: [{when: (X1.barrier == down) for longer than 12 s, do: restart X1}]");
    cr_expect_gt(trial_when(trial, "'status' from T1 to X1 arrives"),
                 trial_when(trial, "restarts"));
    cr_expect_gt(trial_when(trial, "restarts"), 0);
    cr_expect_lt(trial_when(trial, "'release'"), 0);
    cr_expect_eq(trial->engine->plant.crossings[0].barrier, BARRIER_DOWN);
    trial_end(trial);
}

Test(crossing, a_restart_clears_a_defect_and_keeps_the_road_closed_for_the_held_train) {
    Trial *trial =
        trial_run(CROSSING_LINE("repair_time: never") ONE_TRAIN
                  "faults: [{target: X1.barrier, mode: fails_close, at: 0 s, for: 150 s}]\n"
                  "script: [{at: 200 s, do: restart X1}, {at: 220 s, do: attend X1}]");
    EXPECT_NEAR(trial_when(trial, "X1.alarms becomes 0"), 200, 1e-6);
    cr_expect_gt(trial_when(trial, "T1 clears X1"), 220);
    cr_expect_gt(trial_when(trial, "are rising"), trial_when(trial, "T1 clears X1"));
    trial_end(trial);
}

Test(crossing, a_restart_frees_it_also_while_the_next_train_s_request_is_on_the_air) {
    static const char LINE[] = CROSSING_LINE("max_closed: never") TWO_TRAINS("300 s");
    static const char MISSED[] =
        "faults: [{target: X1.sensor, mode: missed_passage, at: 0 s, for: 200 s}]\n";
    Trial *plain = trial_run("%s%s", LINE, MISSED);
    const double sent_s = trial_when(plain, "'secure' from T2 to X1 is sent");
    cr_assert_gt(sent_s, 300);
    Trial *trial =
        trial_run("%s%sscript: [{at: %.3f s, do: restart X1}]", LINE, MISSED, sent_s + 0.5);
    cr_expect_eq(trial->finding_count, 0);
    cr_expect_eq(plain->engine->plant.crossings[0].barrier, BARRIER_DOWN);
    cr_expect_eq(trial->engine->plant.crossings[0].barrier, BARRIER_UP);
    trial_end(trial);
    trial_end(plain);
}

Test(crossing, a_restart_frees_a_road_that_is_closed_for_no_train) {
    static const char *const FAULTS[] = {"X1.sensor, mode: missed_passage",
                                         "X1.radio, mode: insertion"};
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        Trial *trial = trial_run(CROSSING_LINE("") ONE_TRAIN
                                 "faults: [{target: %s, at: 0 s}]\n"
                                 "script: [{at: 125 s, do: restart X1}, {at: 142 s, do: restart "
                                 "X1}, {at: 200 s, do: restart X1}]",
                                 FAULTS[i]);
        EXPECT_NEAR(trial_when(trial, "are rising"), 200, 1e-6);
        cr_expect_eq(trial->finding_count, 0);
        trial_end(trial);
    }
}
