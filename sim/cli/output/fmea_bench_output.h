/* Prints what only an FMEA on a bench has: its plan, what its cases rest on, and its breaches. */
#pragma once

#include "sim/analysis/fmea/bench/bench_forecast.h"
#include "sim/analysis/fmea/fmea_result.h"
#include "sim/cli/command.h"

json_t *fmea_breaches_json(const FmeaBreaches *breaches);

/* Each is null at a desk. */
json_t *fmea_bench_row_json(const BenchRow *row);
json_t *fmea_bench_totals_json(const FmeaResult *result);

/* Adds to a row's hazards whose they are, and the requirements that were broken. */
void fmea_bench_add_notes(Phrase *out, const FmeaResultRow *row);

void fmea_bench_print_totals(const FmeaResult *result);
void fmea_bench_print_breaches(const FmeaBreaches *breaches);

/* For --list. */
void fmea_bench_print_forecast(const BenchForecast *forecast, bool json);
