/* One mission with faults drawn at random. What is drawn depends only on the scenario's seed, the
 * trial's number and each fault's id. */
#pragma once

#include "sim/engine/engine.h"

/* What all trials share. */
typedef struct {
    const Experiment *experiment;
    bool from_start;    /* a fault with a probability and no time is there from the start */
    int64_t mission_us; /* how long the run without random faults is */
    int64_t horizon_us; /* no fault that is due later can come in that run */
} Mission;

/* One thread's. It must not be moved. */
typedef struct {
    const Mission *mission;
    Experiment experiment; /* the mission's, but for the plans */
    Engine *engine;
} TrialRunner;

/* Whether the fault has a rate or a probability. */
static inline bool fault_plan_is_random(const FaultPlan *self) {
    return self->rate_per_s > 0 || self->probability >= 0;
}

void trial_runner_open(TrialRunner *self, const Mission *mission);
void trial_runner_close(TrialRunner *self);

/* Runs the mission with no random fault, and leaves its end in the engine. */
void trial_runner_run_quiet(TrialRunner *self);

/* Fills in the mission's times, after such a run. */
void mission_measure(Mission *self, const Engine *quiet);

/* Likewise runs a trial; or returns false if no fault comes in it, so that it is the quiet run. */
bool trial_runner_run(TrialRunner *self, uint64_t trial);
