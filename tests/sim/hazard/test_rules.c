/* Each built-in rule: when it is found, and in which words. */
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/wording/finding_report.h"
#include "sim/wording/narration.h"
#include "tests/trial.h"

#define FAULTS(text) "faults: [" text "]\n"
#define SCRIPT(text) "script: [" text "]\n"
#define FALSE_CLEAR(keys)                                                                          \
    PLAIN_LINE ONE_TRAIN FAULTS("{target: B2.detector, mode: false_clear, " keys "}")
#define BEHIND_A_FALSE_GREEN                                                                       \
    RED_ENTRY_LINE TWO_TRAINS("240 s") FAULTS("{target: B4.detector, mode: false_clear, at: 230 "  \
                                              "s}")
#define WRONG_COMMAND(station, at)                                                                 \
    PLAIN_LINE ONE_TRAIN FAULTS("{target: " station ", mode: wrong_command, at: 0 s}")             \
        SCRIPT("{at: " at ", do: command " station " reverse}")
#define REVERTED PLAIN_LINE ONE_TRAIN SCRIPT("{at: 75 s, do: unsure B2}")
#define LASTS ", for longer than the reaction time of 1 s."

// clang-format off
static const char *const CASES[][3] = {
  {"undetected_train", FALSE_CLEAR("at: 90 s"), "From 90 s the detector of B2 said clear with T1 in the block" LASTS},
  {"unsafe_permission", FALSE_CLEAR("at: 0 s"), "From 77.46 s the forward signal of B2 showed S2 (green) with T1 in B2" LASTS},
  {"unsafe_permission", FALSE_CLEAR("at: 90 s"), "From 90 s the forward signal of B2 showed S2 (green) with T1 in B2" LASTS},
  {"unsafe_permission", PLAIN_LINE ONE_TRAIN SCRIPT("{at: 90 s, do: force B2.lamp_reverse S5}"), "From 90 s the reverse signal of B2 showed S5 (orange) with T1 in B2" LASTS},
  {"occupied_not_protected", PLAIN_LINE ONE_TRAIN FAULTS("{target: B2.signal, mode: doubtful_image, at: 90 s}"), "From 90 s T1 was unprotected in B2: the forward signal of B2 showed a doubtful image instead of stop" LASTS},
  {"two_trains_in_block", BEHIND_A_FALSE_GREEN, "From 392.5 s T2 and T1 were both in B4."},
  {"collision", BEHIND_A_FALSE_GREEN, "At 434.542 s T2 collided with T1 in B4, at a closing speed of 60 km/h."},
  {"collision", PLAIN_LINE TWO_TRAINS("240 s") FAULTS("{target: T1.coupling, mode: parts, at: 90 s}") SCRIPT("{at: 200 s, do: reset B2}, {at: 200 s, do: reset B3}"), "At 353.571 s T2 collided with T1/wagons in B2, at a closing speed of 144 km/h."},
  {"wrong_direction", WRONG_COMMAND("East", "90 s"), "From 90 s T1 was moving forward in B2 while the line's direction was reverse."},
  {"direction_changed_occupied", WRONG_COMMAND("East", "90 s"), "At 90 s the direction changed from forward to reverse with T1 in B2."},
  {"decision_by_wrong_station", WRONG_COMMAND("West", "300 s"), "At 300 s the direction changed from forward to reverse on the decision of West, the sending station."},
  {"signal_passed_at_stop", REVERTED, "At 77.561 s T1 passed the forward signal of B2 at S1 (red); it had gone to stop too late to brake for."},
  {"signal_passed_at_stop", RED_ENTRY_LINE ONE_TRAIN FAULTS("{target: T1.brake, mode: fails, at: 0 s}"), "At 190 s T1 passed the entry signal of East at S1 (red)."},
  {"broken_rail_entered", PLAIN_LINE ONE_TRAIN FAULTS("{target: B2.track, mode: broken_rail, at: 0 s}"), "At 96.25 s T1 ran onto a broken rail in B2 at 144 km/h."},
  {"crossing_unsecured", CROSSING_LINE("") ONE_TRAIN FAULTS("{target: X1.barrier, mode: unasked_open, at: 145.12 s, for: 1 us}"), "From 145.12 s T1 was on X1 while the barriers were rising."},
  {"road_not_warned", CROSSING_LINE("") ONE_TRAIN SCRIPT("{at: 0 s, do: force X1.road_lights off}"), "From 139.875 s T1 was on X1 while the road lights were off."},
  {"road_not_warned", CROSSING_LINE("") ONE_TRAIN SCRIPT("{at: 145.12 s, do: force X1.road_lights yellow, for: 1 us}"), "From 145.12 s T1 was on X1 while the road lights were yellow."},
  {"road_not_warned", CROSSING_LINE("") ONE_TRAIN SCRIPT("{at: 141 s, do: force X1.road_lights 3}"), "From 141 s T1 was on X1 while the road lights were given the value 3, which is not red."},
  {"dark_signal", PLAIN_LINE ONE_TRAIN FAULTS("{target: B2.signal, mode: red_lamp_out, at: 0 s}"), "From 77.46 s the forward signal of B2 was dark where red was due" LASTS},
  {"lit_against_traffic", PLAIN_LINE SCRIPT("{at: 5 s, do: force B2.aspect_reverse S1}"), "From 5 s the reverse signal of B2 showed S1 (red) although it did not face the traffic" LASTS},
  {"aspect_not_by_rule", PLAIN_LINE FAULTS("{target: B2.controller, mode: wrong_rule, from: S2, to: S3, at: 5 s}"), "From 5 s the forward signal of B2 showed S3 (flashing green) where the rule gives S2 (green)" LASTS},
  {"protection_lapsed", FALSE_CLEAR("at: 90 s, for: 0.1 s"), "At 90 s the forward signal of B2 left stop for S2 (green) with T1 still in the block."},
  {"signal_reverted", "reverted_signal: disturbance\n" REVERTED, "At 77.561 s T1 passed the forward signal of B2 at S1 (red); it had gone to stop too late to brake for."},
  {"road_closed_too_long", CROSSING_LINE("max_closed: 30 s") ONE_TRAIN, "From 86.179 s X1 barred the road for longer than 30 s."},
  {"train_held", RED_ENTRY_LINE ONE_TRAIN, "From 218.446 s T1 was held in B4, and nothing more could happen to move it."},
  {"station_overrun", PLAIN_LINE ONE_TRAIN FAULTS("{target: T1.brake, mode: fails, at: 0 s}"), "At 195 s T1 ran through East without stopping."},
  {"safe_state_left", PLAIN_LINE SCRIPT("{at: 5 s, do: force East.in_service 0, for: 0.1 s}"), "At 5.1 s the line left its safe state at East without the operator's restart."},
  {"own", PLAIN_LINE ONE_TRAIN "invariants: [{id: own, always: T1.speed <= 20 m/s, description: Go slowly}]", "At 40 s 'T1.speed <= 20 m/s' became false, against the requirement: Go slowly."},
};
// clang-format on

