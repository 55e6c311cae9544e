/* Scenarios that are refused or warned of, and the messages. */
#include <string.h>

#include "tests/trial.h"

#define BLOCKS(text) "line:\n  stations: [West, East]\n  direction: forward\n  blocks: [" text "]\n"
#define FAULT(text) CROSSING_LINE("") ONE_TRAIN "faults: [{" text "}]\n"
#define DV1(keys) FAULT("id: F, target: B2.detector, mode: false_clear, " keys)
#define SCRIPT_ENTRY(text) DV1("") "script: [{" text "}]\n"

// clang-format off
static const char *const CASES[][2] = {
  {BLOCKS("{lenght: 1 km}"), "5:13: unknown key 'lenght', did you mean 'length'?"},
  {BLOCKS("{length: 1500}"), "5:21: 'length' needs a unit"},
  {BLOCKS("{length: 15 s}"), "5:21: "},
  {BLOCKS("{length: -1 km}"), "5:21: "},
  {BLOCKS("{length: .nan m}"), "5:21: "},
  {BLOCKS("{length: 1,5 km}"), "decimal"},
  {BLOCKS("{length: 1 km, length: 2 km}"), "5:27: "},
  {BLOCKS("{id: A}"), "5:12: a block needs the key 'length'"},
  {BLOCKS(""), "5:11: a line needs at least one block"},
  {BLOCKS("{length: 1 km}, {id: B1, length: 1 km}"), "5:33: the id 'B1' is already in use on line 5"},
  {BLOCKS("{id: Line, length: 1 km}"), "names the whole line"},
  {BLOCKS("{count: 6000, length: 1 km}, {count: 6000, length: 20 m}"), "10000 blocks at most"},
  {BLOCKS("{length: 200 m}") ONE_TRAIN, "6:52: train T1 (200 m) must be shorter than every block, but B1 is 200 m long"},
  {BLOCKS("{length: 1 km, gradient: 6 %}") ONE_TRAIN, "could not start on the rise in B1"},
  {BLOCKS("{length: 1 km, gradient: -8 %}") ONE_TRAIN, "could not stop on the fall in B1"},
  {"line: {stations: [West], blocks: [{length: 1 km}]}", "exactly two stations"},
  {LINE_WITH("crossings: [{at: 7 km}]"), "crossing X1 must lie on the line, from 15 m to 5985 m"},
  {LINE_WITH("crossings: [{at: 1010 m}, {at: 1 km}]"), "crossings X2 and X1 must be at least 20 m apart"},
  {PLAIN_LINE "seed: -1", "3:7: a seed is a whole number"},
  {PLAIN_LINE "duration: 0 s", "3:11: "},
  {PLAIN_LINE "trains: [" TRAIN("T1", "Wets", "0 s") "]", "unknown station 'Wets', did you mean 'West'?"},
  {PLAIN_LINE "trains: [{from: West, count: 3, " STOCK "}]", "'count' needs 'every'"},
  {PLAIN_LINE "trains: [{from: West, every: 3 s, " STOCK "}]", "'every' needs 'count'"},
  {FAULT("target: B2, mode: halt"), "a target names a part too"},
  {FAULT("target: B2.detectr, mode: halt"), "did you mean 'detector'?"},
  {FAULT("target: B2.detector, mode: false_clean"), "unknown mode of B2.detector 'false_clean', did you mean 'false_clear'?"},
  {FAULT("target: T1.brakes, mode: fails"), "did you mean 'brake'?"},
  {FAULT("target: B2.heartbeat, mode: stuck_at"), "the heartbeat belongs to the bench link"},
  {FAULT("target: B2.signal, mode: wrong_aspect"), "needs 'from' and 'to'"},
  {FAULT("target: B2.signal, mode: wrong_aspect, from: S1, to: S1"), "'to' must differ from 'from'"},
  {FAULT("target: B2.track, mode: broken_rail, position: 2 km"), "must lie within it"},
  {FAULT("target: T1.coupling, mode: parts, length: 200 m"), "less than the train's"},
  {FAULT("target: T1.odometer, mode: speed_offset, offset: 5 m"), "speed"},
  {FAULT("target: B2.bus, mode: corruption, point: lamp_forward"), "a wire in the field"},
  {DV1("delay: 3 s"), "the mode false_clear has no setting 'delay'; it takes none"},
  {DV1("at: 1 s, rate: 1 /h"), "only one of 'at', 'when' and 'rate'"},
  {DV1("chart: persistent, at: 1 s, for: 1 s"), "a persistent fault never ends"},
  {DV1("chart: until_maintenance, for: 1 s"), "ends only on repair"},
  {DV1("chart: minimum_duration"), "needs 'minimum'"},
  {DV1("probability: 2"), "probability"},
  {DV1("rate: 5"), "needs a unit"},
  {SCRIPT_ENTRY("do: restart West"), "needs either 'at' or 'when'"},
  {SCRIPT_ENTRY("at: 1 s, do: restrat West"), "unknown order 'restrat', did you mean 'restart'?"},
  {SCRIPT_ENTRY("at: 1 s, do: restart B1"), "5:32: 'B1' is a block, but a station or crossing is needed here"},
  {SCRIPT_ENTRY("at: 1 s, do: command West"), "expected 'command STATION forward|reverse|stop'"},
  {SCRIPT_ENTRY("at: 1 s, do: clear F"), "F is persistent, so it never ends"},
  {SCRIPT_ENTRY("at: 1 s, do: inject F, for: 1 s"), "F is persistent, so it never ends"},
  {SCRIPT_ENTRY("at: 1 s, do: reset B1, for: 1 s"), "'for' goes only with inject, unsure and force"},
  {SCRIPT_ENTRY("at: 1 s, do: force B1.run 2"), "run"},
  {SCRIPT_ENTRY("at: 1 s, do: inject B1.detector"), "needs its mode after a colon"},
  {SCRIPT_ENTRY("at: 1 s, do: inject B1.link:delay dealy=3s"), "did you mean 'delay'?"},
  {SCRIPT_ENTRY("at: 1 s, do: inject B1.link:loss at=3s"), "'at' can be given only to a fault under 'faults'"},
  {PLAIN_LINE "invariants: [{id: collision, never: B1.occupied}]", "already a rule called 'collision'"},
  {PLAIN_LINE "invariants: [{id: own}]", "needs either 'always' or 'never'"},
  {PLAIN_LINE "expect: {hazards: [colision]}", "unknown invariant 'colision', did you mean 'collision'?"},
  {PLAIN_LINE "expect: {hazards: [train_held]}", "'train_held' belongs under 'disturbances'"},
  {PLAIN_LINE "expect: {arrived: some}", "'arrived' must be 'all' or a list"},
};
// clang-format on

