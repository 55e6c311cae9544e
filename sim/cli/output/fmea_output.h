/* Prints the result of an FMEA, or the plan for one. */
#pragma once

#include "sim/analysis/fmea/bench/bench_campaign.h"
#include "sim/cli/command.h"

/* Prints the result as the options --json, --out and --worst-cases ask, and gives the exit status.
 * `stopped` is as in CampaignEnding. */
ExitStatus fmea_output(Campaign *campaign, const Arguments *arguments, const char *stopped);

/* For --list. */
void fmea_output_forecast(const BenchForecast *forecast, bool json);
