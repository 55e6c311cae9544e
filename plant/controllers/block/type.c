/* The block controller's row in the table of types. */
#include "plant/controllers/block/reference.h"
#include "plant/core/internal.h"
#include "plant/equipment/lamp.h"

// clang-format off
static const PointSpec POINTS[BLOCK_SLOT_COUNT] = {
  [BLOCK_DETECTOR] = CHOICE_POINT("detector", READING_CLEAR, READING_NAMES, "0 cannot tell, 1 occupied, 2 clear",
    .traits = POINT_INDEPENDENT | POINT_IN_LEAD_UP | POINT_IN_LOG, .contacts = &DETECTOR_CONTACTS),
  [BLOCK_NEXT_ASPECT] = CHOICE_POINT("next_aspect", ASPECT_S0, ASPECT_NAMES, "what the next block reports, or the entry signal shows",
    .contacts = &REPORT_CONTACTS),
  [BLOCK_SHOWN_ASPECT] = CHOICE_POINT("shown_aspect", ASPECT_S0, ASPECT_NAMES, "read-back of the lamps facing the traffic; 7 is a doubtful image",
    .traits = POINT_READ_BACK, .contacts = &SIGNAL_CONTACTS),
  [BLOCK_DIRECTION] = CHOICE_POINT("direction", DIRECTION_NONE, DIRECTION_NAMES, "0 none, 1 forward, 2 reverse",
    .traits = POINT_LINE_DIRECTION, .contacts = &DIRECTION_CONTACTS),
  [BLOCK_DETECTOR_ALIVE] = FLAG_POINT("detector_alive", 1, "the detector is heard",
    .traits = POINT_INDEPENDENT),
  [BLOCK_NEIGHBOUR_ALIVE] = FLAG_POINT("neighbour_alive", 1, "the next block's controller is heard",
    .traits = POINT_INDEPENDENT),
  [BLOCK_SELF_TEST_OK] = FLAG_POINT("self_test_ok", 1, "the self-test passes",
    .traits = POINT_INDEPENDENT),
  [BLOCK_CABINET_CLOSED] = FLAG_POINT("cabinet_closed", 1, "the cabinet door is shut",
    .traits = POINT_INDEPENDENT),
  [BLOCK_CABINET_COOL] = FLAG_POINT("cabinet_cool", 1, "the cabinet's fire detector is quiet",
    .traits = POINT_INDEPENDENT),
  [BLOCK_ASPECT_FORWARD] = CHOICE_POINT("aspect_forward", ASPECT_S0, ASPECT_NAMES, "command to the signal for forward trains, 0 to 5 for S0 to S5",
    .traits = POINT_DECISIVE, .contacts = &SIGNAL_CONTACTS),
  [BLOCK_ASPECT_REVERSE] = CHOICE_POINT("aspect_reverse", ASPECT_S0, ASPECT_NAMES, "command to the signal for reverse trains",
    .traits = POINT_DECISIVE, .contacts = &SIGNAL_CONTACTS),
  [BLOCK_REPORT] = CHOICE_POINT("report", ASPECT_S0, ASPECT_NAMES, "aspect reported to the block behind; 6 is the safe state",
    .contacts = &REPORT_CONTACTS),
  [BLOCK_LAMP_FORWARD] = CHOICE_POINT("lamp_forward", ASPECT_S0, ASPECT_NAMES, "what forward drivers see",
    .traits = POINT_IN_LEAD_UP | POINT_IN_LOG),
  [BLOCK_LAMP_REVERSE] = CHOICE_POINT("lamp_reverse", ASPECT_S0, ASPECT_NAMES, "what reverse drivers see",
    .traits = POINT_IN_LEAD_UP | POINT_IN_LOG),
  [BLOCK_LINK] = CHOICE_POINT("link", ASPECT_S0, ASPECT_NAMES, "the report as it arrives behind"),
  [BLOCK_LINK_ALIVE] = FLAG_POINT("link_alive", 1, "reports are arriving behind",
    .traits = POINT_SAYS_ALIVE),
  COMMON_POINTS(BLOCK_FIRST_OUTPUT, BLOCK_FIRST_FIELD),
};
// clang-format on

static const CompanionPoint COMPANIONS[] = {
    {BLOCK_DETECTOR, BLOCK_REPORT, "the block behind takes this signal for dark"},
    {0},
};

/* Those of the forward signal stand for the signal concerned. */
static const uint32_t CHARTED_SLOTS[] = {
    BLOCK_DETECTOR, BLOCK_NEXT_ASPECT, BLOCK_ASPECT_FORWARD, BLOCK_LAMP_FORWARD, BLOCK_REPORT,
    BLOCK_ALARMS,   NO_INDEX};

static void tell_settings(const Layout *layout, const Controller *self, const SettingSink *sink) {
    sink->flag(sink->context, "first", self->index == 0);
    sink->flag(sink->context, "last", self->index + 1 == layout->block_count);
    sink->flag(sink->context, "three_aspect", layout->rule.three_aspect);
    sink->flag(sink->context, "stop_behind_dark", layout->rule.stop_behind_dark);
    sink->time(sink->context, "supervision", layout->supervision_us);
}

static uint16_t sound_read_back(const uint16_t *values, uint32_t slot) {
    (void)slot;
    const Side side = direction_sender(values[BLOCK_DIRECTION]);
    return (uint16_t)lamp_lit_by(values[BLOCK_ASPECT_FORWARD + side]);
}

const ControllerType BLOCK_CONTROLLER = {
    .name = "block",
    .entity_kind = ENTITY_BLOCK,
    .tell_settings = tell_settings,
    .points = POINTS,
    .first_output = BLOCK_FIRST_OUTPUT,
    .first_field = BLOCK_FIRST_FIELD,
    .slot_count = BLOCK_SLOT_COUNT,
    .companions = COMPANIONS,
    .charted_slots = CHARTED_SLOTS,
    .memory_size = sizeof(BlockMemory),
    .scan = block_controller_scan,
    .longest_silence_us = block_controller_longest_silence_us,
    .make_times_relative = block_controller_make_times_relative,
    .sound_read_back = sound_read_back,
    .wire_changed = block_wire_changed,
    .outputs_given = block_outputs_given,
    .restart = line_block_restart,
};
