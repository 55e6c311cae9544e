/* What a row of a campaign on a bench says beyond one from a desk, from its cases in the evidence.
 */
#pragma once

#include "sim/analysis/fmea/rows/worksheet.h"
#include "sim/evidence/bench_cases.h"

/* Adds the row to the table `bench_rows`, and to `reason` whose hazards it has and which
 * requirements were broken. Returns the follow-up that this calls for at least. */
FollowUp bench_row_write(const Worksheet *worksheet, Sql *sql, Phrase *reason);
