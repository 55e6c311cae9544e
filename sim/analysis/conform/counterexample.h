/* How a controller broke a requirement: as it was first seen, and then as short as it could be made
 * on the device. */
#pragma once

#include "sim/analysis/conform/io_timeline.h"
#include "sim/analysis/conform/judged_run.h"

typedef enum { RECURRENCE_NOT_TRIED, RECURRENCE_SEEN, RECURRENCE_NOT_SEEN } Recurrence;

typedef struct {
    /* When it was caught */
    const char *stage;
    uint32_t tests;    /* so far, with this one */
    int64_t caught_us; /* since the controller's first test began, by its own clock */
    uint32_t first_steps;
    uint32_t history_end; /* where its test begins in the history, or NO_INDEX */

    TestScript script;
    DescribedBreach breach;
    IoRecord record; /* in which a new judge finds that breach; empty if there is none such */
    Recurrence recurrence;
    const char *remark; /* on the shrinking, or NULL */

    /* Once it is concluded */
    IoTimeline timeline;
    char *replay; /* the text of its replay file */
    char *path;   /* where that has been written, or NULL */
} Counterexample;

/* The tests that a controller has had. */
typedef struct {
    TestScript script;
    int64_t *clocks_us; /* by line: when its test began */
} TestHistory;

/* Returns the line at which the test begins, or NO_INDEX once the history is too long to keep. */
uint32_t test_history_add(TestHistory *self, const TestScript *test);

void test_history_release(TestHistory *self);

/* From the run's latest script, which is `test`. The caller fills in when it was caught. */
Counterexample *counterexample_new(const JudgedRun *run, const TestScript *test,
                                   const FoundBreach *found);

/* Runs it again, and shrinks it, within the limit. In virtual time the controller's clock is left
 * wherever the last trial ended. */
void counterexample_shrink(Counterexample *self, const TestSubject *subject,
                           const TestHistory *history, WorkLimit limit);

void counterexample_conclude(Counterexample *self, const TestSubject *subject);

/* Its script's lines but the first cold start. */
static inline uint32_t counterexample_steps(const Counterexample *self) {
    return self->script.count - 1;
}

/* Accepts NULL. */
void counterexample_destroy(Counterexample *self);
