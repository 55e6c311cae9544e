/* Checks a recorded run against the block's specification, by replaying it. */
#pragma once

#include "sim/csp/conform/block_follower.h"
#include "sim/evidence/replay.h"

typedef struct Watch Watch;

typedef struct {
    Replay replay;
    bool is_flawed;  /* the evidence does not verify */
    bool has_doubts; /* the run itself found something that it put down to the bench */
    Watch *watches;  /* by block, while the run is replayed */
} Retrace;

/* `version` is this program's. `self` must not move. After a failure it is empty. */
bool retrace_open(Retrace *self, const char *path, const char *version, Diagnostic *diagnostic);

/* Follows the observers' blocks through the run, and leaves the results with them. */
void retrace_run(Retrace *self, BlockFollower *observers, uint32_t count);

void retrace_release(Retrace *self);
