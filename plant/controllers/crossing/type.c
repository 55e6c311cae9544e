/* The crossing controller's row in the table of types. */
#include "plant/controllers/crossing/reference.h"
#include "plant/core/internal.h"

const char *const SENSED_NAMES[] = {"between", "down", "up", NULL};
const char *const LIGHTS_NAMES[] = {"red", "yellow", "off", NULL};
const char *const MESSAGE_NAMES[] = {"none", "secure", "status", "by_hand", "release", NULL};

static const ContactSet BARRIER_CONTACTS = {CONTACT_NAMES("down", "up"), ONE_CONTACT_EACH, 3,
                                            .permissive = 1U << SENSED_DOWN};
static const uint16_t LAMPS_OF_ROAD_LIGHTS[] = {
    [LIGHTS_RED] = 1U << 0, [LIGHTS_YELLOW] = 1U << 1, [LIGHTS_OFF] = 0};
static const ContactSet ROAD_LIGHTS_CONTACTS = {
    CONTACT_NAMES("red", "yellow"), LAMPS_OF_ROAD_LIGHTS, 3, .contradiction = LIGHTS_RED};

// clang-format off
static const PointSpec POINTS[CROSSING_SLOT_COUNT] = {
  [CROSSING_BARRIER] = CHOICE_POINT("barrier", SENSED_UP, SENSED_NAMES, "the barrier sensor: 0 between, 1 down, 2 up",
    .contacts = &BARRIER_CONTACTS),
  [CROSSING_MESSAGE] = CHOICE_POINT("message", MESSAGE_NONE, MESSAGE_NAMES, "1 secure, 2 status request, 3 secured by hand",
    .traits = POINT_INDEPENDENT | POINT_MESSAGE_DATA),
  [CROSSING_MESSAGE_TRAIN] = NUMBER_POINT("message_train", "the number of the train it concerns, from 1",
    .traits = POINT_INDEPENDENT | POINT_MESSAGE_DATA),
  [CROSSING_MESSAGE_COUNT] = COUNTER_POINT("message_count", "counts messages",
    .traits = POINT_INDEPENDENT),
  [CROSSING_PASSAGE_COUNT] = COUNTER_POINT("passage_count", "counts trains past the sensor",
    .traits = POINT_INDEPENDENT | POINT_COUNTS_PASSAGES),
  [CROSSING_REPAIR_COUNT] = COUNTER_POINT("repair_count", "counts the central office's repairs",
    .traits = POINT_INDEPENDENT),
  [CROSSING_ROAD_LIGHTS] = CHOICE_POINT("road_lights", LIGHTS_OFF, LIGHTS_NAMES, "0 red, 1 yellow, 2 off",
    .traits = POINT_WARNS_ROAD | POINT_IN_LEAD_UP | POINT_IN_LOG, .contacts = &ROAD_LIGHTS_CONTACTS),
  [CROSSING_BARRIER_UP] = FLAG_POINT("barrier_up", 1, "1 raises the barriers, 0 lowers them",
    .traits = POINT_DECISIVE | POINT_IN_LEAD_UP),
  [CROSSING_RELEASED_TRAIN] = NUMBER_POINT("released_train", "the train released in answer to the last message, else 0"),
  [CROSSING_MESSAGE_ACK] = COUNTER_POINT("message_ack", "the last message_count acted on"),
  [CROSSING_PASSAGE_ACK] = COUNTER_POINT("passage_ack", "the last passage_count acted on"),
  [CROSSING_REPAIR_ACK] = COUNTER_POINT("repair_ack", "the last repair_count acted on"),
  COMMON_POINTS(CROSSING_FIRST_OUTPUT, CROSSING_FIRST_FIELD),
};
// clang-format on

static const CompanionPoint COMPANIONS[] = {
    {CROSSING_BARRIER_UP, CROSSING_RELEASED_TRAIN, "no train is ever released"},
    {CROSSING_BARRIER_UP, CROSSING_ROAD_LIGHTS,
     "the lights count as red, and road_not_warned is not tested"},
    {CROSSING_MESSAGE_COUNT, CROSSING_MESSAGE_ACK, "no message is ever answered"},
    {0},
};

static const uint32_t CHARTED_SLOTS[] = {CROSSING_BARRIER,
                                         CROSSING_MESSAGE,
                                         CROSSING_ROAD_LIGHTS,
                                         CROSSING_BARRIER_UP,
                                         CROSSING_RELEASED_TRAIN,
                                         CROSSING_ALARMS,
                                         NO_INDEX};

static void tell_settings(const Layout *layout, const Controller *self, const SettingSink *sink) {
    const CrossingSpec *spec = &layout->crossings[self->index];
    sink->time(sink->context, "yellow", spec->yellow_us);
    sink->time(sink->context, "red", spec->red_us);
    sink->time(sink->context, "lowering", spec->lowering_us);
    sink->time(sink->context, "raising", spec->raising_us);
    sink->time(sink->context, "secured", spec->secured_us);
    sink->time(sink->context, "supervision", layout->supervision_us);
}

const ControllerType CROSSING_CONTROLLER = {
    .name = "crossing",
    .entity_kind = ENTITY_CROSSING,
    .tell_settings = tell_settings,
    .points = POINTS,
    .first_output = CROSSING_FIRST_OUTPUT,
    .first_field = CROSSING_FIRST_FIELD,
    .slot_count = CROSSING_SLOT_COUNT,
    .companions = COMPANIONS,
    .charted_slots = CHARTED_SLOTS,
    .memory_size = sizeof(CrossingMemory),
    .scan = crossing_controller_scan,
    .longest_silence_us = crossing_controller_longest_silence_us,
    .make_times_relative = crossing_controller_make_times_relative,
    .silent_deadline_us = crossing_controller_secured_until_us,
    .wire_changed = crossing_wire_changed,
    .restart = crossing_restart,
};
