/* Foresees which cases of a plan the bench will have to run, and for how long. */
#pragma once

#include "sim/analysis/fmea/bench/bench_campaign.h"

typedef struct {
    uint32_t id;
    char fault[5 * NAME_SIZE]; /* "A + B" for a pair */
    uint32_t cases;
    uint32_t on_device; /* of those */
    double time_s;
} RowForecast;

/* What a campaign will take. Times are by the wall clock, and 0 if it is not paced. */
typedef struct {
    RowForecast *rows; /* to be freed */
    uint32_t row_count;
    uint64_t cases;
    uint64_t on_device;
    bool infers;   /* the others, on the assumption that the devices answer as expected */
    double time_s; /* with the fault-free run */
} BenchForecast;

/* Sets `on_device` and `cost_s` in each case of the plan that is not done. */
void bench_forecast_update(BenchCampaign *campaign);

/* The sums of those two, for the cases that are not done. */
BenchForecast bench_forecast_of_rest(const BenchCampaign *campaign);

/* For a campaign that has its plan, and has not been run. */
BenchForecast bench_forecast_of_all(BenchCampaign *campaign);
