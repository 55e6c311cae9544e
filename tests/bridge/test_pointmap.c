/* Points in the Modbus tables, and the requests that carry them. */
#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

#include "bridge/bench/pointmap.h"
#include "plant/io/contacts.h"
#include "plant/track/layout.h"

/* Every map here is of controller 0, so a wire is its slot. */
static ModbusImage image;
static uint16_t values[BLOCK_SLOT_COUNT];

static MappedPoint whole(const ControllerType *type, uint32_t slot, ModbusTable table,
                         uint16_t address) {
    const Controller controller = controller_after(NULL, type, 0);
    MappedPoint point = mapped_point(&controller, slot);
    point.at = (ModbusLocation){table, address, .width = table_holds_bits(table) ? 1 : 16};
    return point;
}

static MappedPoint block(uint32_t slot, uint16_t address) {
    return whole(&BLOCK_CONTROLLER, slot, TABLE_HOLDING, address);
}

static MappedPoint crossing(uint32_t slot, uint16_t address) {
    return whole(&CROSSING_CONTROLLER, slot, TABLE_HOLDING, address);
}

static MappedPoint of_block(uint32_t number, MappedPoint point) {
    point.controller = number;
    point.wire += number * BLOCK_SLOT_COUNT;
    return point;
}

static MappedPoint wide(MappedPoint point) {
    point.at.width = 32;
    return point;
}

static MappedPoint bit_of(MappedPoint point, uint32_t contact, uint8_t bit, bool inverted) {
    point.contact = contact;
    point.at.bit = bit;
    point.at.width = 1;
    point.inverted = inverted;
    return point;
}

static BenchDevice device_with(MappedPoint *points, size_t count) {
    BenchDevice device = bench_device_defaults();
    device.points = points;
    device.point_count = (uint32_t)count;
    return device;
}

/* The plan must be `expected`: "address+count" for each request. */
static void expect_plan(const BenchDevice *device, Flow flow, ModbusAccess access,
                        const char *expected) {
    RequestPlan plan;
    cr_assert(pointmap_plan(device, flow, access, &plan));
    char text[256] = "";
    int used = 0;
    for (uint32_t i = 0; i < plan.count; i++) {
        used += snprintf(text + used, sizeof text - (size_t)used, "%s%u+%u", i > 0 ? " " : "",
                         plan.spans[i].address, plan.spans[i].count);
    }
    pointmap_plan_release(&plan);
    cr_expect_str_eq(text, expected);
}

