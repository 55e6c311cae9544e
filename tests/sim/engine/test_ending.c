/* When a run ends, and what is still found then. */
#include <string.h>

#include "tests/trial.h"

Test(ending, a_duration_cuts_the_run_without_calling_a_train_held) {
    Trial *trial = trial_run("duration: 100 s\n" PLAIN_LINE ONE_TRAIN);
    cr_expect_eq(engine_now_us(trial->engine), 100 * SECOND_US);
    cr_expect_eq(trial->finding_count, 0);
    cr_expect_lt(trial_arrival(trial, 0), 0);
    trial_end(trial);
}

Test(ending, a_violation_that_begins_just_before_the_end_is_still_found) {
    Trial *trial = trial_run("duration: 90.1 s\n" PLAIN_LINE ONE_TRAIN
                             "faults: [{target: B2.detector, mode: false_clear, at: 90 s}]");
    cr_expect_not_null(trial_finding(trial, "undetected_train"));
    trial_end(trial);
}

Test(ending, what_could_go_on_for_ever_does_not) {
    static const char *const ENDLESS[] = {
        "{target: B2.cabinet_closed, mode: chatter, at: 0 s}",
        "{target: B2.controller, mode: cabinet_open, rate: 1 /s, for: 1 s}",
        "{id: F, target: B2.controller, mode: cabinet_open, when: not F.present for longer than 1 "
        "s, for: 1 s}",
    };
    for (size_t i = 0; i < COUNT_OF(ENDLESS); i++) {
        Trial *trial = trial_run(PLAIN_LINE ONE_TRAIN "faults: [%s]", ENDLESS[i]);
        cr_expect_gt(trial_arrival(trial, 0), 0);
        cr_expect_lt(seconds_of(engine_now_us(trial->engine)), trial_arrival(trial, 0) + 60);
        trial_end(trial);
    }
}

Test(ending, a_late_deadline_in_an_invariant_is_waited_for) {
    Trial *trial = trial_run(RED_ENTRY_LINE ONE_TRAIN
                             "invariants: [{id: late, always: time < 30 h or T1.arrived}]");
    cr_assert_not_null(trial_finding(trial, "late"));
    cr_expect_eq(trial_finding(trial, "late")->at_us, 30 * HOUR_US);
    EXPECT_NEAR(seconds_of(engine_span_us(trial->engine)), trial_when(trial, "T1 stops"), 0);
    trial_end(trial);
}

Test(ending, a_run_that_makes_no_progress_in_time_is_stopped) {
    Trial *trial = trial_run(PLAIN_LINE "faults: [{id: F, target: B2.controller, mode: "
                                        "cabinet_open, when: not F.present, until: F.present}]");
    uint32_t where = 0;
    const char *trouble = engine_trouble(trial->engine, &where);
    cr_expect(trouble != NULL && strstr(trouble, "no progress") != NULL);
    trial_end(trial);
}
