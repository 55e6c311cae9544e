/* Single runs on a bench, for a campaign that nobody is watching. */
#pragma once

#include "sim/analysis/fmea/device/trace_recorder.h"
#include "sim/analysis/fmea/study.h"
#include "sim/evidence/bench_cases.h"

typedef struct {
    const FmeaPlan *plan;
    const Bench *bench;
    const TextFile *bench_file;
    const BenchRequirements *requirements;
    double speed;       /* 0 for as fast as possible */
    const char *folder; /* for each run's own evidence */
    Campaign *campaign; /* which lists them */
    int64_t reset_us; /* by the wall clock: since when the devices have been held in reset, or 0 */
} BenchRunner;

typedef struct {
    CasePlace place;
    const char *name;
    bool shortened;          /* the devices' rests are left out; it takes a recorder */
    TraceRecorder *recorder; /* or NULL; the next two are as for trace_recorder_begin */
    DeviceTrace *trace;
    AnswerTable *answers;
    const TraceLeg *repeats; /* or NULL; this and the next are as for trace_recorder_repeat */
    int64_t offset_us;
    int64_t slowest_us; /* that the devices have been seen to answer, or 0 if that is not known */

    /* What came of it */
    int64_t bench_us; /* simulated time that was not left out */
    bool breached;    /* a device broke a requirement, now or in an earlier attempt */
} BenchRun;

/* Runs a case from a cold start, with its evidence in the folder under a new name that starts with
 * the run's. Adds its breaches to the campaign. If it is spoiled, the observation keeps only the
 * hazards that the bench is not to blame for. */
void bench_runner_run(BenchRunner *self, const CaseRunner *case_runner,
                      const FaultPresence presences[CASE_FAULTS], BenchRun *run,
                      Observation *observation);

/* Resets the controllers, by a cold start and the operator's restart, and watches the empty line
 * for a moment. False, with the reason, unless every device answers and all is at rest. */
bool bench_runner_is_healthy(BenchRunner *self, char why[REASON_BYTES]);

/* The wall-clock time for that check and a run of this length. */
double bench_runner_cost_s(const BenchRunner *self, int64_t length_us);

/* The same for a shortened run with that trace, whose first legs are known, and for the check if
 * it needs one. */
double bench_runner_shortened_cost_s(const BenchRunner *self, const DeviceTrace *trace,
                                     uint32_t known_legs);

/* Whether every controller has `run` wired, so that it remembers nothing from the run before. */
bool bench_runner_starts_cold(const BenchRunner *self);

/* The most simulated time that a sound link adds to an answer; 0 in lock-step. */
int64_t bench_runner_link_us(const BenchRunner *self);
