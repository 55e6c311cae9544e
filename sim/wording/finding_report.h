/* The full report of a finding: what, where and when, the faults, and what led up to it. */
#pragma once

#include "plant/core/plant.h"
#include "sim/hazard/rules.h"

enum {
    FINDING_REPORT_FAULTS = 64,
    FINDING_REPORT_LEAD_UP = 12,
    SENTENCE_SIZE = 1024,
    RECENT_EVENTS_SIZE = 8192,
};

/* The latest events of a run. All zero is empty. */
typedef struct {
    Event events[RECENT_EVENTS_SIZE];
    uint64_t count;
} RecentEvents;

static inline void recent_events_add(RecentEvents *self, const Event *event) {
    self->events[self->count++ % RECENT_EVENTS_SIZE] = *event;
}

typedef struct {
    uint32_t items[FINDING_REPORT_FAULTS];
    uint32_t count;
    uint32_t omitted; /* those that did not fit */
} RankedFaults;

typedef struct {
    Finding finding;
    double at_m; /* where its train's front was when it was found; NAN if it has no train */
    char sentence[SENTENCE_SIZE];
    RankedFaults active;  /* present at some time between its beginning and its being found */
    RankedFaults earlier; /* had made a difference, and had ended before it began */
    RankedFaults ranked;  /* those of both lists; in all three, those that bear on it come first */
    Event lead_up[FINDING_REPORT_LEAD_UP]; /* the last events that bear on it, oldest first */
    uint32_t lead_up_count;
    uint64_t event_count; /* of the run so far */
    bool doubtful;        /* bench trouble may have caused it, so nobody is blamed */
} FindingReport;

/* Writes the report of a finding that has just been made. */
void finding_report_write(FindingReport *self, const Finding *finding, const Plant *plant,
                          const Rulebook *rulebook, const RecentEvents *recent_events);
