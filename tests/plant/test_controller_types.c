/* The table of controller types, and the ranges of wires and memory that a line gives out. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "plant/controllers/scan.h"

Test(controller_types, every_row_is_complete) {
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        cr_expect_null(controller_type_flaw(*type), "%s", controller_type_flaw(*type));
    }
}

/* These are in digests, in evidence and in the bridge protocol. */
Test(controller_types, the_released_ones_keep_their_numbers) {
    const ControllerType *const released[] = {&BLOCK_CONTROLLER, &STATION_CONTROLLER,
                                              &CROSSING_CONTROLLER};
    const uint32_t common_slots[] = {[COMMON_RUN] = 14,
                                     [COMMON_RESTART_COUNT] = 15,
                                     [COMMON_ALARMS] = 25,
                                     [COMMON_RESTART_ACK] = 26,
                                     [COMMON_HEARTBEAT] = 27};
    for (uint32_t number = 0; number < COUNT_OF(released); number++) {
        const Controller controller = controller_after(NULL, released[number], 0);
        cr_expect_eq(controller_type_number(released[number]), number);
        cr_expect_eq(controller.slot_count, 32);
        cr_expect_eq(controller_read_request_slot(&controller), 13);
        for (CommonPoint common = COMMON_RUN; common <= COMMON_HEARTBEAT; common++) {
            cr_expect_eq(controller_common_slot(&controller, common), common_slots[common]);
            cr_expect_eq(controller_point(&controller, common_slots[common])->common, common);
        }
    }
}

/* The smallest type that there can be: one output, and one time that it does not declare. */
enum { LEAST_OUTPUT = COMMON_INPUT_COUNT, LEAST_SLOTS = LEAST_OUTPUT + 1 + COMMON_OUTPUT_COUNT };

static const PointSpec LEAST_POINTS[LEAST_SLOTS] = {
    [LEAST_OUTPUT] = FLAG_POINT("late", 0, "a second has passed", .traits = POINT_DECISIVE),
    COMMON_POINTS(LEAST_OUTPUT, LEAST_SLOTS)};

static void scan_least(void *memory, Scan *scan) {
    int64_t *started_us = memory;
    *started_us = scan->cold_start ? scan->now_us : *started_us;
    scan->out[LEAST_OUTPUT] = scan->now_us > *started_us + SECOND_US;
}

static int64_t never_acts_alone(const Layout *layout, const Controller *self,
                                const uint16_t *values) {
    (void)layout;
    (void)self;
    (void)values;
    return 0;
}

static const ControllerType LEAST = {.name = "least",
                                     .scenario_key = "leasts",
                                     .points = LEAST_POINTS,
                                     .first_output = LEAST_OUTPUT,
                                     .first_field = LEAST_SLOTS,
                                     .slot_count = LEAST_SLOTS,
                                     .memory_size = sizeof(int64_t),
                                     .scan = scan_least,
                                     .longest_silence_us = never_acts_alone};

Test(controller_types, a_flawed_row_is_told_why) {
    PointSpec points[LEAST_SLOTS];
    memcpy(points, LEAST_POINTS, sizeof points);
    ControllerType type = LEAST;
    type.points = points;
    cr_expect_null(controller_type_flaw(&type));

    points[LEAST_OUTPUT].traits = 0;
    cr_expect_str_eq(controller_type_flaw(&type), "none of its outputs is decisive");
    points[LEAST_OUTPUT].name = "run";
    cr_expect_str_eq(controller_type_flaw(&type), "two of its points have one name");
    type.first_field--;
    cr_expect_str_eq(controller_type_flaw(&type),
                     "its inputs and outputs do not end in the common ones");
    type.first_field--;
    cr_expect_not_null(strstr(controller_type_flaw(&type), "no room for the common ones"));
    type.scenario_key = NULL;
    cr_expect_not_null(strstr(controller_type_flaw(&type), "needs a scenario key"));
    type.scan = NULL;
    cr_expect_not_null(strstr(controller_type_flaw(&type), "its scan"));
}

static BlockSpec blocks[2];
static LinesideSpec linesides[] = {{.type = &LEAST}, {.type = &LEAST}};
static Layout layout = {.blocks = blocks,
                        .block_count = COUNT_OF(blocks),
                        .linesides = linesides,
                        .lineside_count = COUNT_OF(linesides)};

