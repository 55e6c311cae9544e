/* A run's verdict against its scenario's `expect`. */
#include "sim/scenario/verdict.h"
#include "tests/trial.h"

#define DARK_RED "faults: [{target: B2.signal, mode: red_lamp_out, at: 0 s}]\n"
#define BROKEN "faults: [{target: B2.track, mode: broken_rail, at: 0 s}]\n"
#define BLIND "faults: [{target: B2.detector, mode: false_clear, at: 0 s}]\n"

Test(verdict, a_pass_needs_exactly_what_is_expected) {
    static const char *const CASES[][2] = {
        {"", ""},
        {BROKEN, "hazard broken_rail_entered occurred"},
        {BROKEN "expect: {hazards: [broken_rail_entered]}", ""},
        {BROKEN "expect: {hazards: [broken_rail_entered, collision]}",
         "hazard collision was expected, and did not occur"},
        {BROKEN "expect: {hazards: [broken_rail_entered], arrived: all}",
         "the arrival of T1 was expected, and did not occur"},
        {"expect: {arrived: []}", "the arrival of T1 occurred"},
        {DARK_RED, ""},
        {DARK_RED "expect: {disturbances: []}", "disturbance dark_signal occurred"},
        {DARK_RED "expect: {alarms: []}", "alarm lamp occurred"},
        {DARK_RED "expect: {safe_state: true}",
         "the line's safe state was expected, and did not occur"},
        {BROKEN "expect: {hazards: [{invariant: broken_rail_entered, place: B2, train: T1}]}", ""},
        {BROKEN "expect: {hazards: [{invariant: broken_rail_entered, place: B3}]}",
         "hazard broken_rail_entered was expected at B3, and did not occur so"},
        {BLIND "expect: {hazards: [unsafe_permission, occupied_not_protected, undetected_train]}",
         ""},
        {BLIND
         "expect: {hazards: [{invariant: unsafe_permission, place: B2}, occupied_not_protected,"
         " undetected_train]}",
         "hazard unsafe_permission occurred at B1 with T1 from 82.5 s, and 'expect' names it only "
         "for another place or train"},
        {DARK_RED "expect: {disturbances: [{disturbance: dark_signal, place: B2}]}", ""},
        {DARK_RED "expect: {disturbances: [{disturbance: dark_signal, place: B1}]}",
         "disturbance dark_signal was expected at B1, and did not occur so"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial = trial_run(PLAIN_LINE ONE_TRAIN "%s", CASES[i][0]);
        Ruling ruling;
        verdict_decide(&ruling, &trial->scenario, trial->engine, NULL);
        cr_expect_eq(ruling.verdict, CASES[i][1][0] == '\0' ? VERDICT_PASS : VERDICT_FAIL, "%s",
                     CASES[i][0]);
        EXPECT_TEXT(ruling.reason_count > 0 ? ruling.reasons[0] : "", CASES[i][1]);
        verdict_decide(&ruling, &trial->scenario, trial->engine, "the link was lost");
        cr_expect_eq(ruling.verdict, VERDICT_INCONCLUSIVE);
        trial_end(trial);
    }
}
