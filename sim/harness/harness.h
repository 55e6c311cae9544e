/* Holds one controller at a time, of any type and wherever it runs, with no railway around it. An
 * emulated or lock-step controller lives in virtual time, and one behind Modbus by the wall clock.
 * The bench's other controllers have idle inputs meanwhile. */
#pragma once

#include "bridge/port/port.h"
#include "sim/base/stop_flag.h"

typedef struct Harness Harness;

/* What a read has brought. Times never go back while a controller is in hand. */
typedef struct {
    int64_t at_us;
    int64_t unwatched_from_us; /* if it ends a stall, when that began; otherwise NEVER */
} HarnessRead;

/* The controller in hand. */
typedef struct {
    const Controller *controller;
    uint32_t device; /* or NO_INDEX */
    bool real_time;
    int64_t gap_us;         /* the longest between two reads that is no stall; 0 in virtual time */
    const uint16_t *values; /* by slot: its inputs as last given, and its outputs as last read */
    uint64_t scans;         /* in virtual time, since it was taken in hand */
    /* The longest that it has asked to be left alone while it ran: NEVER, unless it is cyclic. */
    int64_t longest_sleep_us;
} HeldController;

/* Starts the bench's devices, and waits for them. Raising `stop`, which may be NULL, is trouble. */
Harness *harness_open(const Layout *layout, const Bench *bench, StopFlag *stop);

/* Drives the devices to their safe values, and frees it. False, with the reason, if one did not
 * take them. */
bool harness_close(Harness *self, Reason *why);

/* What has gone wrong with the bench, or NULL. Once something has, nothing waits any more. */
const char *harness_trouble(const Harness *self);

/* Turns to that controller, and gives the one before it idle inputs. The result stays up to date
 * until the harness is closed. */
const HeldController *harness_take_in_hand(Harness *self, uint32_t controller);

int64_t harness_now_us(const Harness *self);

/* Hands over all inputs, by slot, and returns the time of that. In virtual time it is a scan. */
int64_t harness_give(Harness *self, const uint16_t *in);

/* In virtual time, returns at once if inputs were given since the last read; or else after the next
 * scan, or at `until_us` if none is due by then. In real time, returns with the next read of the
 * device. It means nothing if there is trouble by then. */
HarnessRead harness_read(Harness *self, int64_t until_us);

/* Names this moment, for the next two. In virtual time they always hold. */
uint64_t harness_mark(Harness *self);

/* Whether the device has had the inputs of that moment, and has been read since. */
bool harness_has_confirmed(const Harness *self, uint64_t mark);

/* Whether its program has also been seen to run since. If that never comes, trouble does. */
bool harness_has_lived(const Harness *self, uint64_t mark);

/* In virtual time only: has the controller forget everything, as at the start of a run, and sets
 * the clock. */
void harness_start_afresh(Harness *self, int64_t at_us);

/* Calls `work`, which must leave the harness alone, and keeps the links alive meanwhile. The reads
 * of that time are lost. */
void harness_tend_during(Harness *self, void (*work)(void *context), void *context);
