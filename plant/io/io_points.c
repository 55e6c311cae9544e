#include "plant/io/io_points.h"

#include <assert.h>
#include <string.h>

const char *const CONTROLLER_KIND_NAMES[] = {"block", "station", "crossing", NULL};
const char *const DIRECTION_COMMAND_NAMES[] = {"nothing", "stop", "forward", "reverse", NULL};
const char *const RESULT_NAMES[] = {"ignored", "refused", "accepted", NULL};
const char *const MESSAGE_NAMES[] = {"none", "secure", "status", "by_hand", "release", NULL};
const char *const ALARM_NAMES[] = {"safe_state",       "lamp",      "cabinet_open",
                                   "cabinet_fire",     "self_test", "detector_silent",
                                   "neighbour_silent", "barrier",   NULL};

static const char *const SENSED_NAMES[] = {"between", "down", "up", NULL};
static const char *const LIGHTS_NAMES[] = {"red", "yellow", "off", NULL};

// clang-format off
#define FLAG(name, idle, meaning) {name, POINT_FLAG, idle, NULL, meaning}
#define CHOICE(name, idle, names, meaning) {name, POINT_CHOICE, idle, names, meaning}
#define NUMBER(name, meaning) {name, POINT_NUMBER, 0, NULL, meaning}
#define COUNTER(name, meaning) {name, POINT_COUNTER, 0, NULL, meaning}

#define COMMON_POINTS \
    [POINT_RUN] = FLAG("run", 1, "0 holds the controller in reset; the step to 1 is a cold start"), \
    [POINT_RESTART_COUNT] = COUNTER("restart_count", "counts the operator's restarts"), \
    [POINT_ALARMS] = NUMBER("alarms", "one bit for each alarm"), \
    [POINT_RESTART_ACK] = COUNTER("restart_ack", "the last restart_count acted on"), \
    [POINT_HEARTBEAT] = COUNTER("heartbeat", "keeps changing while the program runs")

