/* For `verify`: judges a recorded run's controllers again, and compares what that finds with the
 * record. */
#pragma once

#include "sim/breach/run_judges.h"
#include "sim/evidence/chain.h"
#include "sim/evidence/recorded_bench.h"
#include "sim/evidence/replay.h"

/* All zero is that of a record in which nobody was judged. */
typedef struct {
    Sql *sql;
    Replay *replay;
    RecordedBench recorded;
    RunJudges *judges;
    int64_t breaches; /* that came out as recorded */
} BreachRerun;

/* Has the replay feed the judges from its next rewind on. `self` must not move. False, with a flaw,
 * if the record cannot be used. Release it in any case. */
bool breach_rerun_open(BreachRerun *self, Sql *sql, Replay *replay, Flaws *flaws);

/* Once the replay has ended. False, with a flaw, unless the record has the same breaches and
 * results; that of a killed run may lack the last of them. */
bool breach_rerun_compare(BreachRerun *self, bool was_killed, Flaws *flaws);

void breach_rerun_release(BreachRerun *self);
