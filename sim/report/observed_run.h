/* A run made once more, with what a report needs to explain it: its history, its coverage, and its
 * violations, gathered into incidents. */
#pragma once

#include "sim/evidence/replay.h"
#include "sim/report/run_coverage.h"
#include "sim/scenario/excuse.h"

enum { INCIDENT_FINDINGS = 8, FIRST_INCIDENTS = 40, MOST_INCIDENTS = 60 };

/* The violations that began at one place and instant. */
typedef struct {
    FindingReport findings[INCIDENT_FINDINGS];
    int64_t ids[INCIDENT_FINDINGS]; /* as in the table `findings` */
    uint32_t count;
} Incident;

/* It must not move. */
typedef struct {
    Replay replay; /* without a record, only its scenario and engine are used */
    History history;
    RunCoverage coverage;
    RecentEvents recent_events;
    Incident *incidents; /* the first ones, and after those the first of each invariant */
    uint32_t incident_count;
    int64_t finding_count;
    int64_t recorded_findings; /* later ones are left out */
    Excuse *excuses;           /* by finding; NULL if its rule alone says whether it is expected */
    bool listening;
} ObservedRun;

/* From a run's evidence, which must have been reproduced. NULL after a failure. */
ObservedRun *observed_run_of_record(Store *store, Diagnostic *diagnostic);

/* From a scenario's text, under that revision and with every controller emulated; with
 * `fault_free`, its faults stay dormant. NULL after a failure. */
ObservedRun *observed_run_of_scenario(const char *name, const char *text, uint32_t revision,
                                      bool fault_free, Diagnostic *diagnostic);

/* Whether the scenario expects the finding with that id, which is of that rule. */
bool observed_run_excuses(const ObservedRun *self, int64_t id, uint32_t rule);

/* Accepts NULL. */
void observed_run_destroy(ObservedRun *self);

static inline const Scenario *observed_run_scenario(const ObservedRun *self) {
    return &self->replay.scenario;
}
