/* Drives a block controller through its specification. */
#pragma once

#include "sim/csp/conform/block_follower.h"
#include "sim/csp/conform/harness.h"

typedef struct {
    int64_t reaction_us; /* that a controller has to answer */
    int64_t hold_us;     /* that an answer must stand; 0 for the default */
    bool pairs;          /* every input after every other, also by the wall clock */
} BlockTestPlan;

/* Fails unless enough of the block's points are wired for a test. */
bool block_test_check_wiring(const Layout *layout, const Bench *bench, uint32_t block, Reason *why);

/* Tests the follower's block, and leaves the result with the follower. */
void block_test_run(Harness *harness, BlockFollower *follower, BlockTestPlan plan);
