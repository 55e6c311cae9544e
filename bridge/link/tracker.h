/* What the bridge knows of one device: how far its start has come, which step it has provably
 * seen, whether its program is alive. No I/O and no clock; links tell it what happened. */
#pragma once

#include "bridge/link/message.h"

enum { TRACKER_MAX_DELIVERIES = 8 };

typedef struct {
    uint64_t step;
    int64_t at_us;
} Delivery;

typedef struct {
    bool has_heartbeat;
    int64_t beat_us;   /* when the heartbeat was last seen to move */
    uint16_t *outputs; /* as last read, by slot */
} TrackedController;

typedef struct {
    const BenchDevice *device;
    TrackedController *controllers; /* in the device's order */
    DeviceOrder order;
    DeviceReport report;
    Reason reason;
    bool report_due; /* the report should go out now */
    bool was_driven; /* it may have had inputs other than zero */

    /* Since when this phase's inputs have been arriving; NEVER if they have not. */
    int64_t steady_us;
    int64_t failing_us; /* since when exchanges have been failing; NEVER if the last one worked */
    int64_t excused_us; /* silence before this is not held against the device */
    Delivery deliveries[TRACKER_MAX_DELIVERIES]; /* unconfirmed, oldest first */
    uint32_t delivery_count;
    uint64_t delivered_step;
    Delivery on_trial; /* a confirmed step that awaits a heartbeat; step 0 if none */
} DeviceTracker;

/* False if out of memory. */
bool tracker_init(DeviceTracker *self, const BenchDevice *device);
void tracker_release(DeviceTracker *self);

void tracker_order(DeviceTracker *self, DeviceOrder order, int64_t now_us);

/* The step whose inputs the device should have now; 0 means all zero. */
uint64_t tracker_step(const DeviceTracker *self);

/* The inputs of `step` have all reached the device. */
void tracker_delivered(DeviceTracker *self, uint64_t step, int64_t now_us);

/* The device was heard, and these are its outputs, indexed by wire. They answer every delivery
 * made at or before `answers_us`. */
void tracker_heard(DeviceTracker *self, const uint16_t *values, int64_t answers_us, int64_t now_us);

/* An exchange failed. The device is lost at once if it has been silent for its timeout, and
 * otherwise when failures have gone on for that long. */
void tracker_failed(DeviceTracker *self, const char *reason, bool silent, int64_t now_us);

/* Adds to the statistics. */
void tracker_sample(DeviceTracker *self, int64_t round_trip_us, int64_t missed_periods);
