/* An FMEA against physical controllers. Each finished case goes to the disk at once, and the same
 * command goes on from there after any interruption. */
#pragma once

#include "sim/analysis/fmea/bench_plan.h"
#include "sim/analysis/fmea/testbed.h"

typedef struct {
    FmeaStudy *study;
    Testbed testbed; /* its folder is set here */
    Pick pick;
    BenchPlan bench_plan;
    uint64_t done;                  /* cases, in the order of the rehearsal */
    char stopped[2 * REASON_BYTES]; /* why it did not come to its end, or empty */
} BenchCampaign;

/* The wall-clock time for the fault-free run and the cases that are not done. */
double bench_campaign_cost_s(const BenchCampaign *self);

/* Creates the evidence or takes it up again, and runs what is left. Tells the host of each case.
 * Fails only for a file that cannot be used. */
bool bench_campaign_run(BenchCampaign *self, const char *path, Diagnostic *diagnostic);