Test(refusals, each_names_the_place_and_the_cause) {
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Scenario scenario;
        Diagnostic diagnostic = {0};
        const bool refused = !trial_load(&scenario, CASES[i][0], NULL, &diagnostic);
        const char *text = diagnostic.text;
        cr_expect(refused && strncmp(text, "s.yaml:", 7) == 0 && text[7] != ' ' &&
                      strstr(text, CASES[i][1]) != NULL,
                  "wanted '%s', got '%s'", CASES[i][1], text);
    }
}

Test(refusals, an_injection_is_checked_like_a_script) {
    static const char *const INJECTIONS[][2] = {
        {"F", "--inject F: expected FAULT@TIME"},
        {"G@3s", "--inject G@3s: unknown fault 'G'"},
        {"F@3", "--inject F@3: 'TIME' needs a unit"},
    };
    for (size_t i = 0; i < COUNT_OF(INJECTIONS); i++) {
        Scenario scenario;
        Diagnostic diagnostic = {0};
        cr_expect(!trial_load(&scenario, DV1(""), &(ScenarioOptions){INJECTIONS[i], 1, 0, 0},
                              &diagnostic) &&
                      strstr(diagnostic.text, INJECTIONS[i][1]) != NULL,
                  "%s", diagnostic.text);
    }
}

Test(refusals, trains_that_can_never_leave_get_a_warning) {
    Trial *trial = trial_start(LINE_WITH("") ONE_TRAIN);
    cr_assert_eq(trial->scenario.cautions.count, 1);
    cr_expect_not_null(
        strstr(trial->scenario.cautions.texts[0], "warning: T1 needs the direction forward"));
    trial_end(trial);
}
