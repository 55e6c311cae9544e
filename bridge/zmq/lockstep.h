/* The engine's end of one `zmq:` endpoint, whose controllers are scanned in simulated time. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/base/reason.h"

typedef struct Lockstep Lockstep;

/* For the devices at that device's endpoint. The bench and the layout must outlive it. NULL with
 * the reason. */
Lockstep *lockstep_open(const Bench *bench, uint32_t device, const Layout *layout, Reason *why);

/* Tells the peer that the run is over. Accepts NULL. */
void lockstep_close(Lockstep *self);

/* Calls the peer or looks for its answer, without blocking. Returns why it is not ready yet, or
 * NULL once it is. */
const char *lockstep_greet(Lockstep *self, int64_t wall_us);

/* Begins a new run with a peer that is ready. False, with the reason, as for lockstep_scan. */
bool lockstep_greet_again(Lockstep *self, int64_t timeout_us, Reason *why);

/* controller_scan at the peer, which must be ready. False, with the reason, if the answer is wrong
 * or takes longer than `timeout_us`; the outputs then mean nothing. */
bool lockstep_scan(Lockstep *self, uint32_t controller, const uint16_t *in, uint16_t *out,
                   int64_t now_us, int64_t *wake_us, int64_t timeout_us, Reason *why);