Test(controller_types, each_controller_has_as_many_wires_as_it_needs) {
    cr_assert(layout_add_controllers(&layout));
    cr_expect_eq(layout.wire_count, 4 * 32 + 2 * LEAST_SLOTS);
    cr_expect_eq(wire_of(&layout, 3, 5), 3 * 32 + 5);
    cr_expect_eq(wire_of(&layout, 5, 0), 4 * 32 + LEAST_SLOTS);
    for (uint32_t wire = 0; wire < layout.wire_count; wire++) {
        const uint32_t controller = wire_controller(&layout, wire);
        cr_assert_lt(wire_slot(&layout, wire), layout_slot_count(&layout, controller));
        cr_assert_eq(wire_of(&layout, controller, wire_slot(&layout, wire)), wire);
    }
    cr_expect_eq(layout_entity_kind(&layout, 4), ENTITY_LINESIDE);
    cr_expect_not(layout_is_crossing(&layout, 4));
    cr_expect_eq(layout_entity_kind(&layout, 6), ENTITY_TRAIN);
    layout_release_controllers(&layout);
}

Test(controller_types, a_type_that_declares_no_times_makes_the_time_of_day_count) {
    cr_assert(layout_add_controllers(&layout));
    ControllerMemories *memories = calloc(layout.memories_size, 1);
    uint16_t values[BLOCK_SLOT_COUNT] = {[BLOCK_RUN] = 1};
    controller_scan(&layout, 0, memories, values, values, 0);
    cr_expect(controllers_make_times_relative(&layout, memories, SECOND_US));

    values[controller_common_slot(layout_controller(&layout, 5), COMMON_RUN)] = 1;
    controller_scan(&layout, 5, memories, values, values, 0);
    cr_expect_not(controllers_make_times_relative(&layout, memories, SECOND_US));
    free(memories);
    layout_release_controllers(&layout);
}

/* Gives a controller random inputs from `start_us` on. Returns a hash of each form that its memory
 * takes for a search, which must not depend on the time of day. */
static uint64_t hash_of_relative_memories(const Layout *line, uint32_t number, int64_t start_us) {
    const Controller *controller = layout_controller(line, number);
    ControllerMemories *memories = calloc(line->memories_size, 1);
    void *copy = malloc(line->memories_size);
    uint16_t *values = calloc(controller->slot_count, sizeof *values);
    uint64_t dice = 1;
    uint64_t hash = 0;
    for (int64_t now_us = start_us; now_us < start_us + HOUR_US;) {
        dice = dice * 6364136223846793005U + 1442695040888963407U;
        const uint32_t slot = (uint32_t)(dice >> 48) % controller->first_output;
        const PointSpec *point = controller_point(controller, slot);
        const uint32_t any = (uint32_t)(dice >> 32 & 0xff) % (point_max(point) + 1U);
        const bool changes = point->type == POINT_CHOICE || (dice >> 40) % 4 == 0;
        values[slot] = changes ? (uint16_t)any : point->idle;
        controller_scan(line, number, memories, values, values, now_us);
        now_us += (int64_t)(dice >> 20 & 0xff) * MILLISECOND_US;
        memcpy(copy, memories, line->memories_size);
        if (controllers_make_times_relative(line, copy, now_us)) {
            for (size_t i = 0; i < line->memories_size; i++) {
                hash = hash * 31 + ((const uint8_t *)copy)[i];
            }
        }
    }
    free(values);
    free(copy);
    free(memories);
    return hash;
}

/* This fails if a time is added to a memory, and make_times_relative is not told of it. */
Test(controller_types, a_type_that_declares_its_times_declares_them_all) {
    CrossingSpec crossing = {.yellow_us = SECOND_US, .lowering_us = SECOND_US};
    Layout line = {.blocks = blocks,
                   .block_count = 1,
                   .crossings = &crossing,
                   .crossing_count = 1,
                   .supervision_us = SECOND_US};
    int64_t times_us[16] = {0};
    LinesideSpec lineside = {.times_us = times_us};
    line.linesides = &lineside;
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        Layout own = line;
        lineside.type = *type;
        own.lineside_count = (*type)->entity_kind == ENTITY_LINESIDE;
        cr_assert(layout_add_controllers(&own));
        uint32_t number = 0;
        while (layout_controller(&own, number)->type != *type) {
            cr_assert_lt(++number, layout_controller_count(&own), "no %s here", (*type)->name);
        }
        cr_expect_eq(hash_of_relative_memories(&own, number, HOUR_US),
                     hash_of_relative_memories(&own, number, 5 * HOUR_US), "%s", (*type)->name);
        layout_release_controllers(&own);
    }
}
