/* How much testing each controller gets. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"

/* One of the two is set. A count of scans gives the same tests on any computer. */
typedef struct {
    int64_t wall_us; /* or NEVER */
    uint64_t scans;  /* or 0 */
} TestBudget;

/* The arrays are by controller, and they are tested in that order. */
typedef struct {
    const Layout *layout;
    const Bench *bench;
    const bool *tested;
    uint64_t *scans; /* that each has had; 0 before its turn */
    int64_t
        ends_us; /* when the user's budget ends, on the monotonic clock; NEVER for the default */
} BudgetPlan;

/* For the controller whose turn has come. */
TestBudget test_budget_for(const BudgetPlan *plan, uint32_t controller);
