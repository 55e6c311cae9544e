/* What happened in one run, as much as an FMEA needs; the same at a desk and on a bench. */
#pragma once

#include "sim/scenario/verdict.h"

enum { CASE_FAULTS = 2 };

/* The first finding of its kind. */
typedef struct {
    Finding finding;
    bool caught_out; /* a signal was passed that had gone to stop too late to brake for */
    bool shown_safe; /* the operator's indications positively showed the place as safe */
    bool permissive; /* a signal promised more than was due */
} ObservedFinding;

/* The first difference that a fault made. */
typedef struct {
    int64_t at_us; /* or NEVER */
    uint32_t wire; /* NO_INDEX unless it changed what a wire carries */
    uint16_t carried;
    uint16_t due;
} Activation;

typedef struct {
    int64_t arrived_us;
    uint32_t signals_passed;
} TrainJourney;

/* All zero is empty. It is used for run after run of one railway. */
typedef struct {
    const Engine *engine; /* while it is being recorded */
    uint32_t faults[CASE_FAULTS];
    Activation activations[CASE_FAULTS];
    uint32_t just_activated; /* by the latest event: an index into those, or NO_INDEX */

    uint32_t finding_count;
    ObservedFinding *findings;
    Event *events;
    size_t event_count;
    size_t event_room;

    /* Known at the end. */
    uint32_t *counts;       /* findings, by rule */
    TrainJourney *journeys; /* by train */
    MonitorSummary tally;
    uint64_t digest;
    int64_t ended_us;
    char trouble[REASON_BYTES]; /* why the run says nothing for certain, or empty */
} Observation;

/* Before the engine starts. `faults` are those to be watched, or NO_INDEX. */
void observation_begin(Observation *self, const Engine *engine, const uint32_t faults[CASE_FAULTS]);

/* For an EngineHost, whose context is the observation. */
void observation_event(void *context, const Event *event);
void observation_finding(void *context, const Finding *finding);

/* `spoiled` is as for verdict_decide. */
void observation_end(Observation *self, const Scenario *scenario, const char *spoiled);

/* Goes through the events of two runs together, in order of time. */
typedef struct {
    const Observation *observation;
    const Observation *baseline;
    size_t own; /* how many of each have been given */
    size_t base;
} ObservationMerge;

/* NULL after the last. */
static inline const Event *observation_merge_next(ObservationMerge *self, bool *in_baseline) {
    const Event *own = &self->observation->events[self->own];
    const Event *base = &self->baseline->events[self->base];
    const bool has_own = self->own < self->observation->event_count;
    *in_baseline =
        self->base < self->baseline->event_count && (!has_own || base->at_us < own->at_us);
    self->base += *in_baseline;
    self->own += has_own && !*in_baseline;
    return *in_baseline ? base : (has_own ? own : NULL);
}

void observation_release(Observation *self);
