/* The line block: aspects, direction changes and the safe state. */
#include "tests/trial.h"

/* The lamps for one side's trains, from B1 on, as digits. */
static const char *lamps(const Trial *trial, Side side) {
    static _Thread_local char text[16];
    for (uint32_t block = 0; block < trial->layout->block_count; block++) {
        text[block] =
            (char)('0' + plant_value(&trial->engine->plant, block, BLOCK_LAMP_FORWARD + side));
    }
    return text;
}

Test(line_block, the_rule_is_the_published_table) {
    static const Aspect FOUR[] = {ASPECT_S5, ASPECT_S5, ASPECT_S2, ASPECT_S2, ASPECT_S3, ASPECT_S3};
    for (uint16_t next = 0; next < (uint16_t)COUNT_OF(FOUR); next++) {
        cr_expect_eq(aspect_by_rule((AspectRule){0}, READING_CLEAR, next), FOUR[next]);
        cr_expect_eq(aspect_by_rule((AspectRule){.three_aspect = true}, READING_CLEAR, next),
                     FOUR[next] == ASPECT_S3 ? ASPECT_S2 : FOUR[next]);
        cr_expect_eq(aspect_by_rule((AspectRule){0}, READING_OCCUPIED, next), ASPECT_S1);
        cr_expect_eq(aspect_by_rule((AspectRule){0}, READING_UNSURE, next), ASPECT_S1);
        cr_expect_eq(aspect_by_rule((AspectRule){0}, 3, next), ASPECT_S1);
    }
}

Test(line_block, aspects_step_up_behind_an_obstruction) {
    static const char *const CASES[][3] = {
        {"direction: forward", "2351", "0001"},
        {"direction: forward, aspects: 3", "2251", "0001"},
        {"direction: reverse", "1000", "2221"},
        {"direction: none", "1000", "0001"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial = trial_run(LINE_WITH("%s") "script: [{at: 1 s, do: unsure B4}]", CASES[i][0]);
        EXPECT_TEXT(lamps(trial, SIDE_FIRST), CASES[i][1]);
        EXPECT_TEXT(lamps(trial, SIDE_SECOND), CASES[i][2]);
        cr_expect_eq(trial->finding_count, 0);
        trial_end(trial);
    }
}

Test(line_block, behind_a_dark_signal_the_option_decides) {
    static const char *const CASES[][2] = {{"false", "3502"}, {"true", "5102"}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial = trial_run(
            LINE_WITH("direction: forward, stop_behind_dark: %s") "faults: [{target: B3.signal, "
                                                                  "mode: power_loss, at: 1 s}]",
            CASES[i][0]);
        EXPECT_TEXT(lamps(trial, SIDE_FIRST), CASES[i][1]);
        cr_expect_not(plant_is_safe_state(&trial->engine->plant));
        trial_end(trial);
    }
}

Test(line_block, only_the_receiving_station_decides_and_only_for_a_clear_line) {
    Trial *trial =
        trial_run(PLAIN_LINE ONE_TRAIN
                  "script: [{at: 50 s, do: command East stop}, {at: 300 s, do: command West stop},"
                  " {at: 400 s, do: command East stop}, {at: 500 s, do: command East reverse}]");
    EXPECT_NEAR(trial_when(trial, "East.command_result becomes refused"), 50, 0);
    EXPECT_NEAR(trial_when(trial, "West.command_result becomes refused"), 300, 0);
    EXPECT_NEAR(trial_when(trial, "the direction becomes none"), 400.5, 0);
    EXPECT_NEAR(trial_when(trial, "the direction becomes reverse"), 500.5, 0);
    cr_expect_eq(trial->finding_count, 0);
    trial_end(trial);
}

Test(line_block, of_two_requests_at_one_instant_exactly_one_wins) {
    Trial *trial =
        trial_run(LINE_WITH("direction: none") "trains: [" TRAIN("T1", "West", "0 s") ", " TRAIN(
            "T2", "East", "0 s") "]\n"
                                 "script: [{at: 5 s, do: command East reverse}, {at: 5 s, do: "
                                 "command West forward}]");
    cr_expect((trial_arrival(trial, 0) > 0) != (trial_arrival(trial, 1) > 0));
    cr_expect_lt(trial_when_nth(trial, "the direction becomes", 2), 0);
    EXPECT_TEXT(trial_rules(trial, true), "");
    trial_end(trial);
}

Test(line_block, the_safe_state_holds_trains_and_ignores_commands_until_a_restart) {
    Trial *trial = trial_start(PLAIN_LINE "trains: [" TRAIN(
        "T1", "West",
        "20 s") "]\n"
                "faults: [{target: B3.controller, mode: self_test_fails, at: 1 s, for: 40 s}]\n"
                "script: [{at: 30 s, do: restart East}, {at: 50 s, do: command East stop}, {at: 90 "
                "s, do: restart East}]");
    engine_run_until(trial->engine, 89 * SECOND_US);
    cr_expect(plant_is_safe_state(&trial->engine->plant));
    cr_expect_eq(plant_value(&trial->engine->plant, 2, BLOCK_REPORT), ASPECT_S6);
    EXPECT_TEXT(lamps(trial, SIDE_FIRST), "1512");
    engine_run(trial->engine);
    EXPECT_NEAR(trial_when(trial, "T1 enters B1"), 91, 0);
    cr_expect_lt(trial_when(trial, "the direction becomes none"), 0);
    trial_end(trial);
}

Test(line_block, a_wrong_count_stands_until_the_detector_is_reset) {
    static const char *const CASES[] = {"2", "-2"};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial =
            trial_run(PLAIN_LINE TWO_TRAINS("200 s") "faults: [{target: B2.detector, mode: "
                                                     "miscount, axles: %s, at: 0 s, for: 200 s}]\n"
                                                     "script: [{at: 600 s, do: reset B2}]",
                      CASES[i]);
        EXPECT_NEAR(trial_when(trial, "B2.detector becomes OUT"), 600, 0);
        cr_expect_eq(trial_when(trial, "B2.detector becomes INO") > 0, i == 1);
        cr_expect_gt(trial_arrival(trial, 1), 600);
        trial_end(trial);
    }
}

