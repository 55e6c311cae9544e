/* What a conformance test has found out about one controller. */
#pragma once

#include "sim/analysis/conform/counterexample.h"
#include "sim/analysis/conform/plan/test_plan.h"
#include "sim/scenario/verdict.h"

typedef struct {
    char *text; /* as its file has it */
    RequirementTally tally;
} RuleResult;

typedef struct {
    const Requirement *requirement;
    RequirementStatus status;
    RequirementTally tally;
    RuleResult *rules;
    const char *waiver; /* the reason, or NULL */
    char *unwired;      /* the points that it reads and that are not wired, or NULL */
    bool needed;        /* a pass needs a demand on it */
    bool doubted;       /* a stall may have hidden a breach, each time that the test was run */
    bool unproven;      /* it seemed broken, but the device was not seen to be alive afterwards */
    Counterexample *counterexample; /* if it is broken */
} RequirementResult;

typedef struct {
    uint32_t planned; /* tests; none of STAGE_RANDOM */
    uint32_t run;
    int64_t left_us; /* about how long the rest would take, by the wall clock */
} StageResult;

typedef struct {
    const char *name;
    const char *kind;
    const char *device; /* its name, or "emulated" */
    uint32_t number;
    /* The one that was tested for it, or NULL. All that follows is then that one's. */
    const char *same_as;

    Verdict verdict;
    TextList reasons; /* unless it passes */
    TextList notes;
    RequirementResult *requirements;
    uint32_t requirement_count;

    bool real_time;
    int64_t gap_us;
    uint32_t tests;      /* that were run, to their end or to a breach; repeats do not count */
    uint32_t repeated;   /* tests that were run again after a stall */
    uint64_t scans;      /* in virtual time */
    int64_t bench_us;    /* that those took, by the controller's clock */
    int64_t planning_us; /* by the wall clock */
    StageResult stages[TEST_STAGE_COUNT];
    uint32_t state_count;
    uint32_t input_class_count;
    bool states_cut;
    bool is_guaranteed; /* the tests of transitions cover every state, and were all run */
    char *guarantee;    /* what the tests of transitions have shown, and under which assumption */
    char *left;         /* what a longer budget would add, or NULL */
} ControllerResult;

/* Begins with every requirement waived or not tested, and no verdict yet. */
void controller_result_begin(ControllerResult *self, const RequirementSet *set,
                             const JudgePlan *judging);

/* Takes what the judge has found. Counterexamples and doubts must be in place. */
void controller_result_take_tallies(ControllerResult *self, const Judge *judge);

/* A failure outweighs whatever is inconclusive. */
void controller_result_add_reason(ControllerResult *self, Verdict verdict, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Gives the reasons that follow from its requirements. Without `needs_all`, one that was never
 * demanded is none. */
void controller_result_judge(ControllerResult *self, bool needs_all);

/* Puts `guarantee` and `left` into words. */
void controller_result_describe_coverage(ControllerResult *self);

/* Why a requirement is neither held nor broken, or was tested only in part; or NULL. It lasts as
 * long as `text`. */
const char *requirement_result_remark(const RequirementResult *self, char text[REASON_BYTES]);

void controller_result_release(ControllerResult *self);

Verdict verdict_worse(Verdict a, Verdict b);
