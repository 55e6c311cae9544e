/* The port against the emulator, over real sockets. */
#include <criterion/criterion.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/time.h>
#include <unistd.h>

#include "bridge/os/net.h"
#include "bridge/port/placement.h"
#include "tests/bridge/loopback.h"

static Loopback loopback;

static void set_up(void) {
    loopback_init(&loopback);
}

static void tear_down(void) {
    loopback_release(&loopback);
}

TestSuite(port, .init = set_up, .fini = tear_down);

static void start(void) {
    loopback_start_emulator(&loopback);
    loopback_open(&loopback);
    for (uint32_t device = 0; device < loopback.bench.device_count; device++) {
        loopback_await_state(&loopback, device, DEVICE_UP, "");
    }
}

Test(port, every_role_and_transport_has_answered_a_step_by_the_time_it_confirms_it) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    loopback_add(&loopback, ROLE_SERVER, TRANSPORT_TCP);
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_RTU_OVER_TCP);
    loopback_add(&loopback, ROLE_SERVER, TRANSPORT_RTU_OVER_TCP);
    start();
    for (uint32_t block = 0; block < LOOPBACK_BLOCKS; block++) {
        cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, block, BLOCK_ASPECT_FORWARD)],
                     ASPECT_S2);
        cr_assert_eq(loopback_apply(&loopback, block, BLOCK_NEXT_ASPECT, ASPECT_S1), ASPECT_S5);
        cr_assert_eq(loopback_apply(&loopback, block, BLOCK_DETECTOR, READING_OCCUPIED), ASPECT_S1);
        cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, block, BLOCK_HEARTBEAT)], 0);
        cr_assert_gt(port_device(loopback.port, block)->round_trip_us.count, 0);
    }
    cr_assert_eq(loopback.losses, 0);
}

Test(port, a_flush_without_a_change_is_no_step_but_a_mark_is) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    start();
    port_set(loopback.port, wire_of(&loopback.layout, 0, BLOCK_DETECTOR), READING_OCCUPIED);
    port_set(loopback.port, wire_of(&loopback.layout, 0, BLOCK_DETECTOR), READING_CLEAR);
    port_set(loopback.port, wire_of(&loopback.layout, 0, BLOCK_REPORT), ASPECT_S5);
    port_set(loopback.port, wire_of(&loopback.layout, 1, BLOCK_DETECTOR), READING_OCCUPIED);
    cr_assert_eq(port_flush(loopback.port), 1);
    cr_assert_eq(port_mark(loopback.port), 2);
    loopback_await_alive(&loopback, 0, 2);
}

Test(port, each_run_resets_the_controllers) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    loopback_add(&loopback, ROLE_SERVER, TRANSPORT_TCP);
    start();
    cr_assert_eq(loopback_apply(&loopback, 0, BLOCK_SELF_TEST_OK, 0), ASPECT_S1);
    cr_assert_eq(loopback_apply(&loopback, 1, BLOCK_SELF_TEST_OK, 0), ASPECT_S1);
    Reason why;
    cr_assert(loopback_close(&loopback, &why), "%s", why.text);
    loopback_open(&loopback);
    for (uint32_t block = 0; block < 2; block++) {
        loopback_await_state(&loopback, block, DEVICE_UP, "");
        cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, block, BLOCK_ASPECT_FORWARD)],
                     ASPECT_S2);
    }
}

Test(port, a_device_is_waited_for_and_then_lost_and_found_again) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP)->timeout_us = 300 * MILLISECOND_US;
    loopback_open(&loopback);
    loopback_await_state(&loopback, 0, DEVICE_WAITING, "connection refused");
    loopback_start_emulator(&loopback);
    loopback_await_state(&loopback, 0, DEVICE_UP, "");
    loopback_stop_emulator(&loopback);
    port_set(loopback.port, wire_of(&loopback.layout, 0, BLOCK_DETECTOR), READING_OCCUPIED);
    const uint64_t step = port_flush(loopback.port);
    loopback_await_state(&loopback, 0, DEVICE_LOST, "");
    cr_assert_lt(port_device(loopback.port, 0)->confirmed_step, step);
    loopback_start_emulator(&loopback);
    loopback_await_alive(&loopback, 0, step);
    cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, 0, BLOCK_ASPECT_FORWARD)], ASPECT_S1);
}

Test(port, closing_says_which_device_did_not_take_its_safe_values) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    start();
    loopback_stop_emulator(&loopback);
    Reason why;
    cr_assert_not(loopback_close(&loopback, &why));
    cr_assert_not_null(strstr(why.text, "plc1 did not take its safe values"), "%s", why.text);
}

static void check_cut(Role role) {
    BenchDevice *cut = loopback_add(&loopback, role, TRANSPORT_TCP);
    cut->timeout_us = SECOND_US;
    cut->heartbeat_timeout_us = SECOND_US;
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    start();
    port_cut(loopback.port, 0, true);
    port_set(loopback.port, wire_of(&loopback.layout, 0, BLOCK_DETECTOR), READING_OCCUPIED);
    const uint64_t step = port_flush(loopback.port);
    for (const int64_t end_us = monotonic_us() + SECOND_US * 5 / 4; monotonic_us() < end_us;) {
        loopback_await_alive(&loopback, 1, port_mark(loopback.port));
    }
    cr_assert_lt(port_device(loopback.port, 0)->confirmed_step, step);
    cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, 0, BLOCK_ASPECT_FORWARD)], ASPECT_S2);
    port_cut(loopback.port, 0, false);
    loopback_await_alive(&loopback, 0, step);
    cr_assert_eq(loopback.outputs[wire_of(&loopback.layout, 0, BLOCK_ASPECT_FORWARD)], ASPECT_S1);
    cr_assert_eq(loopback.losses, 0);
}

