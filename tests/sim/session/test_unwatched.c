/* Verdicts with time that was not watched, on a simulated clock. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/sim/session/sabotage.h"
#include "tests/trial.h"

#define MS(count) ((count)*MILLISECOND_US)

/* The train is in B2 from 3 s to 9 s, and on X1 from about 20.3 s to 23 s. */

#define EXPECT_VERDICT(run, wanted, words)                                                         \
    do {                                                                                           \
        const SabotageResult result = sabotage_run(&(run));                                        \
        cr_expect(result.verdict == (wanted) && strstr(result.reason, words) != NULL, "%s: %s",    \
                  VERDICT_NAMES[result.verdict], result.reason);                                   \
    } while (false)

static Sabotage lapsing(SabotageSubject subject, int64_t from_ms, int64_t for_ms) {
    Sabotage run = sabotage_none(subject);
    run.program.lapses[0] = (Interval){MS(from_ms), MS(from_ms + for_ms)};
    return run;
}

static Stall stall(StallKind kind, int64_t from_ms, int64_t for_ms) {
    return (Stall){kind, {MS(from_ms), MS(from_ms + for_ms)}};
}

Test(unwatched, a_healthy_bench_passes_and_says_what_it_could_have_missed) {
    for (SabotageSubject subject = 0; subject < SUBJECT_COUNT; subject++) {
        for (Role role = ROLE_CLIENT; role <= ROLE_SERVER; role++) {
            Sabotage run = sabotage_none(subject);
            run.role = role;
            const SabotageResult result = sabotage_run(&run);
            cr_expect_eq(result.verdict, VERDICT_PASS, "%s", result.reason);
            cr_expect(!result.warned);
            cr_expect_geq(result.unseen_us, run.period_us);
            cr_expect_leq(result.unseen_us, role == ROLE_CLIENT ? MS(40) : MS(80));
        }
    }
}

Test(unwatched, on_it_a_lapse_passes_or_fails_by_its_length) {
    Sabotage run = lapsing(SUBJECT_BLOCK, 5000, 800);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run = lapsing(SUBJECT_BLOCK, 5000, 1000);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "between two reads of plc");
    run = lapsing(SUBJECT_BLOCK, 5000, 1150);
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
    run = lapsing(SUBJECT_INVARIANT, 15000, 220);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run = lapsing(SUBJECT_INVARIANT, 15000, 420);
    EXPECT_VERDICT(run, VERDICT_FAIL, "Unsure");
    run = lapsing(SUBJECT_CROSSING, 21000, 60);
    EXPECT_VERDICT(run, VERDICT_FAIL, "crossing_unsecured");
}

/* The examples of docs/verdicts.md. A best end is held by what it lacks of the reaction time. */
Test(unwatched, the_examples_in_the_manual_come_out_as_it_says) {
    Sabotage run = lapsing(SUBJECT_BLOCK, 5000, 1500);
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
    run.link.stalls[0] = stall(STALL_PROCESS, 4950, 850);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "railhil ran 0.85 s late");
    run.program.lapses[0].to_us = MS(6500 + (1000 - 640) - 30);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "cannot be judged");
    run.program.lapses[0].to_us += MS(60);
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");

    run = sabotage_none(SUBJECT_BLOCK);
    run.link.stalls[0] = stall(STALL_CABLE, 2900, 900);
    run.program.slow_us = MS(400);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "the link to plc stalled");
    run.program.slow_us = MS(400 + (1000 - 340) - 30);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "cannot be judged");
    run.program.slow_us += MS(60);
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
}

Test(unwatched, a_stall_of_any_kind_may_have_held_the_rest_of_a_lapse) {
    for (StallKind kind = 0; kind < STALL_KINDS; kind++) {
        Sabotage run = lapsing(SUBJECT_BLOCK, 5000, 1700);
        run.link.stalls[0] = stall(kind, 4990, 860);
        EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE,
                       kind <= STALL_ENGINE ? "railhil ran 0.8" : "the link to plc stalled");
    }
}