Test(line_block, resetting_an_occupied_block_loses_the_train) {
    Trial *trial = trial_run(PLAIN_LINE ONE_TRAIN "script: [{at: 90 s, do: reset B2}]");
    cr_assert_not_null(trial_finding(trial, "undetected_train"));
    cr_expect_eq(trial_finding(trial, "undetected_train")->at_us, 90 * SECOND_US);
    trial_end(trial);
}

Test(line_block, a_train_that_overran_goes_on_only_when_authorised) {
    Trial *trial =
        trial_run(PLAIN_LINE ONE_TRAIN "script: [{when: T1.position > 1400 m, do: unsure B2, for: "
                                       "10 s}, {at: 900 s, do: authorise T1}]");
    EXPECT_TEXT(trial_rules(trial, true), "signal_passed_at_stop");
    cr_expect_gt(trial_arrival(trial, 0), 900);
    trial_end(trial);
}

Test(line_block, a_changed_proposal_waits_the_supervision_time_again) {
    Trial *trial = trial_run(PLAIN_LINE "script: [{at: 10 s, do: force West.peer_proposal stop},"
                                        " {at: 20 s, do: force West.peer_proposal reverse}]");
    EXPECT_NEAR(trial_when(trial, "West.vote becomes none"), 10.5, 0);
    EXPECT_NEAR(trial_when(trial, "West.vote becomes reverse"), 20.5, 0);
    trial_end(trial);
}

Test(line_block, a_new_command_does_not_hide_a_dark_signal) {
    Trial *trial =
        trial_run(PLAIN_LINE "faults: [{target: B2.signal, mode: power_loss, at: 10 s}]\n"
                             "script: [{at: 10.3 s, do: unsure B3}]");
    EXPECT_NEAR(trial_when_nth(trial, "B2.report becomes S0", 0), 10.5, 0);
    trial_end(trial);
}

Test(line_block, a_wrong_image_gets_its_own_time_after_a_dark_spell) {
    static const struct {
        const char *lasts;
        bool safe_state;
    } CASES[] = {{"0.2 s", false}, {"0.6 s", true}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial =
            trial_run(PLAIN_LINE "faults: [{target: B2.signal, mode: power_loss, at: 10 s}]\n"
                                 "script: [{at: 20 s, do: force B2.shown_aspect S4, for: %s}]",
                      CASES[i].lasts);
        cr_expect_eq(plant_is_safe_state(&trial->engine->plant), CASES[i].safe_state);
        trial_end(trial);
    }
}

Test(line_block, a_silent_neighbour_is_named_although_the_detector_falls_silent_too) {
    Trial *trial = trial_run(PLAIN_LINE "script: [{at: 10 s, do: force B2.neighbour_alive 0},"
                                        " {at: 10.4 s, do: force B2.detector_alive 0}]");
    cr_expect(plant_value(&trial->engine->plant, 1, BLOCK_ALARMS) &
              alarm_bit(ALARM_NEIGHBOUR_SILENT));
    trial_end(trial);
}
