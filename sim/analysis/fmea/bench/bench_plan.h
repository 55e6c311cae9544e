/* The list of cases for a bench, found by running them all at a desk first. */
#pragma once

#include "sim/analysis/fmea/study.h"

/* Which of a row's cases go on the list, by what they gave at the desk. */
typedef enum {
    PICK_ALL,
    PICK_DISTINCT, /* the worst of each that gave another outcome, criticality or set of hazards */
    PICK_WORST,
    PICK_DEVICE, /* all, but those that hold nothing new for the devices are inferred */
} CasePick;

/* Ends in NULL. */
extern const char *const PICK_NAMES[];

static inline bool case_pick_keeps_all(CasePick pick) {
    return pick == PICK_ALL || pick == PICK_DEVICE;
}

typedef struct {
    FaultCase item;
    int64_t length_us; /* of its run */
    uint64_t sort;     /* cases of one sort are alike, as far as the pick is concerned */
    int64_t rank;
    bool on_device; /* as far as can be foreseen; this and the next are set by the forecast */
    double cost_s;  /* by the wall clock */
} PlannedCase;

typedef struct {
    uint32_t row; /* counted from 0 in the whole campaign */
    PlannedCase *cases;
    uint32_t case_count;
    SearchCoverage coverage;
} PlannedRow;

typedef struct {
    PlannedRow *rows; /* those of the study's shard */
    uint32_t row_count;
    uint64_t case_count;
} BenchPlan;

/* Release it whether or not this succeeds. Fails as inconclusive if it is interrupted. */
bool bench_plan_make(BenchPlan *self, const FmeaStudy *study, CasePick pick,
                     Diagnostic *diagnostic);

void bench_plan_release(BenchPlan *self);

/* The runners for the cases of one row, each opened when it is first needed. All zero but its first
 * two members is empty. It must not be moved. */
typedef struct {
    const FmeaStudy *study;
    uint32_t row;
    CaseRunner runners[2]; /* the second has the primer */
} RowRunners;

/* NULL if it cannot be opened. */
CaseRunner *row_runners_for(RowRunners *self, const FaultCase *item, Diagnostic *diagnostic);

void row_runners_close(RowRunners *self);