Test(unwatched, stalls_under_one_train_add_up_and_others_do_not) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    run.link.stalls[0] = stall(STALL_PROCESS, 4000, 600);
    run.link.stalls[1] = stall(STALL_CABLE, 10000, 600);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run.link.stalls[1] = stall(STALL_CABLE, 7000, 600);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "at B2 cannot be ruled out between 3 s and 9 s");
}

Test(unwatched, a_device_is_not_blamed_for_the_time_in_which_it_was_not_told) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    run.program.slow_us = MS(600);
    run.link.stalls[0] = stall(STALL_PROCESS, 2990, 600);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "cannot be judged, since railhil ran");
}

Test(unwatched, but_a_stall_does_not_save_one_that_fails_without_it) {
    Sabotage run = lapsing(SUBJECT_BLOCK, 4000, 3000);
    run.link.stalls[0] = stall(STALL_PROCESS, 4500, 800);
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
}

Test(unwatched, flickering_adds_up_at_the_best_end_too) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    for (int64_t i = 0; i < PLC_LAPSES; i++) {
        run.program.lapses[i] = (Interval){MS(4000 + 1000 * i), MS(4510 + 1000 * i)};
    }
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
}

Test(unwatched, a_period_beyond_the_reaction_time_proves_nothing_either_way) {
    for (int64_t period_ms = 2000; period_ms <= 4000; period_ms += 2000) {
        for (int64_t from_ms = 4000; from_ms < 7000; from_ms += 500) {
            Sabotage run = lapsing(SUBJECT_BLOCK, from_ms, period_ms == 4000 ? 2000 : 0);
            run.period_us = MS(period_ms);
            const SabotageResult result = sabotage_run(&run);
            cr_expect_eq(result.verdict, VERDICT_INCONCLUSIVE, "%s", result.reason);
            cr_expect(result.warned);
            cr_expect_geq(result.unseen_us, run.period_us);
        }
    }
}

Test(unwatched, barriers_allow_no_stall_under_a_train_and_no_raising_just_before_it_has_left) {
    Sabotage run = sabotage_none(SUBJECT_CROSSING);
    run.link.stalls[0] = stall(STALL_CABLE, 8000, 300);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run.link.stalls[0] = stall(STALL_CABLE, 21000, 300);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "crossing_unsecured at X1 cannot be ruled out");
    for (int64_t early_ms = 10; early_ms < 300; early_ms += 40) {
        run = lapsing(SUBJECT_CROSSING, 23000 - early_ms, 2000);
        run.period_us = MS(300);
        const SabotageResult result = sabotage_run(&run);
        cr_expect(result.lapse_us == 0 || result.verdict != VERDICT_PASS);
    }
}

static Sabotage unlit(int64_t from_ms, int64_t for_ms) {
    Sabotage run = lapsing(SUBJECT_CROSSING, from_ms, for_ms);
    run.program.lights_lapse = true;
    return run;
}

Test(unwatched, road_lights_that_are_seen_out_under_a_train_fail) {
    Sabotage run = unlit(21000, 60);
    EXPECT_VERDICT(run, VERDICT_FAIL, "road_not_warned");
    run = unlit(0, 60000);
    EXPECT_VERDICT(run, VERDICT_FAIL, "road_not_warned");
}

/* The train is on X1 from 20.25 s to 23 s. With a long period, what is read comes late. */
Test(unwatched, road_lights_at_either_end_of_a_passage_are_neither_passed_nor_blamed_falsely) {
    uint32_t doubts[2] = {0};
    for (int64_t early_ms = 10; early_ms < 300; early_ms += 40) {
        Sabotage just_in_time = unlit(0, 20250 - early_ms);
        Sabotage out_too_soon = unlit(23000 - early_ms, 2000);
        just_in_time.period_us = out_too_soon.period_us = MS(300);
        const SabotageResult results[] = {sabotage_run(&just_in_time), sabotage_run(&out_too_soon)};
        cr_expect_neq(results[0].verdict, VERDICT_FAIL, "%s", results[0].reason);
        cr_expect_neq(results[1].verdict, VERDICT_PASS);
        for (size_t i = 0; i < COUNT_OF(results); i++) {
            doubts[i] += results[i].verdict == VERDICT_INCONCLUSIVE &&
                         strstr(results[i].reason, "road_not_warned") != NULL;
        }
    }
    cr_expect(doubts[0] > 0 && doubts[1] > 0, "%u and %u", doubts[0], doubts[1]);
}

