/* The tests for one controller, generated from its requirements. */
#pragma once

#include "sim/analysis/conform/driver/test_sequence.h"
#include "sim/requirement/judge.h"

/* What a test is for. */
typedef enum {
    STAGE_RULES,        /* each rule, from each state in which it can apply */
    STAGE_TIMERS,       /* just before and just after each deadline, and inputs in between */
    STAGE_VALUES,       /* values within each class, out-of-range ones too */
    STAGE_COUNTERS,     /* wraps, and steps of more than one */
    STAGE_TRANSITIONS,  /* each input class in each state, and then which state it is in */
    STAGE_COMBINATIONS, /* several inputs in one scan */
    STAGE_REPEATS,      /* demands and restarts, hundreds of times */
    STAGE_HOLDS,        /* inputs that stand for long, and clocks that wrap */
    STAGE_RANDOM,
    TEST_STAGE_COUNT
} TestStage;

typedef struct {
    const char *name;    /* one word, for JSON and evidence */
    const char *meaning; /* for the reader */
} TestStageSpec;

extern const TestStageSpec TEST_STAGES[TEST_STAGE_COUNT];

typedef struct {
    TestSequence sequence;
    TestStage stage;
    int64_t length_us; /* as far as it can be foreseen, with its cold start */
} PlannedTest;

typedef struct {
    uint64_t seed;
    bool real_time;
    /* How long an allowed answer stands before the next input, where no timer is at stake. */
    int64_t hold_us;
} TestPlanOptions;

typedef struct TestModel TestModel;

typedef struct {
    PlannedTest *tests; /* in the order in which to run them; none is of STAGE_RANDOM */
    uint32_t count;
    /* By requirement: a pass needs a demand on it. False for one that is waived, or that cannot be
     * tested with the points that are wired, or that does not apply to this controller. */
    bool *needed;

    /* The state machine that the tests of STAGE_TRANSITIONS cover. */
    uint32_t state_count;
    uint32_t input_class_count;
    bool states_cut; /* it has more states than are explored */

    TestModel *model;
} TestPlan;

/* The set and the judge's plan must outlive it. The same arguments give the same plan. */
TestPlan test_plan_make(const RequirementSet *set, const JudgePlan *judging,
                        TestPlanOptions options);

/* A test that demands a requirement even of a device that answers late, for when the planned ones
 * have not. It has no steps if none is known. Release its sequence. */
PlannedTest test_plan_patient(const TestPlan *self, uint32_t requirement);

/* The next random test, of which there is no end. Release its sequence. */
PlannedTest test_plan_random(TestPlan *self);

/* Safe on a zeroed plan. */
void test_plan_release(TestPlan *self);
