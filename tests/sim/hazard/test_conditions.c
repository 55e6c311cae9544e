/* Conditions: when they become true, and which texts are refused. */
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "tests/trial.h"

#define RAILWAY                                                                                    \
    CROSSING_LINE("")                                                                              \
    TWO_TRAINS("100 s") "faults: [{id: F, target: B4.controller, mode: cabinet_open, at: 7 s}]\n"

Test(conditions, become_true_at_the_exact_microsecond) {
    /* T1 runs 0.25 t² metres until 80 s, and then 40 m/s. */
    const struct {
        const char *text;
        double at_s; /* -1 for never */
    } cases[] = {
        {"time >= 12.345678 s", 12.345678},
        {"time > 2 min", 120.000001},
        {"T1.position >= 100 m", 20},
        {"T1.position > 0.1 km", 20.000001},
        {"T1.rear >= 1.8km", 90},
        {"T1.speed >= 36 km/h", 20},
        {"T1.speed > 144 km/h", -1},
        {"T1.speed != 0 m/s", 0.000001},
        {"T1.departed and T1.speed == 0 m/s and time > 1 s", 223.57143},
        {"T1.position > 400 m and T1.position < 400.0010 m", 40.000001},
        {"T2.departed and T1.rear - T2.position < 2200 m + 1 m", 100},
        {"T1 in B2", sqrt(6000)},
        {"T1 in X1", 139.875},
        {"B2.occupied for longer than 10 s", sqrt(6000) + 10.000001},
        {"B2.occupied for longer than 100 s", -1},
        {"not B1.occupied for longer than 1 s", 83.500001},
        {"B1.signal == S5 and B2.detector = IN", 82.5},
        {"B1.signal != B1.aspect_forward", -1},
        {"F.present and B4.alarm and B4.alarms == 4 and B4.cabinet_closed == false", 7},
        {"line.trains >= 2", 100},
        {"LINE.Direction == Reverse OR line.safe_state", -1},
        {"time > 5 s or time > 1 s and time > 9 s", 5.000001},
        {"(time > 5 s or time > 1 s) and time > 9 s", 9.000001},
        {"not (time > 3 s implies time > 4 s implies time > 9 s)", 4.000001},
        {"not not 'X1'.barrier == down", 104.178572},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Trial *trial = trial_run(RAILWAY "invariants:\n  - id: own\n    never: %s", cases[i].text);
        const Finding *finding = trial_finding(trial, "own");
        const double at_s = finding != NULL ? seconds_of(finding->at_us) : -1;
        const double wanted_s = ceil(cases[i].at_s * 1e6 - 1e-3) / 1e6;
        cr_expect(fabs(at_s - wanted_s) < 1e-7, "%s: %.6f, not %.6f", cases[i].text, at_s,
                  wanted_s);
        trial_end(trial);
    }
}

Test(conditions, take_ids_with_hyphens_digits_and_other_scripts) {
    Trial *trial = trial_run(
        "line: {stations: [Łódź, Bad Tölz], direction: forward, blocks: [{length: 1 km}]}\n"
        "trains: [{id: 1A23, from: Łódź, count: 2, every: 1 min, " STOCK "}]\n"
        "invariants: [{id: own, never: '1A23-2.departed and Łódź.in_service and not \"Bad "
        "Tölz\".alarm'}]");
    cr_expect_eq(trial_count(trial, "own"), 1);
    trial_end(trial);
}

Test(conditions, mistakes_are_refused_at_their_column) {
    static const char *const CASES[][2] = {
        {"B2.ocupied", "15: unknown state 'ocupied', did you mean 'occupied'?"},
        {"B9.occupied", "12: unknown block, station, crossing, train or fault 'B9'"},
        {"T1.speed > 40", "23: 'value' needs a unit"},
        {"T1.speed > 40 m", "23: "},
        {"T1.speed", "20: expected a comparison"},
        {"T1.position == 100 m", "24: a value that varies continuously"},
        {"B2.signal > S1", "22: these values have no order"},
        {"B2.signal == green", "25: unknown value 'green'; expected one of: S0, S1"},
        {"B2.signal == B2.detector", "25: this is not the same kind of value"},
        {"B2.heartbeat == 0", "15: unknown state 'heartbeat'"},
        {"(B2.occupied", "24: expected ')'"},
        {"B2.occupied B3.occupied", "24: expected 'and', 'or'"},
        {"B2.occupied and", "27: expected named state"},
        {"B2.occupied for 3 s", "28: expected 'for longer than' and a time"},
        {"B2 in B3", "12: 'B2' is a block, but a train is needed here"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        char text[1024];
        char wanted[256];
        snprintf(text, sizeof text, RAILWAY "invariants:\n  - id: own\n    never: %s", CASES[i][0]);
        snprintf(wanted, sizeof wanted, "s.yaml:7:%s", CASES[i][1]);
        Scenario scenario;
        Diagnostic diagnostic = {0};
        cr_expect(!trial_load(&scenario, text, NULL, &diagnostic) &&
                      strncmp(diagnostic.text, wanted, strlen(wanted)) == 0,
                  "%s: %s", CASES[i][0], diagnostic.text);
    }
}
