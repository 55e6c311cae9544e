/* Keeps counters sound when it is the device that polls, in as many requests and whatever order it
 * likes. No I/O and no clock.
 *
 * A new counter, or `run`, is offered only once the device has read the data that goes with it. A
 * new acknowledgement is passed on only once the device has written its data again, or has had two
 * periods to do so. Only the points that the device reads at all are waited for: those it has read
 * within its timeout. */
#pragma once

#include "bridge/bench/pointmap.h"

typedef struct Handshake Handshake;

/* Arrays are indexed by wire. NULL if out of memory. */
Handshake *handshake_new(const BenchDevice *device, uint32_t wire_count);
void handshake_destroy(Handshake *self);

/* What to offer a device that is about to read `span`. `wanted` are the inputs of `step`. */
const uint16_t *handshake_offer(Handshake *self, const uint16_t *wanted, uint64_t step,
                                ModbusSpan span, int64_t now_us);

/* The newest step of which the device has read every input that it polls. */
uint64_t handshake_delivered(const Handshake *self, int64_t now_us);

/* When the device last read the first of the inputs that it polls, which it does once in each of
 * its cycles; NEVER if it polls none. */
int64_t handshake_cycle_us(const Handshake *self, int64_t now_us);

/* The device has written `span`, which may be empty, and its outputs now read `written`. Passes
 * them on into `values`. False while an acknowledgement is held back. */
bool handshake_accept(Handshake *self, const uint16_t *written, ModbusSpan span, uint16_t *values,
                      int64_t now_us);

/* Counts the time since the last read as an outage, so that no point ceases to be polled by it. */
void handshake_excuse(Handshake *self, int64_t outage_us);
