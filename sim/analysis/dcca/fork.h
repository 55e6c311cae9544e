/* The ways in which a run can go on from one moment: which charts to change there. */
#pragma once

#include "sim/analysis/dcca/search.h"
#include "sim/analysis/dcca/visited.h"
#include "sim/analysis/dcca/walk.h"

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
} Way;

typedef struct {
    Walk *walk;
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
    bool hazard; /* the last way reaches it */

    Way *ways; /* the first changes nothing */
    uint32_t way_count;
    uint32_t way_room;
    Visited taken;
    uint64_t serial;
} Fork;

Fork fork_new(Walk *walk);
void fork_release(Fork *self);

/* Which of the quest's faults are present now. */
FaultSet fork_present(const Fork *self);

/* Which of them the search may have come or go now. */
FaultSet fork_permitted(const Fork *self);

/* Finds the ways that change one chart, of those in `worth_trying`. The walk must be where the
 * snapshot was taken, and is left anywhere. */
void fork_open(Fork *self, const void *snapshot, uint32_t allowance, FaultSet worth_trying);

/* Adds the ways that change one chart more than an earlier way does. */
void fork_widen(Fork *self, uint32_t way);

/* How much of the allowance a way uses up. */
uint32_t fork_cost(const Fork *self, FaultSet flips);

/* Takes the walk to the snapshot, or with NULL to the start, and makes the changes: first those on
 * demand, which might have been made earlier. `changes` may be NULL; if not, it gets them. */
void fork_take(const Fork *self, const void *snapshot, FaultSet flips, FaultSet spontaneous,
               Change *changes);

StateKey fork_outlook(const Fork *self);

static inline bool state_key_equals(StateKey a, StateKey b) {
    return a.digest == b.digest && fingerprint_equals(a.fingerprint, b.fingerprint);
}
