/* The search against plain enumeration, which has no snapshots, hashing or pruning of runs: it
 * plays every combination of onsets and endings on a coarse grid from the start. */
#include "sim/analysis/dcca/dcca.h"
#include "tests/sim/engine/generate.h"
#include "tests/trial.h"

enum { MOST_FAULTS = 6, SEEDS = 60 };

typedef struct {
    Scenario scenario;
    Problem problem;
    Engine *engine;
    int64_t step_us;
    int64_t steps;
    int64_t comes[MOST_FAULTS]; /* in steps; `steps` stands for never */
    int64_t goes[MOST_FAULTS];
} Enumeration;

/* An ending that the chart refuses simply does not happen. */
static bool reaches_hazard(Enumeration *self, FaultSet faults) {
    Engine *engine = self->engine;
    engine_start(engine, 1);
    for (int64_t step = 0; step < self->steps; step++) {
        for (uint32_t fault = 0; fault < self->problem.fault_count; fault++) {
            if ((faults & fault_set_of(fault)) &&
                (self->comes[fault] == step || self->goes[fault] == step)) {
                if (step > 0) {
                    engine_run_until(engine, step * self->step_us);
                }
                engine_order(
                    engine,
                    (Order){self->comes[fault] == step ? ORDER_INJECT : ORDER_CLEAR, fault, 0});
            }
        }
    }
    engine_run(engine);
    return engine->monitor.counts[self->problem.rule] > 0;
}

static bool is_critical(Enumeration *self, FaultSet faults, FaultSet untimed) {
    if (untimed == 0) {
        return reaches_hazard(self, faults);
    }
    const uint32_t fault = fault_set_first(untimed);
    const Chart chart = self->scenario.experiment.layout.faults[fault].chart;
    const bool ends = chart == CHART_TRANSIENT || chart == CHART_MINIMUM_DURATION;
    for (int64_t comes = 0; comes < self->steps; comes++) {
        for (int64_t goes = ends ? comes + 1 : self->steps; goes <= self->steps; goes++) {
            self->comes[fault] = comes;
            self->goes[fault] = goes;
            if (is_critical(self, faults, untimed & (untimed - 1))) {
                return true;
            }
        }
    }
    return false;
}

/* In `sets`, here and below, bit n stands for the set n. */
static bool holds_one_of(uint64_t sets, FaultSet faults) {
    for (FaultSet lower = 0; lower <= faults; lower++) {
        if (((sets >> lower) & 1U) && fault_set_within(lower, faults)) {
            return true;
        }
    }
    return false;
}

/* A subset has a lower number than its supersets. */
static uint64_t enumerate(Enumeration *self) {
    uint64_t minimal = 0;
    for (FaultSet faults = 0; faults < fault_set_of(self->problem.fault_count); faults++) {
        const bool superset = holds_one_of(minimal, faults);
        minimal |= (uint64_t)(!superset && is_critical(self, faults, faults)) << faults;
    }
    return minimal;
}

static uint64_t search(const Problem *problem) {
    const DccaOptions options = {1, 20000, {2, UINT64_MAX, SIZE_MAX, NEVER, NULL}};
    Dcca dcca = dcca_run(problem, &options);
    uint64_t minimal = 0;
    cr_expect(dcca_is_complete(&dcca));
    for (uint32_t i = 0; i < dcca.set_count; i++) {
        minimal |= (uint64_t)1 << dcca.sets[i].faults;
    }
    dcca_release(&dcca);
    return minimal;
}

static void begin(Enumeration *self, const char *text, int64_t step_s, int64_t steps) {
    Experiment *experiment = &self->scenario.experiment;
    Diagnostic diagnostic;
    *self = (Enumeration){.problem = {.experiment = experiment, .grid_us = 10 * SECOND_US},
                          .step_us = step_s * SECOND_US,
                          .steps = steps};
    cr_assert(trial_load(&self->scenario, text, NULL, &diagnostic) &&
                  problem_choose_faults(&self->problem, (const char *[]){NULL}, (Place){.file = ""},
                                        &diagnostic),
              "%s", diagnostic.text);
    cr_assert_leq(self->problem.fault_count, MOST_FAULTS);
    problem_take_over(&self->problem, experiment);
    self->engine = engine_new(experiment, (EngineHost){0});
}

static void end(Enumeration *self) {
    engine_destroy(self->engine);
    scenario_release(&self->scenario);
}

static void compare(const char *text, const char *hazard, int64_t step_s, int64_t steps, int sets) {
    Enumeration self;
    Diagnostic diagnostic;
    begin(&self, text, step_s, steps);
    cr_assert(problem_choose_hazard(&self.problem, hazard, (Place){.file = ""}, &diagnostic));
    const uint64_t wanted = enumerate(&self);
    const uint64_t found = search(&self.problem);
    cr_expect_eq(found, wanted, "%s: the search gives %#lx, enumeration %#lx", hazard, found,
                 wanted);
    cr_expect_eq(__builtin_popcountll(wanted), sets, "%s: %#lx", hazard, wanted);
    end(&self);
}

