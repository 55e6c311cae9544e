/* A stand-alone bridge: listens where the bench's `bridge` says, and serves one run after another.
 * Between runs it touches no device. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

typedef struct Relay Relay;

/* Hears, as a sentence, of each run that starts, ends or is turned away. */
typedef void RelayLog(const char *text);

/* Starts listening. The bench must outlive the relay. NULL with the reason. */
Relay *relay_open(const Bench *bench, uint32_t wire_count, RelayLog *log, Reason *why);

/* Serves until `descriptor` is readable. */
void relay_serve(Relay *self, int descriptor);

/* Ends any run and frees the relay. False if a device of that run did not take its safe values. */
bool relay_close(Relay *self);
