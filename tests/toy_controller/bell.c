/* A toy type of controller, in one file: a bell that warns staff of a train in its block.
 *
 * It hears the block's detector on two channels, and rings until both have said clear for a while.
 * Its points lie beyond slot 64, and it does not say where it keeps its time, so that any limit on
 * slots, or any search that is not sound by default, shows in tests/e2e/test_toy_controller.py. */
#include "plant/controllers/scan.h"

enum {
    BELL_CHANNEL_A = 70,
    BELL_CHANNEL_B,
    BELL_FIRST_OUTPUT = BELL_CHANNEL_B + 1 + COMMON_INPUT_COUNT,

    BELL_QUIET = BELL_FIRST_OUTPUT + 70,
    BELL_FIRST_FIELD = BELL_QUIET + 1 + COMMON_OUTPUT_COUNT,
};

// clang-format off
static const PointSpec POINTS[BELL_FIRST_FIELD] = {
  [BELL_CHANNEL_A] = CHOICE_POINT("channel_a", READING_CLEAR, READING_NAMES, "its block's detector",
    .contacts = &DETECTOR_CONTACTS),
  [BELL_CHANNEL_B] = CHOICE_POINT("channel_b", READING_CLEAR, READING_NAMES, "the same once more"),
  [BELL_QUIET] = FLAG_POINT("quiet", 0, "0 rings the bell", .traits = POINT_DECISIVE | POINT_IN_LEAD_UP),
  COMMON_POINTS(BELL_FIRST_OUTPUT, BELL_FIRST_FIELD),
};
// clang-format on

enum { RING_ON };
static const LinesideTime TIMES[] = {[RING_ON] = {"ring_on", 3 * SECOND_US}, {0}};

typedef struct {
    int64_t clear_since_us;
} BellMemory;

static void scan_bell(void *memory, Scan *scan) {
    BellMemory *self = memory;
    if (scan->cold_start || scan->restart) {
        self->clear_since_us = NEVER;
    }
    const bool clear =
        scan->in[BELL_CHANNEL_A] == READING_CLEAR && scan->in[BELL_CHANNEL_B] == READING_CLEAR;
    const int64_t ring_on_us = layout_lineside_time_us(scan->layout, scan->controller, RING_ON);
    scan->out[BELL_QUIET] = scan_held(scan, &self->clear_since_us, clear, ring_on_us);
    if (scan->in[BELL_CHANNEL_A] != scan->in[BELL_CHANNEL_B]) {
        scan->out[controller_common_slot(scan->controller, COMMON_ALARMS)] =
            alarm_bit(ALARM_DETECTOR_SILENT);
    }
}

static int64_t longest_silence_us(const Layout *layout, const Controller *self,
                                  const uint16_t *values) {
    return values[BELL_QUIET] ? 0 : layout_lineside_time_us(layout, self, RING_ON);
}

static uint32_t source_of(const Layout *layout, const Controller *self, uint32_t slot) {
    const uint32_t block = layout_block_at(layout, layout_controller_at_m(layout, self->number));
    const bool is_channel = slot == BELL_CHANNEL_A || slot == BELL_CHANNEL_B;
    return is_channel ? wire_of(layout, block, BLOCK_DETECTOR) : NO_INDEX;
}

const ControllerType BELL_CONTROLLER = {
    .name = "bell",
    .scenario_key = "bells",
    .times = TIMES,
    .points = POINTS,
    .first_output = BELL_FIRST_OUTPUT,
    .first_field = BELL_FIRST_FIELD,
    .slot_count = BELL_FIRST_FIELD,
    .memory_size = sizeof(BellMemory),
    .scan = scan_bell,
    .longest_silence_us = longest_silence_us,
    .source_of = source_of,
};
