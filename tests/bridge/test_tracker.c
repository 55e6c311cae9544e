/* A device's start, confirmed steps and loss, as the bridge follows them. */
#include <criterion/criterion.h>
#include <string.h>

#include "bridge/link/tracker.h"
#include "tests/bridge/loopback.h"

static Loopback loopback;
static DeviceTracker tracker;
static int64_t now_us;

static void set_up(void) {
    loopback_init(&loopback);
    cr_assert(tracker_init(&tracker, loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP)));
}

static void tear_down(void) {
    tracker_release(&tracker);
    loopback_release(&loopback);
}

TestSuite(tracker, .init = set_up, .fini = tear_down);

/* Good exchanges, 10 ms apart. */
static void exchange(int count, bool beats) {
    for (int i = 0; i < count; i++) {
        const int64_t previous_us = now_us;
        now_us += 10 * MILLISECOND_US;
        loopback.outputs[BLOCK_HEARTBEAT] = (uint16_t)(loopback.outputs[BLOCK_HEARTBEAT] + beats);
        tracker_delivered(&tracker, tracker_step(&tracker), now_us);
        tracker_heard(&tracker, loopback.outputs, previous_us, now_us);
    }
}

static void order(uint64_t step) {
    tracker_order(&tracker, (DeviceOrder){.step = step}, now_us);
}

static void bring_up(void) {
    order(1);
    exchange(30, true);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_UP);
}

Test(tracker, zeros_are_held_for_100_ms_without_a_break) {
    order(1);
    exchange(8, false);
    tracker_failed(&tracker, "closed", false, now_us);
    exchange(10, false);
    cr_assert_eq(tracker_step(&tracker), 0);
    exchange(1, false);
    cr_assert_eq(tracker_step(&tracker), 1);
}

Test(tracker, zeros_are_held_until_a_slow_device_has_cleared_its_outputs) {
    loopback.outputs[BLOCK_REPORT] = ASPECT_S2;
    order(1);
    exchange(50, false);
    cr_assert_eq(tracker_step(&tracker), 0);
    loopback.outputs[BLOCK_REPORT] = 0;
    exchange(1, false);
    cr_assert_eq(tracker_step(&tracker), 1);
}

Test(tracker, a_device_that_never_clears_its_outputs_is_started_after_a_second) {
    loopback.outputs[BLOCK_REPORT] = ASPECT_S2;
    order(1);
    exchange(101, false);
    cr_assert_eq(tracker_step(&tracker), 1);
}

Test(tracker, a_heartbeat_that_stands_still_at_some_value_never_starts) {
    loopback.outputs[BLOCK_HEARTBEAT] = 77;
    order(1);
    exchange(1000, false);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_STARTING);
    cr_assert_not_null(strstr(tracker.reason.text, "heartbeat does not move"));
}

Test(tracker, a_step_is_confirmed_by_a_second_read_and_alive_by_a_later_beat) {
    bring_up();
    order(2);
    exchange(1, true);
    cr_assert_eq(tracker.report.confirmed_step, 1);
    exchange(5, false);
    cr_assert(tracker.report.confirmed_step == 2 && tracker.report.alive_step == 1);
    exchange(1, true);
    cr_assert_eq(tracker.report.alive_step, 2);
}

Test(tracker, a_stopped_heartbeat_loses_the_device_until_it_moves) {
    bring_up();
    exchange(500, false);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_UP);
    exchange(1, false);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_LOST);
    exchange(1, true);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_UP);
}

Test(tracker, quick_failures_lose_the_device_only_once_they_have_lasted_its_timeout) {
    bring_up();
    tracker_failed(&tracker, "busy", false, now_us);
    tracker_failed(&tracker, "busy", false, now_us + 5 * SECOND_US - 1);
    cr_assert_eq(tracker.report.phase, DEVICE_PHASE_UP);
    tracker_failed(&tracker, "busy", false, now_us + 5 * SECOND_US);
    cr_assert(tracker.report.phase == DEVICE_PHASE_LOST && tracker.report.failures == 3);
}
