/* Scenarios as people type them. */
#include <string.h>

#include "sim/scenario/verdict.h"
#include "tests/trial.h"

#define TRAINS(id, from) "trains: [" TRAIN(id, from, "0 s") "]\n"
#define NEVER_(text) PLAIN_LINE ONE_TRAIN "invariants:\n  - id: own\n    never: " text "\n"
#define ORDER(text) PLAIN_LINE ONE_TRAIN "script: [{at: 9 s, do: " text "}]\n"
#define BLOCK(keys)                                                                                \
    "line: {stations: [West, East], direction: forward, blocks: [{" keys "}]}\n" ONE_TRAIN
#define POLISH                                                                                     \
    "line: {stations: [Łódź–Kaliska, East], direction: forward, blocks: [{length: 1 km}]}\n"

// clang-format off
static const char *const ALIKE[][2] = {
  {BLOCK("length: 1500 m, gradient: -0.5 %"), BLOCK("LENGTH:\u00A01.5\u202FKilometres,\tgradient: \u22125 per mille")},
  {BLOCK("length: 1500 m, speed_limit: 20 m/s"), BLOCK("len\u200Bgth: “1500m”, speed_limit: 72 KPH, gradient: 0%")},
  {BLOCK("length: 1 km, gradient: 1 %"), BLOCK("<<: [{length: 1 km}, {length: 2 km, gradient: 1 %}]")},
  {PLAIN_LINE ONE_TRAIN, PLAIN_LINE "trains:\n\t\n\t# none\n\u00A0\u00A0–\t" TRAIN("T1", "WEST", "0s") "\nfaults:\n#  - gone\nname:\n---\n"},
  {POLISH TRAINS("T1", "Łódź–Kaliska"), POLISH TRAINS("T1", "ŁÓDŹ-KALISKA")},
  {ORDER("inject B2.detector:false_occupied"), ORDER("„Inject b2.Detector:FALSE_OCCUPIED“")},
  {NEVER_("T1.speed >= 20 m/s and not T1 in B3"), NEVER_("“t1.Speed ≥ 72 km/h AND\n      T1 not in b3”")},
  {NEVER_("T1.speed > 0 m/s for longer than 60 s"), NEVER_("|\n      ‘T1’.speed > 0 kph\n      for longer than 1\n      minute")},
};

static const char *const REFUSED[][2] = {
  {BLOCK("length: 1.500 m"), "2:70: '1.500 m' is ambiguous: write 'length' as 1500 if"},
  {BLOCK("length: 1 500 m"), "2:70: '1 500 m' is ambiguous"},
  {BLOCK("length: 1 km 500 m"), "2:70: 'length' must be a length written as one number"},
  {BLOCK("length:1500 m"), "2:62: 'length:1500 m' is not a key and a value; a key needs a colon and a space"},
  {BLOCK("length: "), "'length' has no value"},
  {PLAIN_LINE "duration: 1:30", "3:11: 'duration' must be a time written as one number"},
  {PLAIN_LINE "duration: 5 m s", "3:11: 'm s' is not a unit"},
  {PLAIN_LINE "expect:\n  hazards:\n", "'hazards' has no value; give it one, write [] for none"},
  {PLAIN_LINE "expect:\n\thazards: []", "4:1: not valid YAML: this line is indented with a tab"},
  {PLAIN_LINE "seed:3\nname: x", "3:1: not valid YAML: could not find expected ':'"},
  {PLAIN_LINE "```\n", "3:1: not valid YAML: this is the fence of a Markdown code block"},
  {PLAIN_LINE "faults: [{target: B2.detector, mode: miscount, probability: 1e-999}]", "too close to zero"},
  {ORDER("reset \u04122"), "(with the non-ASCII character U+0412)"},
  {ORDER("command West, forward"), "the comma before 'forward' ends the value inside {...}"},
  {"line: {stations: [Ab, aB], blocks: [{length: 1 km}]}\n" TRAINS("T1", "AB"), "'AB' could mean 2 ids"},
  {NEVER_("T1.position > 1 500 m"), "6:26: '1 500' is ambiguous"},
  {NEVER_("T1.position > 1.500 m"), "6:26: '1.500 m' is ambiguous"},
  {NEVER_("T1.speed > 5 knots"), "6:23: 'knots' is not a unit"},
  {NEVER_("B1.occupied and\n      B2.ocupied"), "7:10: unknown state 'ocupied'"},
  {NEVER_(">- # why\n      B1.occupied and\n\n        B9.occupied"), "9:9: unknown block"},
  {NEVER_("'B1.occupied\n      and'"), "7:10: expected named state"},
};
// clang-format on

Test(spellings, give_the_same_run) {
    for (size_t i = 0; i < COUNT_OF(ALIKE); i++) {
        Trial *plain = trial_run("%s", ALIKE[i][0]);
        Trial *typed = trial_run("%s", ALIKE[i][1]);
        cr_expect_eq(typed->engine->progress->digest, plain->engine->progress->digest, "%s",
                     ALIKE[i][1]);
        cr_assert_eq(typed->finding_count, plain->finding_count, "%s", ALIKE[i][1]);
        for (size_t n = 0; n < plain->finding_count; n++) {
            cr_expect_eq(typed->findings[n].at_us, plain->findings[n].at_us);
        }
        trial_end(plain);
        trial_end(typed);
    }
}

Test(spellings, that_are_ambiguous_or_wrong_are_explained_in_their_place) {
    for (size_t i = 0; i < COUNT_OF(REFUSED); i++) {
        Scenario scenario;
        Diagnostic diagnostic = {0};
        cr_expect(!trial_load(&scenario, REFUSED[i][0], NULL, &diagnostic) &&
                      strstr(diagnostic.text, REFUSED[i][1]) != NULL,
                  "wanted '%s', got '%s'", REFUSED[i][1], diagnostic.text);
    }
}

Test(spellings, an_exact_id_wins_over_one_that_is_alike) {
    Trial *trial =
        trial_start("line: {stations: [Ab, aB], blocks: [{length: 1 km}]}\n" TRAINS("T1", "aB"));
    cr_expect_eq(trial->layout->trains[0].from, SIDE_SECOND);
    trial_end(trial);
}

Test(spellings, seconds_that_may_be_thousands_get_a_warning) {
    Trial *trial = trial_start(PLAIN_LINE "duration: 3.600 s\nreaction_time: 1.125 s");
    cr_assert_eq(trial->scenario.cautions.count, 1);
    cr_expect_not_null(
        strstr(trial->scenario.cautions.texts[0], "3:11: warning: '3.600 s' is read as 3.6 s"));
    trial_end(trial);
}

Test(limits, a_run_with_too_many_events_is_inconclusive) {
    Trial *trial = trial_start(
        PLAIN_LINE
        "duration: 3650 d\nfaults: [{target: B2.cabinet_closed, mode: chatter, at: 0 s}]");
    cr_expect_eq(trial->scenario.experiment.event_limit, SCENARIO_MAX_EVENTS);
    trial->scenario.experiment.event_limit = 1000;
    engine_run(trial->engine);
    Ruling ruling;
    verdict_decide(&ruling, &trial->scenario, trial->engine, NULL);
    cr_expect_eq(ruling.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_not_null(strstr(ruling.reasons[0], "the limit on events"));
    trial_end(trial);
}
