/* What `conform` prints. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/csp/conform/block_follower.h"

typedef struct {
    SpecGraph spec;
    const Layout *layout;
    const Bench *bench; /* NULL for a recorded run */
    BlockFollower *followers;
    uint32_t count;
} Conformance;

/* A failure outweighs trouble with another block. */
Verdict conformance_verdict(const Conformance *self);

void conformance_print(const Conformance *self);
void conformance_print_json(const Conformance *self);
