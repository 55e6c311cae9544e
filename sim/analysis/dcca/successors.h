/* The ways in which a run can go on from one moment: which charts to change there. */
#pragma once

#include "sim/analysis/dcca/moment_walk.h"
#include "sim/analysis/dcca/search.h"
#include "sim/analysis/dcca/visited.h"

/* Where a run has come to. */
typedef struct {
    Fingerprint fingerprint;
    uint64_t digest;
} StateKey;

typedef struct {
    FaultSet flips;   /* the charts that it changes */
    StateKey at_once; /* when the moment's instant is over */
    StateKey ahead;   /* at the next moment, if there is an event before that */
    int64_t next_us;  /* NEVER if the run ends first */
} Successor;

typedef struct {
    MomentWalk *walk;
    const SearchTask *task;
    FaultSet plain;     /* faults of which only presence counts, and only where it has an effect */
    FaultSet entangled; /* those that another might hide or undo */

    /* The moment */
    const void *snapshot; /* NULL for the start */
    uint32_t allowance;   /* of spontaneous changes */
    FaultSet present;
    FaultSet permitted;   /* to change */
    FaultSet spontaneous; /* of those; known as far as they were tried */
    bool at_eve;
    bool hazard; /* the last successor reaches it */

    Successor *items; /* the first changes nothing */
    uint32_t count;
    uint32_t room;
    Visited taken;
    uint64_t serial;
} Successors;

/* The walk must outlive it. Set `task` before any other call. */
Successors successors_new(MomentWalk *walk);
void successors_release(Successors *self);

/* Which of the task's faults are present now. */
FaultSet successors_present(const Successors *self);

/* Which of them the search may have come or go now. */
FaultSet successors_permitted(const Successors *self);

/* Finds the successors that change one chart, of those in `worth_trying`. The walk must be where
 * the snapshot was taken, and is left anywhere. */
void successors_open(Successors *self, const void *snapshot, uint32_t allowance,
                     FaultSet worth_trying);

/* Adds the successors that change one chart more than an earlier successor does. */
void successors_widen(Successors *self, uint32_t successor);

/* How much of the allowance a successor uses up. */
uint32_t successors_cost(const Successors *self, FaultSet flips);

/* Takes the walk to the snapshot, or with NULL to the start, and makes the changes: first those on
 * demand, which might have been made earlier. `changes` may be NULL; if not, it gets them. */
void successors_take(const Successors *self, const void *snapshot, FaultSet flips,
                     FaultSet spontaneous, FaultChange *changes);

/* Of where the walk is now. */
StateKey successors_state_key(const Successors *self);

static inline bool state_key_equals(StateKey a, StateKey b) {
    return a.digest == b.digest && fingerprint_equals(a.fingerprint, b.fingerprint);
}
