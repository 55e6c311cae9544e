/* Finding and checking Modbus requests in a stream of bytes. */
#include <criterion/criterion.h>
#include <string.h>

#include "bridge/modbus/frame.h"

/* The example of a checksum that Modbus manuals use: read 3 registers at 107 from unit 17. */
static const uint8_t READ[] = {0x11, 0x03, 0x00, 0x6B, 0x00, 0x03, 0x76, 0x87};
static const bool UNITS[UNIT_COUNT] = {[0x11] = true};

Test(frame, any_flipped_bit_breaks_the_checksum) {
    cr_assert(frame_crc_ok(READ, sizeof READ));
    for (size_t bit = 0; bit < 8 * sizeof READ; bit++) {
        uint8_t bytes[sizeof READ];
        memcpy(bytes, READ, sizeof READ);
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        cr_assert_not(frame_crc_ok(bytes, sizeof bytes));
    }
}

Test(frame, an_rtu_request_is_found_behind_noise_once_it_is_whole) {
    uint8_t bus[5 + sizeof READ] = {0x11, 0x10, 0xFF, 0x11, 0x03};
    memcpy(bus + 5, READ, sizeof READ);
    FrameExtent found;
    for (size_t size = 0; size < sizeof bus; size++) {
        cr_assert_eq(frame_find_rtu(bus, size, UNITS, &found), FRAME_PARTIAL);
    }
    cr_assert_eq(frame_find_rtu(bus, sizeof bus, UNITS, &found), FRAME_WHOLE);
    cr_assert(found.start == 5 && found.size == sizeof READ);
    const ModbusRequest request = frame_request(bus + found.start, found.size, true);
    cr_assert(request.exception == 0 && request.read.address == 107 && request.read.count == 3);
    cr_assert_eq(frame_find_rtu(bus, sizeof bus, (bool[UNIT_COUNT]){[1] = true}, &found),
                 FRAME_PARTIAL);
}

Test(frame, an_mbap_header_must_have_protocol_zero_and_a_possible_length) {
    FrameExtent found;
    cr_assert_eq(frame_find_mbap((uint8_t[]){0, 1, 0, 0, 0, 6, 1}, 7, &found), FRAME_PARTIAL);
    cr_assert_eq(frame_find_mbap((uint8_t[]){0, 1, 0, 0, 0, 254}, 6, &found), FRAME_PARTIAL);
    cr_assert_eq(frame_find_mbap((uint8_t[]){0, 1, 0, 0, 0, 255}, 6, &found), FRAME_BROKEN);
    cr_assert_eq(frame_find_mbap((uint8_t[]){0, 1, 0, 0, 0, 1, 1}, 7, &found), FRAME_BROKEN);
    cr_assert_eq(frame_find_mbap((uint8_t[]){0, 1, 0, 1, 0, 6}, 6, &found), FRAME_BROKEN);
}

Test(frame, a_bad_request_deserves_the_exception_that_the_standard_gives) {
    static const struct {
        uint8_t size;
        uint8_t pdu[12];
        uint8_t exception;
    } CASES[] = {
        {5, {3, 0, 0, 0, 125}, 0},
        {5, {3, 0, 0, 0, 126}, 3},
        {5, {3, 0, 0, 0, 0}, 3},
        {5, {3, 0xFF, 0xFF, 0, 1}, 0},
        {5, {3, 0xFF, 0xFF, 0, 2}, 2},
        {4, {3, 0, 0, 0}, 3},
        {6, {3, 0, 0, 0, 1, 0}, 3},
        {5, {1, 0, 0, 0x07, 0xD0}, 0},
        {5, {1, 0, 0, 0x07, 0xD1}, 3},
        {5, {5, 0, 0, 0xFF, 0}, 0},
        {5, {5, 0, 0, 0, 1}, 3},
        {8, {16, 0, 0, 0, 1, 2, 0, 9}, 0},
        {8, {16, 0, 0, 0, 100, 2, 0, 9}, 3},
        {8, {16, 0, 0, 0, 1, 200, 0, 9}, 3},
        {7, {15, 0, 0, 0, 9, 1, 0xFF}, 3},
        {12, {23, 0, 0, 0, 1, 0, 5, 0, 1, 2, 0, 9}, 0},
        {12, {23, 0, 0, 0, 1, 0, 5, 0, 2, 2, 0, 9}, 3},
        {1, {43}, 1},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        uint8_t frame[MBAP_SIZE + sizeof CASES[0].pdu] = {0};
        memcpy(frame + MBAP_SIZE, CASES[i].pdu, CASES[i].size);
        const ModbusRequest request =
            frame_request(frame, MBAP_SIZE + (size_t)CASES[i].size, false);
        cr_expect_eq(request.exception, CASES[i].exception, "case %zu", i);
        cr_expect_eq(request.read.count + request.write.count > 0, CASES[i].exception == 0);
    }
}
