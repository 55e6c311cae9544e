/* A stretch of a run's record, on its way from the engine's thread to the disk. */
#pragma once

#include "sim/breach/breach_report.h"
#include "sim/breach/watch_mark.h"
#include "sim/wording/finding_report.h"

/* Outputs of a controller that is outside. With the operator's orders, these are all that a run
 * takes from the world, so they are what it takes to run it again. */
typedef struct {
    uint64_t step; /* how many the engine had taken */
    int64_t at_us;
    uint32_t controller;
    bool is_scan;           /* a lock-step device's answer, rather than news from a Modbus device */
    int64_t wake_us;        /* of a scan */
    const uint16_t *values; /* by slot, up to the controller's first field wire */
} Stimulus;

typedef enum {
    RUN_NOTE_ORDER,   /* an operator's order to the railway */
    RUN_NOTE_PACE,    /* an operator's pause, step, change of speed or the like */
    RUN_NOTE_BENCH,   /* a device came up, was lost or was cut off; or an overrun */
    RUN_NOTE_WARNING, /* anything else that the user should know */
} RunNoteKind;

typedef struct {
    uint64_t step;
    int64_t at_us;
    uint64_t stimulus_count; /* recorded before it */
    int64_t utc_us;
    RunNoteKind kind;
    char source[NAME_SIZE]; /* "ctl", "window", "script", or a device */
    char text[640];
    const char *refusal; /* a constant text, or NULL if it was carried out */
} RunNote;

enum { BATCH_EVENTS = 32768, BATCH_STIMULI = 4096, BATCH_FINDING_REPORTS = 256, BATCH_NOTES = 256 };
enum { BATCH_VALUES = 2 * CONTROLLER_MAX_SLOTS, BATCH_WATCH_MARKS = 4096, BATCH_BREACHES = 64 };

typedef struct {
    uint32_t event_count;
    uint32_t stimulus_count;
    uint32_t finding_report_count;
    uint32_t note_count;
    uint32_t value_count;
    uint32_t watch_mark_count;
    uint32_t breach_count;
    Event events[BATCH_EVENTS];
    Stimulus stimuli[BATCH_STIMULI];
    uint16_t values[BATCH_VALUES]; /* of the stimuli */
    FindingReport finding_reports[BATCH_FINDING_REPORTS];
    RunNote notes[BATCH_NOTES];
    WatchMark watch_marks[BATCH_WATCH_MARKS];
    BreachReport breaches[BATCH_BREACHES];
} RecordBatch;
