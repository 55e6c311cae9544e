/* Takes one controller through the tests of its requirements, as far as its budget goes. */
#pragma once

#include "sim/analysis/conform/controller_result.h"
#include "sim/analysis/conform/test_budget.h"
#include "sim/base/work_host.h"

typedef struct {
    uint64_t seed;
    TestBudget budget;
    int64_t spent_us;    /* of a budget by the wall clock, on what was done before */
    int64_t reserved_us; /* and for what is done afterwards */
    bool fail_fast;      /* stop at the first breach */
    bool shrinks;
    const WorkHost *host; /* or NULL */
} RequirementTestOptions;

/* The planned tests in order, and then random ones. Planning is not counted against the
 * budget. The result must have begun. */
void requirement_tests_run(ControllerResult *result, const TestSubject *subject,
                           const RequirementTestOptions *options);

/* In their place, one script. */
void requirement_tests_replay(ControllerResult *result, const TestSubject *subject,
                              const TestScript *script);