static const PointSpec POINTS[CONTROLLER_KIND_COUNT][SLOT_COUNT] = {
  [CONTROLLER_BLOCK] = {
    [BLOCK_DETECTOR] = CHOICE("detector", READING_CLEAR, READING_NAMES, "0 cannot tell, 1 occupied, 2 clear"),
    [BLOCK_NEXT_ASPECT] = CHOICE("next_aspect", ASPECT_S0, ASPECT_NAMES, "what the next block reports, or the entry signal shows"),
    [BLOCK_SHOWN_ASPECT] = CHOICE("shown_aspect", ASPECT_S0, ASPECT_NAMES, "read-back of the lamps facing the traffic; 7 is a doubtful image"),
    [BLOCK_DIRECTION] = CHOICE("direction", DIRECTION_NONE, DIRECTION_NAMES, "0 none, 1 forward, 2 reverse"),
    [BLOCK_DETECTOR_ALIVE] = FLAG("detector_alive", 1, "the detector is heard"),
    [BLOCK_NEIGHBOUR_ALIVE] = FLAG("neighbour_alive", 1, "the next block's controller is heard"),
    [BLOCK_SELF_TEST_OK] = FLAG("self_test_ok", 1, "the self-test passes"),
    [BLOCK_CABINET_CLOSED] = FLAG("cabinet_closed", 1, "the cabinet door is shut"),
    [BLOCK_CABINET_COOL] = FLAG("cabinet_cool", 1, "the cabinet's fire detector is quiet"),
    [BLOCK_ASPECT_FORWARD] = CHOICE("aspect_forward", ASPECT_S0, ASPECT_NAMES, "command to the signal for forward trains, 0 to 5 for S0 to S5"),
    [BLOCK_ASPECT_REVERSE] = CHOICE("aspect_reverse", ASPECT_S0, ASPECT_NAMES, "command to the signal for reverse trains"),
    [BLOCK_REPORT] = CHOICE("report", ASPECT_S0, ASPECT_NAMES, "aspect reported to the block behind; 6 is the safe state"),
    [BLOCK_LAMP_FORWARD] = CHOICE("lamp_forward", ASPECT_S0, ASPECT_NAMES, "what forward drivers see"),
    [BLOCK_LAMP_REVERSE] = CHOICE("lamp_reverse", ASPECT_S0, ASPECT_NAMES, "what reverse drivers see"),
    [BLOCK_LINK] = CHOICE("link", ASPECT_S0, ASPECT_NAMES, "the report as it arrives behind"),
    [BLOCK_LINK_ALIVE] = FLAG("link_alive", 1, "reports are arriving behind"),
    COMMON_POINTS,
  },
  [CONTROLLER_STATION] = {
    [STATION_DIRECTION] = CHOICE("direction", DIRECTION_NONE, DIRECTION_NAMES, "the line's direction: 0 none, 1 forward, 2 reverse"),
    [STATION_LINE_CLEAR] = FLAG("line_clear", 1, "every detector says clear"),
    [STATION_BLOCK_REPORT] = CHOICE("block_report", ASPECT_S0, ASPECT_NAMES, "the first block's report at the sending station, else 0"),
    [STATION_NEIGHBOUR_ALIVE] = FLAG("neighbour_alive", 1, "that block's controller is heard"),
    [STATION_PEER_IN_SERVICE] = FLAG("peer_in_service", 1, "the other station's in_service"),
    [STATION_PEER_VOTE] = CHOICE("peer_vote", DIRECTION_NONE, DIRECTION_NAMES, "the other station's vote"),
    [STATION_PEER_PROPOSAL] = CHOICE("peer_proposal", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the other station's proposal"),
    [STATION_COMMAND] = CHOICE("command", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the operator's command: 1 stop, 2 set forward, 3 set reverse"),
    [STATION_COMMAND_COUNT] = COUNTER("command_count", "counts commands"),
    [STATION_EXIT_RELEASE] = FLAG("exit_release", 0, "0 holds the exit signal at S1"),
    [STATION_VOTE] = CHOICE("vote", DIRECTION_NONE, DIRECTION_NAMES, "the direction changes when both stations vote alike"),
    [STATION_PROPOSAL] = CHOICE("proposal", COMMAND_NOTHING, DIRECTION_COMMAND_NAMES, "the command this station is putting to the other, else 0"),
    [STATION_IN_SERVICE] = FLAG("in_service", 1, "0 in the safe state"),
    [STATION_COMMAND_RESULT] = CHOICE("command_result", RESULT_IGNORED, RESULT_NAMES, "of the last command: 0 ignored, 1 refused, 2 accepted"),
    [STATION_COMMAND_ACK] = COUNTER("command_ack", "the last command_count acted on"),
    [STATION_ENTRY_LAMP] = CHOICE("entry_lamp", ASPECT_S2, ASPECT_NAMES, "what arriving drivers see"),
    COMMON_POINTS,
  },
  [CONTROLLER_CROSSING] = {
    [CROSSING_BARRIER] = CHOICE("barrier", SENSED_UP, SENSED_NAMES, "the barrier sensor: 0 between, 1 down, 2 up"),
    [CROSSING_MESSAGE] = CHOICE("message", MESSAGE_NONE, MESSAGE_NAMES, "1 secure, 2 status request, 3 secured by hand"),
    [CROSSING_MESSAGE_TRAIN] = NUMBER("message_train", "the number of the train it concerns, from 1"),
    [CROSSING_MESSAGE_COUNT] = COUNTER("message_count", "counts messages"),
    [CROSSING_PASSAGE_COUNT] = COUNTER("passage_count", "counts trains past the sensor"),
    [CROSSING_REPAIR_COUNT] = COUNTER("repair_count", "counts the central office's repairs"),
    [CROSSING_ROAD_LIGHTS] = CHOICE("road_lights", LIGHTS_OFF, LIGHTS_NAMES, "0 red, 1 yellow, 2 off"),
    [CROSSING_BARRIER_UP] = FLAG("barrier_up", 1, "1 raises the barriers, 0 lowers them"),
    [CROSSING_RELEASED_TRAIN] = NUMBER("released_train", "the train released in answer to the last message, else 0"),
    [CROSSING_MESSAGE_ACK] = COUNTER("message_ack", "the last message_count acted on"),
    [CROSSING_PASSAGE_ACK] = COUNTER("passage_ack", "the last passage_count acted on"),
    [CROSSING_REPAIR_ACK] = COUNTER("repair_ack", "the last repair_count acted on"),
    COMMON_POINTS,
  },
};
// clang-format on

const PointSpec *point_spec(ControllerKind kind, uint32_t slot) {
    assert(kind < CONTROLLER_KIND_COUNT && slot < SLOT_COUNT);
    return &POINTS[kind][slot];
}

uint32_t point_find(ControllerKind kind, const char *name) {
    for (uint32_t slot = 0; slot < SLOT_COUNT; slot++) {
        const char *candidate = POINTS[kind][slot].name;
        if (candidate != NULL && strcmp(candidate, name) == 0) {
            return slot;
        }
    }
    return NO_INDEX;
}

uint16_t point_max(const PointSpec *self) {
    if (self->type != POINT_CHOICE) {
        return self->type == POINT_FLAG ? 1 : UINT16_MAX;
    }
    uint16_t last = 0;
    while (self->value_names[last + 1] != NULL) {
        last++;
    }
    return last;
}

const char *point_value_name(const PointSpec *self, uint16_t value) {
    return self->type == POINT_CHOICE && value <= point_max(self) ? self->value_names[value] : NULL;
}
