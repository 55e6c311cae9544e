/* Runs a recorded run again, from its scenario and the stimuli in its evidence. No device is
 * needed: controllers that were outside give the outputs that they gave then. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/stable_memory.h"
#include "sim/engine/engine.h"
#include "sim/evidence/batch.h"
#include "sim/evidence/store.h"
#include "sim/scenario/scenario.h"

typedef struct {
    uint64_t step;
    int64_t at_us;
    uint64_t stimulus_count; /* that came before it */
    Order order;
    char *text;
} RecordedOrder;

/* How far a replay has come. Save and restore it together with the engine's snapshot. */
typedef struct {
    size_t stimulus;
    size_t order;
    bool finished;
    bool departed; /* the engine asked for something other than the record holds */
} ReplayCursor;

/* Hears what each outside controller is given and answers, by slot. `points` may be NULL. */
typedef struct {
    void *context;
    void (*points)(void *context, uint32_t controller, Flow flow, const uint16_t *values);
} ReplayPointListener;

typedef struct {
    Scenario scenario; /* with every fault that an operator made up */
    bool *outside;     /* by controller */
    bool *lock_step;   /* by controller */
    Stimulus *stimuli;
    size_t stimulus_count;
    StableMemory stimulus_values;
    RecordedOrder *orders;
    size_t order_count;

    /* How the recorded run ended. For one that was killed, as far as the record goes. */
    bool complete; /* the run came to its own end */
    char verdict[16];
    char digest[17]; /* empty if the run was killed */
    int64_t ended_us;
    uint64_t steps; /* or UINT64_MAX if the run was killed */

    Engine *engine;
    EngineHost host;
    ReplayPointListener point_listener;
    ReplayCursor cursor;
} Replay;

/* Reads the evidence, and starts the engine at time zero. `host` hears of events and findings; its
 * `scan` is not used. `self` must not move. After a failure it is empty. */
bool replay_open(Replay *self, const char *path, EngineHost host, Diagnostic *diagnostic);

/* The same for a run's evidence that is open already. It may be closed afterwards. */
bool replay_take(Replay *self, Store *store, EngineHost host, Diagnostic *diagnostic);

/* From the next rewind on, keeps what verdict_decide needs. Not for a replay that takes snapshots.
 */
void replay_prepare_verdict(Replay *self);

/* Goes back to time zero. */
void replay_rewind(Replay *self);

/* Goes forward through every step up to and including `at_us`, or to the end of the record. */
void replay_until(Replay *self, int64_t at_us);

void replay_release(Replay *self);

/* In replay_read.c: fills in all but the engine. */
bool replay_read(Replay *self, Store *store, Diagnostic *diagnostic);