Test(port, a_cut_longer_than_the_timeout_is_no_loss_for_a_polled_device) {
    check_cut(ROLE_CLIENT);
}

Test(port, a_cut_longer_than_the_timeout_is_no_loss_for_a_polling_device) {
    check_cut(ROLE_SERVER);
}

Test(port, an_address_in_use_is_refused_at_once) {
    const BenchDevice *device = loopback_add(&loopback, ROLE_SERVER, TRANSPORT_TCP);
    Reason why;
    const int other = net_listen(&device->tcp, &why);
    cr_assert_null(port_open(&loopback.bench, &loopback.layout, &why));
    cr_assert_not_null(strstr(why.text, "plc1: cannot listen on tcp 127.0.0.1:"), "%s", why.text);
    close(other);
}

static void ignore_signal(int number) {
    (void)number;
}

Test(port, a_wait_ends_for_the_deadline_a_descriptor_or_a_signal) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    start();
    loopback_await_alive(&loopback, 0, 1);
    const int64_t deadline_us = monotonic_us() + 150 * MILLISECOND_US;
    cr_assert_eq(port_wait(loopback.port, deadline_us, -1), WOKE_DEADLINE);
    cr_assert_geq(monotonic_us(), deadline_us);

    const int readable = eventfd(1, 0);
    cr_assert_eq(port_wait(loopback.port, NEVER, readable), WOKE_DESCRIPTOR);
    cr_assert_eq(port_wait(loopback.port, 0, readable), WOKE_DESCRIPTOR);
    close(readable);

    sigaction(SIGALRM, &(struct sigaction){.sa_handler = ignore_signal}, NULL);
    setitimer(ITIMER_REAL, &(struct itimerval){{0, 10000}, {0, 10000}}, NULL);
    cr_assert_eq(port_wait(loopback.port, NEVER, -1), WOKE_SIGNAL);
    setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL);
}

Test(port, a_controller_gives_the_same_answer_wherever_it_runs) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_ZMQ);
    start();
    const uint16_t in[BLOCK_SLOT_COUNT] = {[BLOCK_DETECTOR] = READING_CLEAR,
                                           [BLOCK_DIRECTION] = DIRECTION_FORWARD,
                                           [BLOCK_SELF_TEST_OK] = 1,
                                           [BLOCK_RUN] = 1};
    bool tried[PLACEMENT_COUNT] = {0};
    for (uint32_t block = 0; block < 3; block++) {
        const uint32_t device = bench_device_of(&loopback.bench, block);
        uint16_t *out = loopback.outputs + wire_of(&loopback.layout, block, 0);
        int64_t wake_us = 0;
        cr_assert(port_scan(loopback.port, block, in, out, 7, &wake_us));
        if (bench_device_is_real_time(&loopback.bench, device)) {
            cr_expect_eq(wake_us, NEVER);
            loopback_await_alive(&loopback, device, port_flush(loopback.port));
        } else {
            cr_expect_eq(wake_us, 7 + HOUR_US);
        }
        cr_expect_eq(out[BLOCK_ASPECT_FORWARD], ASPECT_S5, "B%u", block + 1);
        tried[placement_kind(&loopback.bench, device)] = true;
    }
    for (PlacementKind kind = 0; kind < PLACEMENT_COUNT; kind++) {
        cr_expect(tried[kind], "placement %u has no block here", kind);
    }
}

Test(port, a_lock_step_device_scans_is_cut_and_is_lost_for_good) {
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_ZMQ)->timeout_us = SECOND_US;
    loopback_add(&loopback, ROLE_SERVER, TRANSPORT_ZMQ);
    start();
    uint16_t in[BLOCK_SLOT_COUNT] = {[BLOCK_DETECTOR] = READING_CLEAR,
                                     [BLOCK_DIRECTION] = DIRECTION_FORWARD,
                                     [BLOCK_SELF_TEST_OK] = 1,
                                     [BLOCK_RUN] = 1};
    uint16_t out[BLOCK_SLOT_COUNT];
    int64_t wake_us = 0;
    for (uint32_t block = 0; block < 2; block++) {
        cr_assert(port_scan(loopback.port, block, in, out, 7, &wake_us));
        cr_assert_eq(out[BLOCK_ASPECT_FORWARD], ASPECT_S5);
        cr_assert_eq(wake_us, 7 + HOUR_US);
    }

    port_cut(loopback.port, 0, true);
    in[BLOCK_DETECTOR] = READING_OCCUPIED;
    cr_assert(port_scan(loopback.port, 0, in, out, 8, &wake_us));
    cr_assert(out[BLOCK_ASPECT_FORWARD] == ASPECT_S5 && wake_us == NEVER);
    port_cut(loopback.port, 0, false);
    loopback_await_alive(&loopback, 0, port_mark(loopback.port));

    loopback_stop_emulator(&loopback);
    cr_assert_not(port_scan(loopback.port, 0, in, out, 9, &wake_us));
    cr_assert_eq(out[BLOCK_ASPECT_FORWARD], ASPECT_S0);
    loopback_await_state(&loopback, 0, DEVICE_LOST, "scanning B1");
    loopback_start_emulator(&loopback);
    cr_assert_not(port_scan(loopback.port, 0, in, out, 10, &wake_us));
}
