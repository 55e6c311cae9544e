/* A reference controller in virtual time, as a target for tests. While tests are planned it stands
 * in for the device, to foresee what that will answer. It judges nothing. */
#pragma once

#include "plant/core/arena.h"
#include "sim/analysis/conform/driver/test_driver.h"

typedef struct {
    int64_t now_us;
    int64_t wake_us;
    int64_t ahead_us; /* of the controller's clock */
    uint64_t scans;
    bool unread;
} StandInState;

/* It must not move once it is open. */
typedef struct {
    const Layout *layout;
    Controller controller;
    ControllerMemories *memories; /* of the whole line */

    Arena arena; /* the snapshot, with the controller's own memory */
    StandInState *state;
    uint16_t *values;  /* by slot, as the controller has them */
    uint16_t *offsets; /* by slot: how far its counters are ahead of those that it is given */
} StandIn;

void stand_in_open(StandIn *self, const RequirementSet *set);
void stand_in_release(StandIn *self);

TestTarget stand_in_target(StandIn *self);

size_t stand_in_snapshot_size(const StandIn *self);
void stand_in_save(const StandIn *self, void *snapshot);
void stand_in_restore(StandIn *self, const void *snapshot);

/* Puts the controller into the state of another snapshot, as a wrong transition would. Its clock
 * and its counters seem to go on from where they are. */
void stand_in_transplant(StandIn *self, const void *snapshot);

/* Takes some steps with no judge, just as they are, and returns a hash of the outputs after each.
 */
uint64_t stand_in_answers(StandIn *self, const TestSequence *steps);
