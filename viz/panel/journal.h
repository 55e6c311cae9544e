/* What has happened so far, in the forms that the panel shows. In a replay it holds the whole run,
 * and the panel leaves out whatever is later than its frame. */
#pragma once

#include "plant/core/event.h"
#include "plant/track/layout.h"
#include "viz/panel/status.h"

/* A line of the log: an event, or a log message. */
typedef struct {
    Event event; /* of a log message: its time, its LogMessageKind, and its entity as subject */
    char *text;  /* of a log message; NULL for an event */
} LogEntry;

typedef struct {
    int64_t at_us;
    uint32_t invariant; /* in `invariants` */
    uint32_t entity;
    double at_m; /* NAN if it has no place */
    char *text;
    bool acknowledged;
    ClosestFaults closest;
} Violation;

/* The first time that a controller broke one of its requirements. */
typedef struct {
    int64_t at_us;
    uint32_t controller;
    bool fails; /* the run */
    char *name;
    char *text;
} BrokenRequirement;

/* A part of a train's run at one acceleration. */
typedef struct {
    uint32_t body;
    int64_t from_us; /* NEVER: there is no such segment */
    int64_t to_us;
    double from_m;
    double to_m;
    double from_speed_mps;
} DiagramSegment;

/* A growing array. */
#define SERIES(Item)                                                                               \
    struct {                                                                                       \
        Item *items;                                                                               \
        size_t count;                                                                              \
        size_t capacity;                                                                           \
    }

typedef struct {
    const Layout *layout;
    size_t limit; /* on entries, segments and onsets: at it, the older half is dropped */

    SERIES(LogEntry) entries;        /* by time */
    SERIES(DiagramSegment) segments; /* by their ends */
    SERIES(Event) onsets;            /* of faults, by time */
    SERIES(Violation) violations;    /* in the order of their announcement; never dropped */
    SERIES(BrokenRequirement) broken_requirements; /* likewise */
    SERIES(char *) invariants;
    DiagramSegment *open; /* by body: the segment that it is on */
    uint64_t missed;      /* events and log messages that did not get here */

    bool has_verdict;
    ViewVerdict verdict;
    const char *verdict_detail;
} Journal;

/* False if out of memory; the journal must be released either way. */
bool journal_init(Journal *self, const Layout *layout, size_t limit);

void journal_release(Journal *self);

/* Whether the journal has any use for the event. */
bool journal_wants(const Layout *layout, const Event *event);

/* The index of an invariant, which is added if it is new. NO_INDEX if out of memory. */
uint32_t journal_invariant(Journal *self, const char *id);

/* Events must come in order of time. */
void journal_add_event(Journal *self, const Event *event);

/* Copies the log message's texts. */
void journal_add_log_message(Journal *self, const LogMessage *log_message);

/* Counts what was lost on the way here, and stops drawing trains' runs across the gap. */
void journal_add_gap(Journal *self, uint64_t missed);

/* How many entries there are up to and including a time. */
size_t journal_entries_until(const Journal *self, int64_t at_us);

/* The time of the first violation or onset of a fault after `at_us`, or with `later` false the last
 * one before it, and its entity. NEVER if there is none. */
int64_t journal_find_incident_us(const Journal *self, int64_t at_us, bool later, uint32_t *entity);

/* Where the train's front is at a time within the segment. */
double diagram_segment_position_m(const DiagramSegment *self, int64_t at_us);