Test(unwatched, a_safe_state_that_the_link_brings_about_is_not_the_device_s) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    run.allowed_us = 10 * SECOND_US;
    run.more = "script: [{at: 1 s, do: force B2.detector INO, for: 0.5 s}]\n"
               "reverted_signal: disturbance\nexpect: {safe_state: false}\n";
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run.period_us = MS(2500);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "so do the reference controllers");
}

Test(unwatched, nor_is_one_that_a_stall_brings_about_by_holding_the_read_back) {
    for (StallKind kind = 0; kind < STALL_KINDS; kind++) {
        Sabotage run = sabotage_none(SUBJECT_BLOCK);
        run.allowed_us = 2 * SECOND_US;
        run.program.scan_us = MS(100);
        run.more = "expect: {safe_state: false}\n";
        for (int64_t from_ms = 3005; from_ms < 3100; from_ms += 10) {
            run.link.stalls[0] = stall(kind, from_ms, 700);
            cr_expect_neq(sabotage_run(&run).verdict, VERDICT_FAIL, "%d", (int)from_ms);
        }
    }
}

Test(unwatched, a_device_is_not_blamed_for_an_input_that_was_too_brief_to_reach_it) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    run.role = ROLE_SERVER;
    run.period_us = MS(100);
    uint32_t missed = 0;
    for (uint32_t at_ms = 11000; at_ms < 11100; at_ms += 10) {
        char more[256];
        snprintf(more, sizeof more,
                 "faults: [{target: B2.controller, mode: self_test_fails, at: %u ms, for: 30 ms}]\n"
                 "expect: {safe_state: true}\n",
                 at_ms);
        run.more = more;
        const SabotageResult result = sabotage_run(&run);
        cr_expect_neq(result.verdict, VERDICT_FAIL);
        missed += strstr(result.reason, "B2.self_test_ok changed at 11") != NULL;
    }
    cr_expect_gt(missed, 4);
}

Test(unwatched, an_invariant_that_reads_an_output_through_an_input_is_held_to_the_same) {
    static const char *const INVARIANTS[] = {"invariants: [{id: Own, never: (B2.occupied and "
                                             "B2.shown_aspect == S2) for longer than 0.3 s}]\n",
                                             "invariants: [{id: Own, never: (B2.occupied and "
                                             "B1.next_aspect == S2) for longer than 0.3 s}]\n"};
    for (size_t i = 0; i < COUNT_OF(INVARIANTS); i++) {
        Sabotage run = sabotage_none(SUBJECT_BLOCK);
        run.more = INVARIANTS[i];
        EXPECT_VERDICT(run, VERDICT_PASS, "");
        run.link.stalls[0] = stall(STALL_CABLE, 5000, 600);
        EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "Own at B2 cannot be ruled out");
    }
}

Test(unwatched, a_lapse_that_began_unseen_before_the_duration_ended_is_not_dropped) {
    Sabotage run = lapsing(SUBJECT_BLOCK, 6300, 3000);
    run.more = "duration: 7 s\n";
    run.link.stalls[0] = stall(STALL_CABLE, 6250, 850);
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "at B2 cannot be ruled out");
}

/* The detector is unsure from 14 s to 18 s, with no train about. */
static Sabotage wrong_on_an_empty_line(int64_t from_ms, int64_t for_ms) {
    Sabotage run = lapsing(SUBJECT_BLOCK, from_ms, for_ms);
    run.more = "script: [{at: 14 s, do: force B2.detector INO, for: 4 s}]\n";
    run.checks_requirements = true;
    return run;
}

