/* What `conform` prints. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/csp/conform/block_follower.h"

typedef struct {
    Contract contract;
    const Layout *layout;
    const Bench *bench; /* NULL for a recorded run */
    BlockFollower *observers;
    uint32_t count;
} Conformance;

/* A failure outweighs trouble with another block. */
Verdict conformance_verdict(const Conformance *self);

void conformance_print(const Conformance *self);
void conformance_print_json(const Conformance *self);
