/* Carries a run's I/O: inputs from the engine to the port, and outputs back, each noted for the
 * record and for the judging of findings. */
#pragma once

#include "sim/session/attached_bench.h"

/* See EngineHost. */
bool bench_io_scan(AttachedBench *self, uint32_t controller, const uint16_t *in, uint16_t *out,
                   int64_t *wake_us);

/* Cuts or restores a link for an injected outage, and reads a crossing that a train has left. */
void bench_io_event(AttachedBench *self, const Event *event);

/* Restores every link that an outage has cut. */
void bench_io_end_outages(AttachedBench *self);

/* Takes the port's next event into the engine, at the session's time. False if there is none. */
bool bench_io_receive(AttachedBench *self);

/* Sends the inputs that have changed as a step; with `mark`, a step even if none has. Returns the
 * newest step. */
uint64_t bench_io_send_step(AttachedBench *self, bool mark);

/* Sends a step if one is due for any reason, and passes on the findings and breaches that can be
 * judged. */
void bench_io_send(AttachedBench *self);