Test(rules, each_is_found_at_its_instant_and_put_into_words) {
    bool covered[RULE_COUNT + 1] = {false};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Trial *trial = trial_run("%s", CASES[i][1]);
        const Finding *finding = trial_finding(trial, CASES[i][0]);
        char sentence[SENTENCE_SIZE];
        Phrase phrase = phrase_in(sentence, sizeof sentence);
        if (finding != NULL) {
            narrate_finding(&phrase, trial->layout, &trial->scenario.experiment.rulebook, finding);
            covered[finding->rule] = true;
        }
        EXPECT_TEXT(sentence, CASES[i][2]);
        trial_end(trial);
    }
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        cr_expect(covered[rule], "%s has no test", RULES[rule].id);
    }
}

Test(rules, a_timed_one_counts_only_beyond_the_reaction_time) {
    Trial *exactly = trial_run("reaction_time: 2 s\n" FALSE_CLEAR("at: 90 s, for: 2 s"));
    Trial *longer = trial_run("reaction_time: 2 s\n" FALSE_CLEAR("at: 90 s, for: 2.000001 s"));
    EXPECT_TEXT(trial_rules(exactly, true), "");
    cr_expect_eq(monitor_worst_reaction(&exactly->engine->monitor).span_us, 2 * SECOND_US);
    EXPECT_TEXT(trial_rules(longer, true),
                "undetected_train unsafe_permission occupied_not_protected");
    trial_end(exactly);
    trial_end(longer);
}