/* The enumeration is too coarse to find all, but the search must miss nothing that it finds. */
Test(enumeration, pairs_from_the_whole_catalogue) {
    static const char RAILWAY[] = "duration: 8 min\n" CROSSING_LINE("") TWO_TRAINS("100 s");
    static const Rule HAZARDS[] = {RULE_CROSSING_UNSECURED, RULE_UNSAFE_PERMISSION,
                                   RULE_SIGNAL_PASSED_AT_STOP, RULE_COLLISION,
                                   RULE_ROAD_NOT_WARNED};
    uint32_t compared = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        char text[2048];
        Phrase phrase = phrase_in(text, sizeof text);
        phrase_add(&phrase, "%sfaults: [", RAILWAY);
        generate_faults(&(Dice){seed, 0}, RAILWAY, 2, false, &phrase);
        phrase_add(&phrase, "]");
        Enumeration self;
        begin(&self, text, 30, 7);
        self.scenario.experiment.layout.faults[0].chart =
            seed % 2 ? CHART_TRANSIENT : CHART_PERSISTENT;
        for (size_t i = 0; i < COUNT_OF(HAZARDS); i++) {
            self.problem.rule = HAZARDS[i];
            const uint64_t wanted = enumerate(&self);
            const uint64_t found = wanted != 0 ? search(&self.problem) : 0;
            for (FaultSet faults = 0; faults < 4; faults++) {
                cr_expect(!((wanted >> faults) & 1U) || holds_one_of(found, faults), "%s in:\n%s",
                          RULES[HAZARDS[i]].id, text);
            }
            compared += wanted != 0;
        }
        end(&self);
    }
    cr_expect_geq(compared, SEEDS / 10);
}

#define FAULT(target, mode, chart) "  - {target: " target ", mode: " mode ", chart: " chart "}\n"
#define SIX_FAULTS(radio)                                                                          \
    "faults:\n" FAULT("X1.radio", "loss", radio) FAULT("X1.barrier", "unasked_open", "transient")  \
        FAULT("X1.controller", "faulty_secured", "transient")                                      \
            FAULT("X1.barrier", "fails_close", "persistent")                                       \
                FAULT("X1.barrier", "stuck", "until_maintenance")                                  \
                    FAULT("T1.brake", "fails", "persistent")

// clang-format off
Test(enumeration, the_published_crossing) {
    compare(CROSSING_LINE("") ONE_TRAIN SIX_FAULTS("transient"), "crossing_unsecured", 20, 8, 7);
}

Test(enumeration, its_road_lights) {
    compare(CROSSING_LINE("") ONE_TRAIN "faults:\n" FAULT("X1.radio", "loss", "transient")
            FAULT("X1.controller", "faulty_secured", "transient") FAULT("T1.brake", "fails", "persistent"),
            "road_not_warned", 20, 8, 2);
}

Test(enumeration, a_radio_that_stays_dead) {
    compare(CROSSING_LINE("") ONE_TRAIN SIX_FAULTS("persistent"), "crossing_unsecured", 20, 8, 6);
}

Test(enumeration, a_radio_with_a_minimum_duration) {
    compare(CROSSING_LINE("") ONE_TRAIN SIX_FAULTS("minimum_duration, minimum: 60 s"), "crossing_unsecured", 20, 8, 7);
}

Test(enumeration, repeated_transmissions) {
    compare(CROSSING_LINE("transmissions: 3") ONE_TRAIN SIX_FAULTS("transient"), "crossing_unsecured", 20, 8, 7);
}

Test(enumeration, a_duration_that_ends_before_the_crossing) {
    compare("duration: 130 s\n" CROSSING_LINE("") ONE_TRAIN SIX_FAULTS("transient"), "crossing_unsecured", 40, 3, 0);
}

Test(enumeration, sensors_and_threats_to_the_radio) {
    compare(CROSSING_LINE("") ONE_TRAIN "faults:\n"
            FAULT("X1.barrier", "sensor_false_down", "persistent")
            FAULT("X1.barrier", "fails_close", "persistent")
            FAULT("X1.sensor", "false_passage", "persistent")
            FAULT("X1.radio", "masquerade", "persistent")
            FAULT("X1.radio", "corruption", "persistent")
            FAULT("X1.controller", "halt", "persistent"), "crossing_unsecured", 20, 8, 3);
}

#define BLOCK_FAULTS "faults:\n"                                                                   \
    FAULT("B4.detector", "false_occupied", "transient")                                            \
    FAULT("B3.detector", "false_clear", "persistent")                                              \
    FAULT("B3.signal", "stuck", "persistent")                                                      \
    FAULT("T2.brake", "fails", "persistent")                                                       \
    FAULT("T1.coupling", "parts", "persistent")

Test(enumeration, collisions) {
    compare(PLAIN_LINE TWO_TRAINS("2 min") BLOCK_FAULTS, "collision", 50, 5, 4);
}

Test(enumeration, a_rule_that_waits_out_the_reaction_time) {
    compare(PLAIN_LINE TWO_TRAINS("2 min") BLOCK_FAULTS, "occupied_not_protected", 45, 6, 2);
}

Test(enumeration, an_own_invariant_that_needs_three_faults) {
    compare(PLAIN_LINE ONE_TRAIN "faults:\n"
            FAULT("B1.controller", "cabinet_open", "persistent")
            FAULT("B3.detector", "false_occupied", "persistent")
            "  - {id: Idle, target: B4.detector, mode: unsure_as_clear, chart: transient}\n"
            FAULT("T1.brake", "fails", "persistent")
            "invariants: [{id: own, never: B1.alarm and T1.braking and not B3.occupied and "
            "T1.position < 3000 m and Idle.present}]\n", "own", 45, 5, 1);
}
// clang-format on