Test(pointmap, each_flow_moves_only_its_own_wired_points) {
    MappedPoint points[] = {block(BLOCK_DETECTOR, 0), block(BLOCK_ASPECT_FORWARD, 65535)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    values[BLOCK_DETECTOR] = READING_CLEAR;
    values[BLOCK_REPORT] = 77;
    image.holding[65535] = ASPECT_S5;

    pointmap_encode(&device, FLOW_INPUTS, values, &image);
    pointmap_decode(&device, FLOW_OUTPUTS, &image, values);
    cr_expect_eq(image.holding[0], READING_CLEAR);
    cr_expect_eq(values[BLOCK_ASPECT_FORWARD], ASPECT_S5);
    cr_expect_eq(values[BLOCK_REPORT], 77);
    cr_expect(pointmap_is_wired(&device, BLOCK_ASPECT_FORWARD));
    cr_expect_not(pointmap_is_wired(&device, BLOCK_REPORT));
    cr_expect(pointmap_touches(&device, FLOW_OUTPUTS, (ModbusSpan){TABLE_HOLDING, 65534, 2}));
    cr_expect_not(pointmap_touches(&device, FLOW_INPUTS, (ModbusSpan){TABLE_HOLDING, 1, 65535}));
}

Test(pointmap, safe_values_close_an_inverted_contact) {
    MappedPoint points[] = {bit_of(block(BLOCK_DETECTOR, 3), 1, 4, true),
                            bit_of(block(BLOCK_RUN, 3), NO_INDEX, 0, false)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    values[BLOCK_DETECTOR] = READING_CLEAR;
    values[BLOCK_RUN] = 1;
    pointmap_encode(&device, FLOW_INPUTS, values, &image);
    cr_expect_eq(image.holding[3], 0x01);

    pointmap_encode_safe(&device, FLOW_INPUTS, &image);
    cr_expect_eq(image.holding[3], 0x10);
    pointmap_decode(&device, FLOW_INPUTS, &image, values);
    cr_expect_eq(values[BLOCK_DETECTOR], READING_UNSURE);
}

Test(pointmap, contacts_of_neighbouring_points_stay_apart) {
    MappedPoint points[] = {bit_of(block(BLOCK_ASPECT_FORWARD, 0), CONTACT_RED, 0, false),
                            bit_of(block(BLOCK_ASPECT_FORWARD, 0), CONTACT_GREEN, 1, false),
                            bit_of(block(BLOCK_ASPECT_REVERSE, 0), CONTACT_GREEN, 2, false)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    image.holding[0] = 7;
    pointmap_decode(&device, FLOW_OUTPUTS, &image, values);
    cr_expect_eq(values[BLOCK_ASPECT_FORWARD], ASPECT_DOUBTFUL);
    cr_expect_eq(values[BLOCK_ASPECT_REVERSE], ASPECT_S2);
}

Test(pointmap, a_heartbeat_on_one_coil_toggles) {
    MappedPoint points[] = {whole(&BLOCK_CONTROLLER, BLOCK_HEARTBEAT, TABLE_COIL, 9)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    for (values[BLOCK_HEARTBEAT] = 1; values[BLOCK_HEARTBEAT] < 5; values[BLOCK_HEARTBEAT]++) {
        pointmap_encode(&device, FLOW_OUTPUTS, values, &image);
        cr_expect_eq(image.coil[9], values[BLOCK_HEARTBEAT] % 2);
    }
}

Test(pointmap, word_and_byte_order) {
    static const uint16_t EXPECTED[2][2][2] = {{{0, 0x1234}, {0, 0x3412}},
                                               {{0x1234, 0}, {0x3412, 0}}};
    MappedPoint points[] = {wide(crossing(CROSSING_MESSAGE_TRAIN, 0))};
    BenchDevice device = device_with(points, COUNT_OF(points));
    values[CROSSING_MESSAGE_TRAIN] = 0x1234;
    for (device.word_order = 0; device.word_order <= ORDER_LITTLE; device.word_order++) {
        for (device.byte_order = 0; device.byte_order <= ORDER_LITTLE; device.byte_order++) {
            pointmap_encode(&device, FLOW_INPUTS, values, &image);
            cr_expect_arr_eq(image.holding, EXPECTED[device.word_order][device.byte_order], 4);
            pointmap_decode(&device, FLOW_INPUTS, &image, values);
            cr_expect_eq(values[CROSSING_MESSAGE_TRAIN], 0x1234);
        }
    }
}

Test(pointmap, a_large_32_bit_value_is_not_cut_down_to_an_aspect) {
    MappedPoint points[] = {wide(block(BLOCK_ASPECT_FORWARD, 0)), wide(block(BLOCK_HEARTBEAT, 2))};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    memcpy(image.holding, (uint16_t[]){1, ASPECT_S2, 1, 5}, 8);
    pointmap_decode(&device, FLOW_OUTPUTS, &image, values);
    cr_expect_eq(values[BLOCK_ASPECT_FORWARD], UINT16_MAX);
    cr_expect_eq(values[BLOCK_HEARTBEAT], 5);
}

Test(plan, a_read_may_cross_a_gap_but_a_write_never) {
    MappedPoint points[] = {block(0, 0), block(1, 1), block(2, 4), block(3, 9)};
    BenchDevice device = device_with(points, COUNT_OF(points));
    expect_plan(&device, FLOW_INPUTS, ACCESS_READ, "0+2 4+1 9+1");
    device.limits.read_gap = 2;
    expect_plan(&device, FLOW_INPUTS, ACCESS_READ, "0+5 9+1");
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "0+2 4+1 9+1");
    expect_plan(&device, FLOW_OUTPUTS, ACCESS_READ, "");
}

Test(plan, splits_at_the_limit_but_not_within_a_value) {
    MappedPoint points[] = {block(0, 0), block(1, 1), wide(block(2, 2)), block(3, 4)};
    BenchDevice device = device_with(points, COUNT_OF(points));
    device.limits.write_registers = 3;
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "0+2 2+3");
}

Test(plan, keeps_to_the_limits_of_the_protocol) {
    static MappedPoint points[2001];
    const BenchDevice coils = device_with(points, COUNT_OF(points));
    for (uint32_t i = 0; i < coils.point_count; i++) {
        points[i] =
            of_block(i, whole(&BLOCK_CONTROLLER, BLOCK_SELF_TEST_OK, TABLE_COIL, (uint16_t)i));
    }
    expect_plan(&coils, FLOW_INPUTS, ACCESS_READ, "0+2000 2000+1");
    expect_plan(&coils, FLOW_INPUTS, ACCESS_WRITE, "0+1968 1968+33");

    BenchDevice registers = device_with(points, 130);
    for (uint32_t i = 0; i < registers.point_count; i++) {
        points[i] = of_block(i, block(BLOCK_DETECTOR, (uint16_t)i));
    }
    expect_plan(&registers, FLOW_INPUTS, ACCESS_READ, "0+125 125+5");
    expect_plan(&registers, FLOW_INPUTS, ACCESS_WRITE, "0+123 123+7");
    registers.function_23 = true;
    expect_plan(&registers, FLOW_INPUTS, ACCESS_WRITE, "0+121 121+9");
}

Test(plan, a_counter_is_written_no_earlier_than_its_data) {
    MappedPoint points[] = {crossing(CROSSING_MESSAGE, 1), crossing(CROSSING_MESSAGE_TRAIN, 2),
                            crossing(CROSSING_MESSAGE_COUNT, 0)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "0+3");
    points[1].at.address = 7;
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "1+1 7+1 0+1");
}

Test(plan, run_is_written_after_the_inputs_that_a_cold_start_reads) {
    MappedPoint points[] = {block(BLOCK_SELF_TEST_OK, 5),
                            whole(&BLOCK_CONTROLLER, BLOCK_RUN, TABLE_COIL, 0)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "5+1 0+1");
}

Test(plan, an_acknowledgement_is_read_no_later_than_its_data) {
    MappedPoint points[] = {crossing(CROSSING_RELEASED_TRAIN, 10),
                            crossing(CROSSING_MESSAGE_ACK, 11)};
    BenchDevice device = device_with(points, COUNT_OF(points));
    expect_plan(&device, FLOW_OUTPUTS, ACCESS_READ, "10+2");
    device.limits.read_registers = 1;
    expect_plan(&device, FLOW_OUTPUTS, ACCESS_READ, "11+1 10+1");
}

Test(plan, a_read_across_a_gap_does_not_refresh_an_acknowledgement) {
    MappedPoint points[] = {whole(&CROSSING_CONTROLLER, CROSSING_RELEASED_TRAIN, TABLE_INPUT, 50),
                            crossing(CROSSING_ROAD_LIGHTS, 10), crossing(CROSSING_MESSAGE_ACK, 11),
                            crossing(CROSSING_BARRIER_UP, 12)};
    BenchDevice device = device_with(points, COUNT_OF(points));
    device.limits.read_gap = 4;
    expect_plan(&device, FLOW_OUTPUTS, ACCESS_READ, "11+1 50+1 10+1 12+1");
}

Test(plan, run_does_not_leave_early_in_a_register_that_it_shares) {
    MappedPoint points[] = {bit_of(block(BLOCK_RUN, 0), NO_INDEX, 0, false),
                            bit_of(block(BLOCK_CABINET_COOL, 0), NO_INDEX, 1, false),
                            block(BLOCK_SELF_TEST_OK, 5)};
    const BenchDevice device = device_with(points, COUNT_OF(points));
    expect_plan(&device, FLOW_INPUTS, ACCESS_WRITE, "5+1 0+1");
}
