/* A run as the devices of a bench know it: every change of their wired inputs and outputs. */
#pragma once

#include "plant/track/layout.h"

typedef struct {
    int64_t at_us;
    uint32_t wire;
    uint32_t value;
} TraceChange;

/* A rest is a wait in which no device has anything to do, and a leg is the part of a trace from one
 * rest to the next, or to its end.
 *
 * The key of a leg is a hash of all changes from the start of the trace and of the times between
 * them, in which any two rests are the same. So traces with one key look the same to the devices as
 * far as that leg. */
typedef struct {
    uint64_t key;
    int64_t changed_us;  /* when its last change came */
    int64_t length_us;   /* up to its rest */
    int64_t repeated_us; /* the same, for a leg that the devices have been through before */
} TraceLeg;

/* All zero is empty. */
typedef struct {
    TraceChange *changes; /* in order of cause and effect; every wire is zero to begin with */
    uint32_t change_count;
    TraceLeg *legs;
    uint32_t leg_count;
    int64_t ended_us;
    bool has_own_timer; /* a lock-step device had one running in what should have been a rest */
} DeviceTrace;

/* The key of the whole of a trace that has ended. */
static inline uint64_t device_trace_key(const DeviceTrace *self) {
    return self->legs[self->leg_count - 1].key;
}

void device_trace_add(DeviceTrace *self, TraceChange change);

/* Whether both have the same changes at the same times. */
bool device_trace_equals(const DeviceTrace *self, const DeviceTrace *other);

/* A hash that is the same for traces that are equal in that way. */
uint64_t device_trace_hash(const DeviceTrace *self);

/* The most by which anything comes earlier or later in one than in the other; NEVER if a wire has a
 * value in one that it never has in the other. A value that lasts no longer than `brief_us` need
 * not be in both. */
int64_t device_trace_offset_us(const DeviceTrace *self, const DeviceTrace *other,
                               const Layout *layout, int64_t brief_us);

/* Leaves it empty. */
void device_trace_release(DeviceTrace *self);
