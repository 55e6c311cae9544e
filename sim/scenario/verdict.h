/* Holds a finished run against what its scenario expects. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/scenario/scenario.h"

typedef enum { VERDICT_PASS, VERDICT_FAIL, VERDICT_INCONCLUSIVE } Verdict;

extern const char *const VERDICT_NAMES[];

/* A word that is no verdict says nothing, and so is inconclusive. */
Verdict verdict_named(const char *name);

enum { MAX_REASONS = 32, REASON_BYTES = 512 };

typedef struct {
    Verdict verdict;
    /* Why it is no pass; the first ones, if there are more. */
    char reasons[MAX_REASONS][REASON_BYTES];
    uint32_t reason_count;
} Ruling;

/* Sets the verdict, and adds a reason for it. */
void ruling_add(Ruling *self, Verdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Before the run starts: has the engine keep a timeline, if the verdict depends on where and when
 * each finding is made. */
void verdict_prepare(Engine *engine, const Scenario *scenario, bool any_controller_outside);

/* Runs the scenario to its end with the reference controllers, ready for verdict_decide. The caller
 * destroys the engine. */
Engine *verdict_run_scenario(const Scenario *scenario);

/* `spoiled` says what spoiled the run from outside, or is NULL. A spoiled run is inconclusive,
 * whatever was found. */
void verdict_decide(Ruling *self, const Scenario *scenario, const Engine *engine,
                    const char *spoiled);
