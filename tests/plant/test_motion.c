/* Trains' motion, against the closed form. */
#include <math.h>

#include "tests/trial.h"

#define LONG_LINE(block)                                                                           \
    "line: {stations: [West, East], dispatcher: automatic, direction: %s, blocks: [" block "]}\n"

Test(motion, lone_train_keeps_to_the_closed_form) {
    const double wanted_s = 30200 / 40.0 + 40 / (2 * 0.5) + 40 / (2 * 0.7);
    EXPECT_NEAR(wanted_s, 823.571, 1e-3);
    static const char *const SIDES[][2] = {{"forward", "West"}, {"reverse", "East"}};
    for (size_t i = 0; i < 2; i++) {
        Trial *trial =
            trial_run(LONG_LINE("{count: 20, length: 1.5 km}") "trains: [{from: %s, " STOCK "}]",
                      SIDES[i][0], SIDES[i][1]);
        EXPECT_NEAR(trial_arrival(trial, 0), wanted_s, 1e-5);
        trial_end(trial);
    }
}

Test(motion, a_short_run_never_reaches_full_speed) {
    Trial *trial = trial_run(LONG_LINE("{length: 800 m}") ONE_TRAIN, "forward");
    const double peak_mps = sqrt(2 * 1000 * 0.5 * 0.7 / (0.5 + 0.7));
    EXPECT_NEAR(trial_arrival(trial, 0), peak_mps / 0.5 + peak_mps / 0.7, 1e-4);
    trial_end(trial);
}

Test(motion, a_rise_takes_from_acceleration_and_a_fall_adds_to_it) {
    Trial *up =
        trial_run(LONG_LINE("{count: 2, length: 5 km, gradient: 1 %%}") ONE_TRAIN, "forward");
    Trial *down = trial_run(LONG_LINE("{count: 2, length: 5 km, gradient: 1 %%}") "trains: [" TRAIN(
                                "T1", "East", "0 s") "]",
                            "reverse");
    EXPECT_NEAR(trial_when(up, "T1 holds 144 km/h"), 40 / (0.5 - 0.0981), 1e-4);
    EXPECT_NEAR(trial_when(down, "T1 holds 144 km/h"), 40 / (0.5 + 0.0981), 1e-4);
    /* The last 200 m of braking are in the level station. */
    const double entry_mps = sqrt(2 * 0.7 * 200);
    EXPECT_NEAR(trial_arrival(down, 0) - trial_when(down, "T1 brakes"),
                (40 - entry_mps) / (0.7 - 0.0981) + entry_mps / 0.7, 1e-3);
    trial_end(up);
    trial_end(down);
}

Test(motion, a_speed_limit_holds_from_the_front_entering_to_the_rear_leaving) {
    Trial *trial = trial_run(
        LONG_LINE("{length: 4 km}, {length: 1 km, speed_limit: 20 m/s}, {length: 4 km}") ONE_TRAIN,
        "forward");
    const double enters_s = trial_when(trial, "T1 enters B2");
    EXPECT_NEAR(enters_s - trial_when(trial, "T1 brakes"), 20 / 0.7, 1e-3);
    EXPECT_NEAR(trial_when(trial, "T1 clears B2") - enters_s, 1200 / 20.0, 1e-3);
    EXPECT_NEAR(trial_when(trial, "T1 accelerates from 72 km/h"), enters_s + 60, 1e-3);
    trial_end(trial);
}

Test(motion, a_driver_stops_short_of_a_red_and_goes_on_when_it_clears) {
    Trial *trial = trial_run(RED_ENTRY_LINE ONE_TRAIN "script: [{at: 500 s, do: entry East S2}]");
    cr_expect_gt(trial_when(trial, "T1 stops at km 5.995"), 0);
    EXPECT_NEAR(trial_when(trial, "T1 accelerates from 0 km/h at km 5.995"), 500, 0);
    cr_expect_gt(trial_arrival(trial, 0), 500);
    cr_expect_eq(trial->finding_count, 0);
    trial_end(trial);
}

Test(motion, a_driver_learns_of_a_change_only_within_sight) {
    /* The entry signal clears while T1, told to expect a stop, is still out of sight of it. */
    Trial *trial = trial_run(RED_ENTRY_LINE ONE_TRAIN
                             "script: [{when: T1.position > 4600 m, do: entry East S2}]");
    cr_expect_gt(trial_when(trial, "T1 brakes from 144 km/h at km 4.852"), 0);
    cr_expect_gt(trial_when(trial, "at km 5.600"), trial_when(trial, "entry_lamp becomes S2"));
    trial_end(trial);
}

Test(motion, flashing_orange_restricts_the_speed_at_the_next_signal) {
    Trial *trial =
        trial_run(PLAIN_LINE ONE_TRAIN
                  "faults: [{target: B2.controller, mode: wrong_rule, from: S2, to: S4, at: 0 s}]\n"
                  "invariants: [{id: slow, never: T1.position > 2999.9 m and T1.position < 3000 m "
                  "and T1.speed > 40.1 km/h}]");
    EXPECT_TEXT(trial_rules(trial, true), "");
    cr_expect_gt(trial_when(trial, "T1 accelerates from 40 km/h at km 3.000"), 0);
    trial_end(trial);
}