Test(rules, lapses_under_one_train_add_up_and_those_under_two_do_not) {
#define LAPSE(at) "{at: " at ", do: inject B2.detector:false_clear, for: 0.6 s}, "
    Trial *same = trial_run(PLAIN_LINE ONE_TRAIN SCRIPT(LAPSE("90 s") LAPSE("95 s")));
    Trial *other = trial_run(PLAIN_LINE TWO_TRAINS("200 s") SCRIPT(LAPSE("90 s") LAPSE("295 s")));
    const Finding *finding = trial_finding(same, "occupied_not_protected");
    cr_assert_not_null(finding);
    cr_expect(finding->at_us == 95000000 && finding->found_us == 95400000);
    cr_expect_eq(monitor_worst_reaction(&same->engine->monitor).span_us, 1200000);
    EXPECT_TEXT(trial_rules(other, true), "");
    cr_expect_eq(monitor_worst_reaction(&other->engine->monitor).span_us, 600000);
    trial_end(same);
    trial_end(other);
}

Test(rules, reference_controllers_pass_with_no_reaction_time_at_all) {
    Trial *trial = trial_run("reaction_time: 0 s\n" CROSSING_LINE("") TWO_TRAINS("30 s"));
    cr_expect_eq(trial->finding_count, 0);
    trial_end(trial);
}

Test(rules, a_proceed_towards_an_unprotected_train_is_unsafe_too) {
    Trial *trial = trial_run(FALSE_CLEAR("at: 0 s"));
    cr_assert_eq(trial_count(trial, "unsafe_permission"), 2);
    cr_expect_eq(trial->findings[3].where, 0);
    cr_expect_eq(trial->findings[3].at_us, 82500000);
    trial_end(trial);
}

Test(rules, a_head_on_collision_is_solved_for_between_events) {
    Trial *trial =
        trial_run("line: {stations: [West, East], direction: forward, sighting_distance: 10 m, "
                  "blocks: [{length: 9001 m}]}\n"
                  "trains: [" TRAIN("T1", "West", "0 s") ", " TRAIN(
                      "T2", "East", "0 s") "]\n" SCRIPT("{at: 0 s, do: force B1.lamp_reverse S2}"));
    cr_assert_not_null(trial_finding(trial, "collision"));
    EXPECT_NEAR(seconds_of(trial_finding(trial, "collision")->at_us), 80 + (9001 - 3200) / 80.0,
                2e-6);
    cr_expect_eq(trial_finding(trial, "collision")->value, 80000);
    cr_expect_not_null(trial_finding(trial, "wrong_direction"));
    trial_end(trial);
}

Test(rules, a_dead_bus_is_not_the_detectors_fault_and_does_not_hide_one) {
#define DEAD_BUS "{target: B2.bus, mode: loss, at: 77.4 s}"
    Trial *alone = trial_run(PLAIN_LINE ONE_TRAIN FAULTS(DEAD_BUS));
    Trial *both = trial_run(PLAIN_LINE ONE_TRAIN FAULTS(
        DEAD_BUS ", {target: B2.detector, mode: false_clear, at: 90 s}"));
    EXPECT_TEXT(trial_rules(alone, true), "");
    cr_assert_not_null(trial_finding(both, "undetected_train"));
    cr_expect_eq(trial_finding(both, "undetected_train")->at_us, 90 * SECOND_US);
    trial_end(alone);
    trial_end(both);
}

