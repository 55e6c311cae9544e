/* Each run of a campaign on a bench has evidence of its own, in the folder FILE.runs beside the
 * campaign's FILE. The campaign's table `runs` binds them to it by their seals. */
#pragma once

#include "sim/evidence/campaign.h"
#include "sim/evidence/evidence.h"

#define BENCH_RUNS_SUFFIX ".runs"

#define BENCH_RUNS_TABLE                                                                           \
    "CREATE TABLE IF NOT EXISTS runs (id INTEGER PRIMARY KEY, name TEXT NOT NULL,"                 \
    " file TEXT NOT NULL, seal TEXT NOT NULL)"

/* Records a run that has ended, unless it could not be sealed. `name` is "baseline", "row-R-case-N"
 * or that and "-shortened", and is the same for each attempt. */
void bench_runs_add(Campaign *campaign, const char *name, const Evidence *run);

/* Whether the campaign has that table. The earliest evidence does not. */
bool bench_runs_are_listed(Sql *sql);

/* Adds a flaw for runs that are missing, altered or not the campaign's own, and for a requirement
 * whose first breach does not come again when its run is run again. Returns how many are in order.
 */
int64_t bench_runs_check(Store *campaign, Flaws *flaws);
