/* An FMEA against physical controllers. Each finished case goes to the disk at once, and the same
 * command goes on from there after any interruption. */
#pragma once

#include "sim/analysis/fmea/bench/bench_plan.h"
#include "sim/analysis/fmea/bench/bench_runner.h"

typedef struct {
    FmeaStudy *study;
    BenchRunner bench_runner; /* its folder is set here */
    CasePick pick;
    BenchPlan bench_plan;
    uint64_t done;                  /* cases, in the order of the plan */
    char stopped[2 * REASON_BYTES]; /* why it did not come to its end, or empty */
} BenchCampaign;

typedef struct {
    uint32_t id;
    char fault[5 * NAME_SIZE]; /* "A + B" for a pair */
    uint32_t cases;
    double time_s;
} RowForecast;

/* What a campaign will take. Times are by the wall clock, and 0 if it is not paced. */
typedef struct {
    RowForecast *rows; /* to be freed */
    uint32_t row_count;
    uint64_t cases;
    double time_s; /* with the fault-free run */
} BenchForecast;

/* For a campaign that has its plan, and has not been run. */
BenchForecast bench_campaign_forecast(const BenchCampaign *self);

/* Creates the evidence or takes it up again, and runs what is left. Tells the host of each case.
 * Fails only for a file that cannot be used. */
bool bench_campaign_run(BenchCampaign *self, const char *path, Diagnostic *diagnostic);
