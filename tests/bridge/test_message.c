/* The bytes that pass between the port and the bridge. */
#include <criterion/criterion.h>
#include <string.h>

#include "bridge/link/message.h"
#include "tests/bridge/loopback.h"

static Loopback loopback;

static void set_up(void) {
    loopback_init(&loopback);
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
    loopback_add(&loopback, ROLE_CLIENT, TRANSPORT_TCP);
}

static void tear_down(void) {
    loopback_release(&loopback);
}

TestSuite(message, .init = set_up, .fini = tear_down);

Test(message, an_order_has_the_documented_bytes) {
    const BridgeMessage order = {.kind = MESSAGE_ORDER, .device = 1, .order = {0x0102, true}};
    const uint16_t values[LOOPBACK_WIRES] = {[BLOCK_SLOT_COUNT] = 0x0304,
                                             [BLOCK_SLOT_COUNT + 15] = 5};
    const uint8_t expected[7 + 9 + 32] = {1, 1, 0, 0, 0, 1, 0, [13] = 1, 2, 1, 3, 4, [47] = 5};
    uint8_t bytes[sizeof expected];
    cr_assert_eq(message_encode(&order, &loopback.bench, values, bytes, sizeof bytes),
                 sizeof expected);
    cr_assert_arr_eq(bytes, expected, sizeof expected);
}

Test(message, a_report_comes_through_whole_or_changes_nothing) {
    const BridgeMessage sent = {
        .kind = MESSAGE_REPORT,
        .device = 1,
        .reason = {"why"},
        .report = {.phase = DEVICE_PHASE_LOST, .sample_count = 1, .samples_us = {64}}};
    const uint16_t values[LOOPBACK_WIRES] = {[BLOCK_SLOT_COUNT + BLOCK_REPORT] = ASPECT_S5};
    uint8_t bytes[200] = {0};
    const size_t size = message_encode(&sent, &loopback.bench, values, bytes, sizeof bytes);
    BridgeMessage got;
    for (size_t wrong = 0; wrong < sizeof bytes; wrong++) {
        cr_assert(wrong == size ||
                  !message_decode(&got, &loopback.bench, loopback.outputs, bytes, wrong));
    }
    const size_t bounded[] = {0, 1, 5, 18}; /* version, kind, device, phase */
    for (size_t i = 0; i < COUNT_OF(bounded); i++) {
        bytes[bounded[i]] ^= 0x40;
        cr_assert_not(message_decode(&got, &loopback.bench, loopback.outputs, bytes, size));
        bytes[bounded[i]] ^= 0x40;
    }
    cr_assert_eq(loopback.outputs[BLOCK_SLOT_COUNT + BLOCK_REPORT], 0);
    cr_assert(message_decode(&got, &loopback.bench, loopback.outputs, bytes, size));
    cr_assert_arr_eq(loopback.outputs, values, sizeof values);
    cr_assert_str_eq(got.reason.text, "why");
    cr_assert(got.report.phase == DEVICE_PHASE_LOST && got.report.samples_us[0] == 64);
}

Test(message, the_fingerprint_covers_the_wiring_but_not_the_addresses_of_links) {
    const uint64_t before = message_fingerprint(&loopback.bench);
    loopback.bench.devices[1].tcp.port++;
    cr_assert_eq(message_fingerprint(&loopback.bench), before);
    loopback.bench.devices[1].points[3].at.address++;
    cr_assert_neq(message_fingerprint(&loopback.bench), before);
}
