/* Single runs on a bench, for a campaign that nobody is watching. */
#pragma once

#include "sim/analysis/fmea/study.h"
#include "sim/benchfile/controller_requirements.h"

typedef struct {
    const FmeaPlan *plan;
    const Bench *bench;
    const TextFile *bench_file;
    const BenchRequirements *requirements;
    double speed;       /* 0 for as fast as possible */
    const char *folder; /* for each run's own evidence */
    Campaign *campaign; /* which lists them */
} BenchRunner;

/* Runs a case from a cold start, with its evidence in the folder under a new name that starts with
 * `stem`. If it is spoiled, the observation keeps only the hazards that the bench is not to blame
 * for. */
void bench_runner_run(const BenchRunner *self, const CaseRunner *case_runner,
                      const FaultPresence presences[CASE_FAULTS], const char *stem,
                      Observation *observation);

/* Resets the controllers, by a cold start and the operator's restart, and watches the empty line
 * for a moment. False, with the reason, unless every device answers and all is at rest. */
bool bench_runner_is_healthy(const BenchRunner *self, char why[REASON_BYTES]);

/* The wall-clock time for that check and a run of this length. */
double bench_runner_cost_s(const BenchRunner *self, int64_t length_us);
