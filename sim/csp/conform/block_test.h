/* Drives a block controller through its specification. */
#pragma once

#include "sim/csp/conform/block_follower.h"
#include "sim/harness/harness.h"

typedef struct {
    const Layout *layout;
    const Bench *bench;
    int64_t reaction_us; /* that a controller has to answer */
    double tolerance;    /* on its timers, as a fraction */
    int64_t hold_us;     /* that an answer must stand, */
    uint64_t hold_scans; /* or for so many scans in virtual time, if those come first */
    bool pairs;          /* every input after every other */
    bool faults;         /* a dark lamp, and each cause of the safe state */
    int64_t ends_us;     /* by the wall clock: after this no further fault is tried; or NEVER */
} BlockTestPlan;

/* Fails unless enough of the block's points are wired for a test. */
bool block_test_check_wiring(const Layout *layout, const Bench *bench, uint32_t block, Reason *why);

/* About how long it takes with a sound controller in real time. */
int64_t block_test_length_us(const BlockTestPlan *plan, const HeldController *held);

/* Tests the follower's block, which the harness has in hand, and leaves the result with the
 * follower. */
void block_test_run(const BlockTestPlan *plan, Harness *harness, const HeldController *held,
                    BlockFollower *follower);
