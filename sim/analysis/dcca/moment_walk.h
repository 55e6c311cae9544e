/* An engine that moves from one moment at which a chart may change to the next.
 *
 * The moments are the start; WALK_EDGE_US after and before every event, or halfway between two
 * events that are closer than twice that; and the points of the grid in between. While nothing
 * moves, only every WALK_STILL_STEPS-th point of the grid is one. None falls on an event, so an
 * order at a moment does just what a script's entry for that time does. */
#pragma once

#include "sim/analysis/dcca/problem.h"
#include "sim/engine/fingerprint.h"

/* Wider than the driver's tolerances, within which a look ahead of time is a change in itself. */
#define WALK_EDGE_US (10 * MILLISECOND_US)
#define WALK_STILL_STEPS 10

typedef struct {
    const Problem *problem;
    Engine *engine;
    Fingerprinter fingerprinter;
    bool unattended;   /* no crossing is ever secured by hand */
    bool met_duration; /* since moment_walk_forget, a run was ended by the scenario's duration */
} MomentWalk;

MomentWalk moment_walk_new(const Problem *problem);
void moment_walk_release(MomentWalk *self);

/* With `dated`, states at different times count as different from now on. */
void moment_walk_forget(MomentWalk *self, bool dated);

/* Whether all that counts of one of the problem's faults is whether it is present: its coming and
 * going do nothing of themselves, and nothing reads its chart. */
bool moment_walk_only_presence_counts(const MomentWalk *self, uint32_t member);

/* Begins a run, and stops where the script's entries for time zero have been given. */
void moment_walk_start(MomentWalk *self);

/* Goes on from wherever it is to where the script's entries for that time have been given. */
void moment_walk_to_orders(MomentWalk *self, int64_t at_us);

/* Ends the present instant. */
static inline void moment_walk_judge(MomentWalk *self) {
    engine_run_until(self->engine, engine_now_us(self->engine));
}

/* Goes to the next moment. If there is none, runs to the end and returns false. */
bool moment_walk_on(MomentWalk *self);

/* Likewise, to the last moment before the next event, which may be the present one. */
bool moment_walk_to_eve(MomentWalk *self);

/* Whether the present moment is the last before an event. */
bool moment_walk_at_eve(const MomentWalk *self);

/* Whether the run has reached the problem's hazard. */
bool moment_walk_reached_hazard(const MomentWalk *self);

/* Whether the trains that the hazard's row says it needs have gone, or can no longer get there.
 * Never for a hazard that says nothing, nor for a scenario's own. */
bool moment_walk_hazard_is_out_of_reach(const MomentWalk *self);
