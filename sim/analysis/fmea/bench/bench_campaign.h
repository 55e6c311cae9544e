/* An FMEA against physical controllers. Each case that ran on them goes to the disk at once, and
 * the same command goes on from there after any interruption. */
#pragma once

#include "sim/analysis/fmea/bench/bench_plan.h"
#include "sim/analysis/fmea/bench/bench_runner.h"
#include "sim/analysis/fmea/device/inference.h"

/* All zero but its first three members is one that has no plan yet. */
typedef struct {
    FmeaStudy *study;
    BenchRunner bench_runner; /* its folder is set here */
    CasePick pick;
    BenchPlan bench_plan;
    uint64_t done;                  /* cases, in the order of the plan */
    char stopped[2 * REASON_BYTES]; /* why it did not come to its end, or empty */

    /* For PICK_DEVICE */
    Inference inference;
    KnownTraces known;        /* answered as was assumed */
    KnownTraces unassumed;    /* answered otherwise, and within the requirements */
    int64_t slowest_us;       /* the most by which a run has been off its assumed trace */
    bool answered_as_assumed; /* in the latest run */
} BenchCampaign;

/* Makes the plan. Fails as bench_plan_make does. */
bool bench_campaign_plan(BenchCampaign *self, Diagnostic *diagnostic);

/* Creates the evidence or takes it up again, and runs what is left. Tells the host of each case
 * that runs. Fails only for a file that cannot be used. */
bool bench_campaign_run(BenchCampaign *self, const char *path, Diagnostic *diagnostic);

void bench_campaign_release(BenchCampaign *self);

/* ---- Between this folder's files */

/* Whether it has stopped, is interrupted, or cannot write its evidence. */
bool bench_campaign_must_stop(BenchCampaign *self);

CaseCriteria bench_campaign_criteria(const BenchCampaign *self, const Observation *baseline);
