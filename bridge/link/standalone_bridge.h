/* A stand-alone bridge: listens where the bench's `bridge` says, and serves one run after another.
 * Between runs it touches no device. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

typedef struct StandaloneBridge StandaloneBridge;

/* Hears, as a sentence, of each run that starts, ends or is turned away. */
typedef void StandaloneLog(const char *text);

/* Starts listening. The bench must outlive it. NULL with the reason. */
StandaloneBridge *standalone_bridge_open(const Bench *bench, uint32_t wire_count,
                                         StandaloneLog *log, Reason *why);

/* Serves until `descriptor` is readable. */
void standalone_bridge_serve(StandaloneBridge *self, int descriptor);

/* Ends any run and frees the bridge. False if a device of that run did not take its safe values. */
bool standalone_bridge_close(StandaloneBridge *self);
