#include "sim/analysis/estimate/trial.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "sim/base/memory.h"
#include "sim/engine/chance.h"

/* Numbers in a fault's stream that its occurrences, which count from 0, never reach. */
#define DRAW_WHETHER UINT64_MAX
#define DRAW_WHEN (UINT64_MAX - 1)

void trial_runner_open(TrialRunner *self, const Mission *mission) {
    const Experiment *origin = mission->experiment;
    const uint32_t count = origin->layout.fault_count;
    *self = (TrialRunner){.mission = mission, .experiment = *origin};
    self->experiment.plans = memory_array(count, sizeof(FaultPlan));
    memcpy(self->experiment.plans, origin->plans, count * sizeof(FaultPlan));
    self->engine = engine_new(&self->experiment, (EngineHost){0});
}

void trial_runner_close(TrialRunner *self) {
    engine_destroy(self->engine);
    free(self->experiment.plans);
}

/* Lets a fault come as the scenario has it, or not at all. */
static void allow(TrialRunner *self, uint32_t fault, bool allowed) {
    const FaultPlan *origin = &self->mission->experiment->plans[fault];
    FaultPlan *plan = &self->experiment.plans[fault];
    plan->at_us = allowed ? origin->at_us : NEVER;
    plan->rate_per_s = allowed ? origin->rate_per_s : 0;
    engine_heed_onset_condition(self->engine, fault, allowed);
}

void trial_runner_run_quiet(TrialRunner *self) {
    const Experiment *origin = self->mission->experiment;
    for (uint32_t fault = 0; fault < origin->layout.fault_count; fault++) {
        allow(self, fault, !fault_plan_is_random(&origin->plans[fault]));
    }
    engine_start(self->engine, origin->seed);
    engine_run(self->engine);
}

void mission_measure(Mission *self, const Engine *quiet) {
    const Experiment *experiment = self->experiment;
    self->mission_us = engine_span_us(quiet);
    self->horizon_us =
        earlier_of(later_by(experiment->duration_us, experiment->rulebook.reaction_us),
                   engine_patience_us(quiet));
    self->horizon_us =
        self->horizon_us > engine_now_us(quiet) ? self->horizon_us : engine_now_us(quiet);
    /* Once the script has brought a fault with a rate, its later draws count too. */
    for (uint32_t fault = 0; fault < experiment->layout.fault_count; fault++) {
        if (experiment->plans[fault].rate_per_s > 0 && quiet->plant.faults[fault].occurrences > 0) {
            self->horizon_us = NEVER;
        }
    }
}

/* Returns whether the fault may come. */
static bool draw_fault(TrialRunner *self, uint32_t fault, uint64_t seed) {
    const Mission *mission = self->mission;
    const FaultPlan *plan = &mission->experiment->plans[fault];
    const char *id = mission->experiment->layout.faults[fault].id;
    if (plan->rate_per_s > 0) {
        allow(self, fault, true);
        return chance_wait_us(chance_draw(seed, id, 0), plan->rate_per_s) <= mission->horizon_us;
    }
    const bool comes = chance_draw(seed, id, DRAW_WHETHER) <= plan->probability;
    allow(self, fault, comes);
    if (comes && fault_plan_is_dormant(plan)) {
        const double share = mission->from_start ? 0 : chance_draw(seed, id, DRAW_WHEN);
        self->experiment.plans[fault].at_us = (int64_t)(share * (double)mission->mission_us);
    }
    return comes;
}

bool trial_runner_run(TrialRunner *self, uint64_t trial) {
    const Experiment *origin = self->mission->experiment;
    const uint64_t seed = XXH3_64bits_withSeed(&trial, sizeof trial, origin->seed);
    bool eventful = false;
    for (uint32_t fault = 0; fault < origin->layout.fault_count; fault++) {
        if (fault_plan_is_random(&origin->plans[fault])) {
            eventful |= draw_fault(self, fault, seed);
        }
    }
    if (eventful) {
        engine_start(self->engine, seed);
        engine_run(self->engine);
    }
    return eventful;
}
