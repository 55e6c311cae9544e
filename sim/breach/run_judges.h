/* The judges of one run: one for each controller that is outside. A live run and `verify` drive
 * them alike. They stand beside the engine, and change nothing in it. Times are simulated. */
#pragma once

#include "sim/benchfile/controller_requirements.h"
#include "sim/breach/breach_report.h"
#include "sim/breach/watch_mark.h"
#include "sim/scenario/verdict.h"

typedef struct RunJudges RunJudges;

/* Hears of each breach that is kept, as it is found. `breach` may be NULL. */
typedef struct {
    void *context;
    void (*breach)(void *context, const BreachReport *report);
} RunJudgesHost;

/* The first two must outlive it. */
RunJudges *run_judges_new(const BenchRequirements *requirements, const Bench *bench,
                          RunJudgesHost host);

/* Accepts NULL. */
void run_judges_destroy(RunJudges *self);

/* Notes a controller's inputs as they were handed to its device, or its outputs as the device gave
 * them; by slot. False if too many are waiting to be judged. */
bool run_judges_note(RunJudges *self, uint32_t controller, Flow flow, int64_t at_us,
                     const uint16_t *values);

void run_judges_mark(RunJudges *self, const WatchMark *mark);

/* Judges a device's controllers by all that lies before that time. */
void run_judges_until(RunJudges *self, uint32_t device, int64_t until_us);

/* See judge_feed_is_busy. */
bool run_judges_are_busy(const RunJudges *self, uint32_t device);

/* For a run that has come to its own end with every device in lock-step: the time before which
 * nothing more would have changed. A lapse that is open is let run until then. */
int64_t run_judges_standstill_us(const Engine *engine);

const BreachList *run_judges_breaches(const RunJudges *self);

/* What came of one requirement of one controller. One that may have been broken has not held. */
typedef struct {
    uint32_t controller;
    const char *device;
    const Requirement *requirement;
    RequirementTally tally;
    bool lacks_points;                /* some that it reads are not wired */
    char remark[BREACH_MESSAGE_SIZE]; /* why it is waived, or what it lacked; may be empty */
} RequirementResult;

typedef struct {
    RequirementResult *items; /* by controller, and then as in its files */
    uint32_t count;
} RequirementResults;

/* Free the items. */
RequirementResults run_judges_results(const RunJudges *self);

/* Fails the run for a safety breach, and keeps it from passing for a doubtful one. An inconclusive
 * ruling must be one of doubt alone: a spoiled run stays as it is, and is not for this. */
void run_judges_rule(const RunJudges *self, Ruling *ruling);
