/* Runs tests on the controller that a harness has in hand, under one judge, and keeps what came of
 * the latest. */
#pragma once

#include "sim/analysis/conform/driver/test_driver.h"
#include "sim/analysis/conform/test_script.h"
#include "sim/evidence/io_record.h"
#include "sim/harness/harness.h"

/* A controller in hand, and what it is held to. */
typedef struct {
    Harness *harness;
    const HeldController *held;
    const RequirementSet *set;
    const JudgePlan *judging;
    int64_t hold_us; /* as in TestPlanOptions */
    /* Called with every read, so it must be cheap. May be NULL. */
    void (*tick)(void *context);
    void *context;
} TestSubject;

/* Work ends with whichever comes first. */
typedef struct {
    int64_t wall_us; /* on the monotonic clock, or NEVER */
    uint64_t scans;  /* as the harness counts them, or UINT64_MAX */
} WorkLimit;

bool work_limit_reached(WorkLimit self, const HeldController *held);

#define STOP_AT_NONE NO_INDEX
#define STOP_AT_ANY (NO_INDEX - 1)

typedef struct {
    DescribedBreach breach;
    uint32_t line;   /* of the script, during which it was found */
    int64_t told_us; /* the time of the read with which it was */
} FoundBreach;

/* It must not move once it is open. */
typedef struct {
    const TestSubject *subject;
    Judge *judge;
    TestDriver *driver;
    WorkLimit limit;  /* these two may be changed between scripts */
    uint32_t stop_at; /* the requirement whose breach ends the run, or one of the above */
    bool ended;       /* by one of those, or by trouble; nothing more can be run */

    int64_t now_us; /* of the latest read or input */

    /* Of the latest script */
    IoRecord record;
    FoundBreach *breaches; /* the first certain one of each requirement */
    uint32_t breach_count;
    bool *doubted; /* by requirement */
    bool stalled;
    int64_t unwatched_since_us;
    uint32_t line;
    IoRecord earlier_record; /* of the script before */
} JudgedRun;

void judged_run_open(JudgedRun *self, const TestSubject *subject, WorkLimit limit,
                     uint32_t stop_at);

/* False if the run ended first. A breach is kept only once the device has shown that it lives. */
bool judged_run_script(JudgedRun *self, const TestScript *script);

/* Waits until the device has shown that its program runs. False if trouble comes first. */
bool judged_run_prove_life(JudgedRun *self);

void judged_run_close(JudgedRun *self);
