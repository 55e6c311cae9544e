/* Simplifies the run that a search came upon into one that people can follow, and a bench repeat.
 */
#pragma once

#include "sim/analysis/dcca/moment_walk.h"

/* How far to each side a change is tried out. */
#define SCHEDULE_REACH_US (1024 * WALK_EDGE_US)

typedef struct {
    int64_t hazard_us; /* when the hazard is found */
    int64_t margin_us; /* by how much any one change may come early or late; NEVER without any */
    int64_t end_us;    /* a time to stop at, soon after the hazard and clear of other ones */
} WitnessTiming;

/* The faults that come in it. */
FaultSet schedule_faults(const FaultSchedule *self);

/* When the fault first comes, or NEVER. */
int64_t schedule_onset_us(const FaultSchedule *self, uint32_t member);

/* Whether a run with it as its script reaches the hazard, with no order refused. */
bool schedule_reaches(const FaultSchedule *self, MomentWalk *walk);

/* These two take a schedule that reaches the hazard, and leave it so. */

/* Leaves out the changes that are not needed. */
void schedule_trim(FaultSchedule *self, MomentWalk *walk);

/* Moves each change to a round time well inside the window in which it leads to the hazard. */
WitnessTiming schedule_centre(FaultSchedule *self, MomentWalk *walk);
