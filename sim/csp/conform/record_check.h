/* Checks a recorded run against the block's specification, by replaying it. */
#pragma once

#include "sim/csp/conform/block_follower.h"
#include "sim/evidence/replay.h"

typedef struct RecordedBlock RecordedBlock;

typedef struct {
    Replay replay;
    bool is_flawed;        /* the evidence does not verify */
    bool has_doubts;       /* the run itself found something that it put down to the bench */
    RecordedBlock *blocks; /* by block, while the run is replayed */
} RecordCheck;

/* `version` is this program's. `self` must not move. After a failure it is empty. */
bool record_check_open(RecordCheck *self, const char *path, const char *version,
                       Diagnostic *diagnostic);

/* Takes each follower's block through the run, and leaves the result with the follower. */
void record_check_run(RecordCheck *self, BlockFollower *followers, uint32_t count);

void record_check_release(RecordCheck *self);
