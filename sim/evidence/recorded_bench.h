/* Rebuilds a bench, and what its controllers were judged by, from the table `sources` of a run or a
 * campaign. No file is read. */
#pragma once

#include "sim/benchfile/controller_requirements.h"
#include "sim/evidence/sql.h"

/* All zero is empty. */
typedef struct {
    TextFile file;
    Bench bench; /* with no devices for a record that was made at a desk */
    BenchRequirements requirements;
} RecordedBench;

/* Reads all but the requirements. Release it in any case. */
bool recorded_bench_read(RecordedBench *self, Sql *sql, const Layout *layout,
                         Diagnostic *diagnostic);

/* Then reads those too. `also` is as in RequirementsRequest. The layout must outlive them. */
bool recorded_bench_read_requirements(RecordedBench *self, Sql *sql, const Layout *layout,
                                      int64_t reaction_us, const bool *also,
                                      Diagnostic *diagnostic);

void recorded_bench_release(RecordedBench *self);

/* Writes what recorded_bench_read_requirements needs into the table `sources`. */
void recorded_bench_write_requirements(Sql *sql, const BenchRequirements *requirements);
