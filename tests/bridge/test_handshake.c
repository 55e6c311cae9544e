/* Counters and acknowledgements stay behind their data when the device polls. */
#include <criterion/criterion.h>

#include "bridge/modbus/handshake.h"

#include "plant/track/layout.h"

static const uint16_t SLOTS[] = {CROSSING_MESSAGE, CROSSING_MESSAGE_COUNT, CROSSING_RELEASED_TRAIN,
                                 CROSSING_MESSAGE_ACK};
static MappedPoint points[COUNT_OF(SLOTS)];
static const BenchDevice DEVICE = {
    .period_us = 10, .timeout_us = 1000, .points = points, .point_count = COUNT_OF(points)};
static Handshake *handshake;

static void set_up(void) {
    const Controller crossing = controller_after(NULL, &CROSSING_CONTROLLER, 0);
    for (size_t i = 0; i < COUNT_OF(SLOTS); i++) {
        points[i] = mapped_point(&crossing, SLOTS[i]);
        points[i].at = (ModbusLocation){TABLE_HOLDING, SLOTS[i], 0, 16};
    }
    handshake = handshake_new(&DEVICE, CROSSING_SLOT_COUNT);
}

static void tear_down(void) {
    handshake_destroy(handshake);
}

TestSuite(handshake, .init = set_up, .fini = tear_down);

static ModbusSpan only(uint16_t slot) {
    return (ModbusSpan){TABLE_HOLDING, slot, 1};
}

static uint16_t poll_input(const uint16_t *wanted, uint64_t step, uint16_t slot, int64_t now_us) {
    return handshake_offer(handshake, wanted, step, only(slot), now_us)[slot];
}

Test(handshake, a_counter_waits_until_its_data_has_been_read) {
    uint16_t wanted[CROSSING_SLOT_COUNT] = {0};
    poll_input(wanted, 1, CROSSING_MESSAGE_COUNT, 1);
    poll_input(wanted, 1, CROSSING_MESSAGE, 2);
    wanted[CROSSING_MESSAGE] = MESSAGE_SECURE;
    wanted[CROSSING_MESSAGE_COUNT] = 1;
    cr_assert_eq(poll_input(wanted, 2, CROSSING_MESSAGE_COUNT, 3), 0);
    cr_assert_eq(poll_input(wanted, 2, CROSSING_MESSAGE, 4), MESSAGE_SECURE);
    cr_assert_eq(handshake_delivered(handshake, 4), 1);
    cr_assert_eq(poll_input(wanted, 2, CROSSING_MESSAGE_COUNT, 5), 1);
    cr_assert_eq(handshake_delivered(handshake, 5), 2);
}

Test(handshake, data_that_the_device_never_reads_holds_nothing_up) {
    const uint16_t wanted[CROSSING_SLOT_COUNT] = {
        [CROSSING_MESSAGE] = 1, [CROSSING_MESSAGE_COUNT] = 1};
    cr_assert_eq(poll_input(wanted, 1, CROSSING_MESSAGE_COUNT, 1), 1);
}

Test(handshake, an_acknowledgement_waits_for_its_data_or_two_periods) {
    uint16_t written[CROSSING_SLOT_COUNT] = {[CROSSING_MESSAGE_ACK] = 1};
    uint16_t passed[CROSSING_SLOT_COUNT] = {0};
    cr_assert_not(handshake_accept(handshake, written, only(CROSSING_MESSAGE_ACK), passed, 100));
    cr_assert_eq(passed[CROSSING_MESSAGE_ACK], 0);
    written[CROSSING_RELEASED_TRAIN] = 7;
    cr_assert(handshake_accept(handshake, written, only(CROSSING_RELEASED_TRAIN), passed, 101));
    cr_assert(passed[CROSSING_MESSAGE_ACK] == 1 && passed[CROSSING_RELEASED_TRAIN] == 7);

    written[CROSSING_MESSAGE_ACK] = 2;
    cr_assert_not(handshake_accept(handshake, written, only(CROSSING_MESSAGE_ACK), passed, 200));
    cr_assert_not(handshake_accept(handshake, written, (ModbusSpan){0}, passed, 219));
    cr_assert(handshake_accept(handshake, written, (ModbusSpan){0}, passed, 220));
    cr_assert_eq(passed[CROSSING_MESSAGE_ACK], 2);
}
