/* The station controller's row in the table of types. */
#include "plant/controllers/station/reference.h"
#include "plant/core/internal.h"

const char *const DIRECTION_COMMAND_NAMES[] = {"nothing", "stop", "forward", "reverse", NULL};
const char *const RESULT_NAMES[] = {"ignored", "refused", "accepted", NULL};

static const ContactSet COMMAND_CONTACTS = {CONTACT_NAMES("stop", "forward", "reverse"),
                                            ONE_CONTACT_EACH, .value_count = 4};
static const ContactSet RESULT_CONTACTS = {CONTACT_NAMES("refused", "accepted"), ONE_CONTACT_EACH,
                                           .value_count = 3};

// clang-format off
static const PointSpec POINTS[STATION_SLOT_COUNT] = {
  [STATION_DIRECTION] = CHOICE_POINT("direction", DIRECTION_NONE, DIRECTION_NAMES, "the line's direction: 0 none, 1 forward, 2 reverse",
    .traits = POINT_LINE_DIRECTION, .contacts = &DIRECTION_CONTACTS),
  [STATION_LINE_CLEAR] = FLAG_POINT("line_clear", 1, "every detector says clear",
    .traits = POINT_INDEPENDENT),
  [STATION_BLOCK_REPORT] = CHOICE_POINT("block_report", ASPECT_S0, ASPECT_NAMES, "the first block's report at the sending station, else 0",
    .contacts = &REPORT_CONTACTS),
  [STATION_NEIGHBOUR_ALIVE] = FLAG_POINT("neighbour_alive", 1, "that block's controller is heard",
    .traits = POINT_INDEPENDENT),
  [STATION_PEER_IN_SERVICE] = FLAG_POINT("peer_in_service", 1, "the other station's in_service"),
  [STATION_PEER_VOTE] = CHOICE_POINT("peer_vote", DIRECTION_NONE, DIRECTION_NAMES, "the other station's vote",
    .contacts = &DIRECTION_CONTACTS),
  [STATION_PEER_PROPOSAL] = CHOICE_POINT("peer_proposal", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the other station's proposal",
    .contacts = &COMMAND_CONTACTS),
  [STATION_COMMAND] = CHOICE_POINT("command", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the operator's command: 1 stop, 2 set forward, 3 set reverse",
    .traits = POINT_INDEPENDENT | POINT_MESSAGE_DATA, .contacts = &COMMAND_CONTACTS),
  [STATION_COMMAND_COUNT] = COUNTER_POINT("command_count", "counts commands",
    .traits = POINT_INDEPENDENT),
  [STATION_EXIT_RELEASE] = FLAG_POINT("exit_release", 0, "0 holds the exit signal at S1",
    .traits = POINT_DECISIVE | POINT_IN_LEAD_UP),
  [STATION_VOTE] = CHOICE_POINT("vote", DIRECTION_NONE, DIRECTION_NAMES, "the direction changes when both stations vote alike",
    .contacts = &DIRECTION_CONTACTS),
  [STATION_PROPOSAL] = CHOICE_POINT("proposal", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the command this station is putting to the other, else 0",
    .contacts = &COMMAND_CONTACTS),
  [STATION_IN_SERVICE] = FLAG_POINT("in_service", 1, "0 in the safe state",
    .traits = POINT_IN_LOG),
  [STATION_COMMAND_RESULT] = CHOICE_POINT("command_result", RESULT_IGNORED, RESULT_NAMES, "of the last command: 0 ignored, 1 refused, 2 accepted",
    .traits = POINT_IN_LOG, .contacts = &RESULT_CONTACTS),
  [STATION_COMMAND_ACK] = COUNTER_POINT("command_ack", "the last command_count acted on"),
  [STATION_ENTRY_LAMP] = CHOICE_POINT("entry_lamp", ASPECT_S2, ASPECT_NAMES, "what arriving drivers see",
    .traits = POINT_IN_LEAD_UP | POINT_IN_LOG),
  COMMON_POINTS(STATION_FIRST_OUTPUT, STATION_FIRST_FIELD),
};
// clang-format on

static const CompanionPoint COMPANIONS[] = {
    {STATION_EXIT_RELEASE, STATION_IN_SERVICE, "the line goes to its safe state"},
    {STATION_COMMAND_COUNT, STATION_COMMAND_ACK, "no command is ever finished"},
    {0},
};

static const uint32_t CHARTED_SLOTS[] = {
    STATION_LINE_CLEAR, STATION_COMMAND,    STATION_VOTE, STATION_EXIT_RELEASE,
    STATION_IN_SERVICE, STATION_ENTRY_LAMP, NO_INDEX};

static void tell_settings(const Layout *layout, const Controller *self, const SettingSink *sink) {
    sink->flag(sink->context, "first", self->index == SIDE_FIRST);
    sink->time(sink->context, "supervision", layout->supervision_us);
}

const ControllerType STATION_CONTROLLER = {
    .name = "station",
    .entity_kind = ENTITY_STATION,
    .tell_settings = tell_settings,
    .points = POINTS,
    .first_output = STATION_FIRST_OUTPUT,
    .first_field = STATION_FIRST_FIELD,
    .slot_count = STATION_SLOT_COUNT,
    .companions = COMPANIONS,
    .charted_slots = CHARTED_SLOTS,
    .memory_size = sizeof(StationMemory),
    .scan = station_controller_scan,
    .longest_silence_us = station_controller_longest_silence_us,
    .make_times_relative = station_controller_make_times_relative,
    .wire_changed = station_wire_changed,
    .restart = line_block_restart,
};
