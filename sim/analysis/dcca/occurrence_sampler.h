/* Runs in which one fault occurs once, each reduced to a few numbers by which runs are compared. */
#pragma once

#include "sim/analysis/dcca/moment_walk.h"

/* `traffic` and `wiring` say what happened in which order, and nothing of times, places or speeds.
 * Each is a sum over the pairs of events that follow each other at one train, block, crossing or
 * wire. So it ignores how events at different places interleave, and the same swap of two events
 * changes it by the same amount in any run. */
typedef struct {
    Occurrence occurrence;
    uint64_t traffic; /* of trains, barriers, the direction and the findings */
    uint64_t wiring;  /* of the changes on wires */
    uint64_t digest;
    uint64_t traffic_events;
    uint64_t traffic_us; /* the sum of their times */
    int64_t last_event_us;
    uint32_t cost; /* 1, or more for a run that is far longer than the fault-free one */
} OccurrenceSample;

/* Times of the fault-free run, in order and each once. */
typedef struct {
    int64_t *at_us;
    uint32_t count;
} Instants;

typedef struct {
    MomentWalk walk; /* its engine stands at the end of the latest run */
    uint32_t member;
    OccurrenceSample fault_free;
    uint32_t *fault_free_counts; /* findings, by rule */
    MonitorSummary fault_free_summary;
    int64_t fault_free_end_us;
    uint64_t fault_free_steps;
    Instants instants; /* of all events */
    Instants own;      /* of those at the fault's component */

    OccurrenceSample sample; /* being taken */
    uint32_t *previous;      /* the last event at each wire, then at each entity */
    size_t previous_size;
    bool listing; /* the instants */

    /* Of the fault-free run, so that no run repeats much of it. */
    char *snapshots;
    size_t snapshot_size;
    int64_t *snapshot_times_us;
    uint32_t snapshot_count;
} OccurrenceSampler;

/* Makes the fault-free run. The sampler must not move afterwards. */
void occurrence_sampler_open(OccurrenceSampler *self, const Problem *problem, uint32_t member);
void occurrence_sampler_close(OccurrenceSampler *self);

/* The run is just what a script with these two times gives. */
OccurrenceSample occurrence_sampler_run(OccurrenceSampler *self, Occurrence occurrence);
