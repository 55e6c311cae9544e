/* Takes one controller through tests, wherever it runs, and tells a judge all that goes in and out.
 */
#pragma once

#include "sim/analysis/conform/driver/test_sequence.h"
#include "sim/requirement/judge.h"

/* A wait of this length is cut short after so many scans. */
#define LONG_WAIT_US (30 * MINUTE_US)
enum { MAX_SCANS_IN_LONG_WAIT = 1000 };

/* What a target has learnt of its controller. Times are the target's own, and never go back. */
typedef struct {
    int64_t at_us;             /* the outputs are as of this time */
    int64_t unwatched_from_us; /* if the read ends a stall, when that began; otherwise NEVER */
    bool ended;                /* the device is lost, or the work must stop; nothing was read */
} TargetRead;

/* A controller, in virtual time or by the wall clock. */
typedef struct {
    void *context;
    bool real_time;
    /* Hands over all inputs, by slot, and returns the time at which it did so. */
    int64_t (*give)(void *context, const uint16_t *in);
    /* Fills in the outputs, by slot. In virtual time it returns at once if `give` was called since
     * the last read; or else after the controller's next scan, or at `until_us` if none is due by
     * then. In real time it returns with each read of the device, whatever `until_us` is. */
    TargetRead (*read)(void *context, int64_t until_us, uint16_t *out);
} TestTarget;

/* Told of every call that the judge gets, in order, so that those can be recorded. Any may be NULL.
 */
typedef struct {
    void *context;
    void (*observed)(void *context, int64_t at_us, const uint16_t *values);
    void (*unwatched)(void *context, int64_t at_us, bool begins);
} DriverListener;

typedef struct TestDriver TestDriver;

/* The judge is of that set and plan, and has seen nothing yet. All must outlive the driver. */
TestDriver *test_driver_new(const RequirementSet *set, const JudgePlan *plan, Judge *judge,
                            TestTarget target, DriverListener listener);

/* Accepts NULL. */
void test_driver_destroy(TestDriver *self);

/* Begins a test: a cold start, or without `run` whatever comes closest. False, here and below, once
 * the target has ended. */
bool test_driver_start(TestDriver *self, bool at_clock_wrap);

/* Takes one step. `*waited_us`, unless NULL, is how long it really waited. A controller that asks
 * for very many scans in virtual time has a long wait cut short. */
bool test_driver_step(TestDriver *self, const TestStep *step, int64_t *waited_us);

/* Ends a test: waits for whatever is still due. */
bool test_driver_finish(TestDriver *self);

int64_t test_driver_now_us(const TestDriver *self);

/* Its inputs and outputs, by slot. */
const uint16_t *test_driver_values(const TestDriver *self);

/* For a target in virtual time whose own state is saved with it. The judge's is not included. */
size_t test_driver_snapshot_size(const TestDriver *self);
void test_driver_save(const TestDriver *self, void *snapshot);
void test_driver_restore(TestDriver *self, const void *snapshot);

/* Whether a read-back follows the controller's command at present. */
bool test_driver_follows(const TestDriver *self, uint32_t slot);

/* How many waits have been cut short so far. */
uint64_t test_driver_waits_cut(const TestDriver *self);
