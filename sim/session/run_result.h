/* What a run came to, as plain figures with its verdict. */
#pragma once

#include "sim/session/run_findings.h"
#include "sim/session/session.h"

typedef struct {
    const char *id;
    BodyPhase phase;
    int64_t departed_us; /* or NEVER, as is the next */
    int64_t arrived_us;
    double front_m;
} TrainResult;

/* A distribution of durations. */
typedef struct {
    uint64_t samples;
    int64_t median_us;
    int64_t p99_us;
    int64_t max_us;
} DurationSummary;

typedef struct {
    const char *name;
    uint64_t exchanges;
    uint64_t failures;
    uint64_t missed_periods;
    DurationSummary round_trip;
    int64_t longest_unseen_us; /* the longest lapse that could have gone unseen */
    uint64_t stalls;
} DeviceResult;

typedef struct {
    DeviceResult *devices;
    uint32_t device_count;     /* 0 for a run with no bench */
    uint32_t least_watched;    /* of those, or NO_INDEX */
    int64_t longest_unseen_us; /* at any of them */
    DurationSummary lateness;  /* of the engine's waking */
    uint32_t overruns;
    uint32_t overrun_budget;
    uint32_t pauses; /* this and the next are as in Session */
    bool off_speed;
} BenchResult;

typedef struct {
    const Ruling *ruling;
    const Scenario *scenario;
    const RunFindings *findings;
    const UntestedList *untested;

    uint64_t seed;
    uint64_t digest;
    uint64_t events;
    uint64_t steps;
    int64_t ended_us;
    uint32_t interventions;

    TrainResult *trains; /* one for each of the layout's */
    uint32_t arrived_count;
    const FaultState *faults; /* one for each that the layout has in use */
    uint32_t alarms;          /* bit set of those that were raised */
    int64_t safe_state_us;    /* when the line first entered it, or NEVER */
    bool in_safe_state;       /* at the end */
    WorstReaction worst_reaction;

    BenchResult bench;
    const BreachList *breaches;
    RequirementResults requirements;
    const char *evidence_path; /* NULL if it was not recorded */
    const char *seal;          /* NULL if there is none */
} RunResult;

/* For a session that has ended, and has announced to `findings`. Both must outlive it. */
RunResult run_result_of(const Session *session, const RunFindings *findings);

void run_result_release(RunResult *self);