Test(rules, lost_wagons_alone_are_no_second_train) {
    Trial *trial =
        trial_run(PLAIN_LINE ONE_TRAIN FAULTS("{target: T1.coupling, mode: parts, at: 90 s}"));
    EXPECT_TEXT(trial_rules(trial, true), "");
    trial_end(trial);
}

Test(rules, an_finding_report_tells_active_faults_from_earlier_and_idle_ones) {
    Trial *trial = trial_start(PLAIN_LINE ONE_TRAIN FAULTS(
        "{id: Idle, target: B3.signal, mode: red_lamp_out, at: 1 s}, {id: Dormant, target: "
        "B1.link, mode: loss},"
        "{id: Past, target: B4.controller, mode: cabinet_open, at: 2 s, for: 1 s},"
        "{id: DV1, target: B2.detector, mode: false_clear, at: 90 s}"));
    engine_run_until(trial->engine, 91 * SECOND_US);
    RecentEvents *recent_events = memory_array(1, sizeof *recent_events);
    for (size_t i = 0; i < trial->event_count; i++) {
        recent_events_add(recent_events, &trial->events[i]);
    }
    FindingReport finding_report;
    finding_report_write(&finding_report, trial_finding(trial, "undetected_train"),
                         &trial->engine->plant, &trial->scenario.experiment.rulebook,
                         recent_events);
    EXPECT_TEXT(
        strstr(finding_report.sentence, "Active"),
        "Active faults: DV1 (B2.detector false_clear) since 90 s; Idle (B3.signal red_lamp_out) "
        "since 1 s, "
        "so far without effect. Earlier fault: Past (B4.controller cabinet_open) until 3 s.");
    const Event *last = &finding_report.lead_up[finding_report.lead_up_count - 1];
    cr_expect(last->subject == 1 && last->object == BLOCK_LAMP_FORWARD && last->value == ASPECT_S2);
    free(recent_events);
    trial_end(trial);
}

Test(rules, every_row_is_complete) {
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        const RuleSpec *spec = &RULES[rule];
        cr_assert(spec->id != NULL && spec->meaning != NULL && spec->sentence != NULL, "rule %u",
                  rule);
        cr_expect_eq(spec->demand.text != NULL, spec->is_hazard, "the demand of %s", spec->id);
        cr_expect(rule >= TIMED_RULES || spec->is_hazard == (rule < TIMED_INVARIANTS),
                  "%s is out of place among the timed rules", spec->id);
        cr_expect(spec->in_state.scope <= SCOPE_TRAIN, "%s is judged at no entity", spec->id);
    }
}

Test(rules, an_attendant_warns_the_road_for_one_train) {
    Trial *trial = trial_run(CROSSING_LINE("securing_by_hand: 30 s") TWO_TRAINS(
        "10 min") "faults: [{target: X1.radio, mode: loss, at: 0 s, for: 5 min}]\n"
                  "script: [{at: 0 s, do: force X1.road_lights off}]");
    cr_expect_gt(trial_when(trial, "X1 is being secured by hand for T1"), 0);
    cr_assert_eq(trial_count(trial, "road_not_warned"), 1);
    cr_expect_eq(trial_finding(trial, "road_not_warned")->train, layout_train(trial->layout, 1));
    trial_end(trial);
}

Test(rules, an_own_invariant_keeps_a_name_that_railhil_took_later) {
    Trial *trial = trial_run(CROSSING_LINE("") ONE_TRAIN
                             "script: [{at: 0 s, do: force X1.road_lights off}]\n"
                             "invariants: [{id: road_not_warned, never: T1 in B4}]");
    cr_assert_eq(trial->finding_count, 1);
    cr_expect_eq(trial->findings[0].rule, RULE_COUNT);
    cr_expect_eq(rulebook_find(&trial->scenario.experiment.rulebook, "road_not_warned"),
                 RULE_COUNT);
    trial_end(trial);
}