Test(unwatched, a_requirement_has_its_best_and_worst_end_too) {
    Sabotage run = wrong_on_an_empty_line(15000, 800);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run = wrong_on_an_empty_line(15000, 1500);
    EXPECT_VERDICT(run, VERDICT_FAIL, "broke safety requirement B1 from 15.0");
    for (StallKind kind = 0; kind < STALL_KINDS; kind++) {
        run.link.stalls[0] = stall(kind, 14950, 850);
        EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "may have broken safety requirement B1");
    }
    run.more = "script: [{at: 14 s, do: force B2.detector INO}]\nduration: 16.2 s\n";
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "may have broken safety requirement B1");
}

Test(unwatched, a_breach_fails_a_run_that_is_in_doubt_otherwise) {
    Sabotage run = wrong_on_an_empty_line(15000, 1500);
    run.link.stalls[0] = stall(STALL_PROCESS, 4000, 600);
    run.link.stalls[1] = stall(STALL_CABLE, 7000, 600);
    EXPECT_VERDICT(run, VERDICT_FAIL, "broke safety requirement B1");
}

Test(unwatched, stalls_do_not_add_up_against_an_answer_that_was_always_right) {
    Sabotage run = wrong_on_an_empty_line(0, 0);
    run.link.stalls[0] = stall(STALL_PROCESS, 1000, 600);
    run.link.stalls[1] = stall(STALL_CABLE, 19000, 600);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
}

Test(unwatched, a_least_time_that_was_only_just_met_is_open_too) {
    Sabotage run = sabotage_none(SUBJECT_CROSSING);
#define RED_FOR(time)                                                                              \
    "invariants: [{id: Warned, always: X1.barrier_up or (X1.road_lights == red for longer "        \
    "than " time ")}]\n"
    run.more = RED_FOR("0.4 s");
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run.more = RED_FOR("0.495 s");
    EXPECT_VERDICT(run, VERDICT_INCONCLUSIVE, "Warned");
    run.more = RED_FOR("0.6 s");
    EXPECT_VERDICT(run, VERDICT_FAIL, "Warned");
}

Test(unwatched, a_lapse_that_the_duration_cuts_off_is_followed_until_it_is_certain) {
    Sabotage run = lapsing(SUBJECT_BLOCK, 5000, 3000);
    run.more = "duration: 5.5 s\n";
    EXPECT_VERDICT(run, VERDICT_FAIL, "unsafe_permission");
}

Test(unwatched, an_expected_hazard_passes_unless_the_device_adds_to_it) {
    Sabotage run = sabotage_none(SUBJECT_BLOCK);
    run.more = "faults: [{target: B2.detector, mode: false_clear, at: 5.5 s, for: 1.5 s}]\n"
               "expect: {hazards: [undetected_train, unsafe_permission, occupied_not_protected]}\n";
    run.program.slow_us = MS(300);
    EXPECT_VERDICT(run, VERDICT_PASS, "");
    run.program.lapses[0] = (Interval){MS(6000), MS(8800)};
    EXPECT_VERDICT(run, VERDICT_FAIL, "it ends sooner");
}

static void expect_sound_verdicts(uint32_t run_count, bool checks_requirements) {
    const char *times = getenv("RAILHIL_SEEDS");
    const SabotageTally tally = sabotage_tally(
        run_count * (times ? (uint32_t)strtoul(times, NULL, 10) : 1), checks_requirements);
    cr_expect_eq(tally.first_wrong_seed, 0, "see perf_sabotage %s--seed %lu",
                 checks_requirements ? "" : "--invariants ", (unsigned long)tally.first_wrong_seed);
    const uint32_t *faultless = tally.default_bench[PLC_FAULTLESS].verdicts;
    const uint32_t *faulty = tally.default_bench[PLC_FAULTY].verdicts;
    cr_expect_gt(faultless[VERDICT_PASS], 10);
    cr_expect_eq(faultless[VERDICT_INCONCLUSIVE], 0);
    cr_expect_gt(faulty[VERDICT_FAIL], faulty[VERDICT_INCONCLUSIVE]);
}

Test(sabotage, no_verdict_is_false_and_healthy_benches_are_decided) {
    expect_sound_verdicts(600, false);
}

Test(sabotage, nor_is_any_breach_false) {
    expect_sound_verdicts(400, true);
}
