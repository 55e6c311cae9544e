/* The I/O points of each kind of controller: all that a controller can see or do.
 *
 * A point is a 16-bit value in a numbered slot of its controller. On every point zero is the safe
 * value. A message or pulse is a counter that the controller echoes in an acknowledgement; its
 * data has a lower slot than its counter, so applying changes in slot order is always right. */
#pragma once

#include "plant/track/aspect.h"

typedef enum {
    CONTROLLER_BLOCK,
    CONTROLLER_STATION,
    CONTROLLER_CROSSING,
    CONTROLLER_KIND_COUNT
} ControllerKind;

enum {
    SLOT_FIRST_OUTPUT = 16, /* inputs lie below */
    SLOT_FIRST_FIELD = 28,  /* from here: wires in the field, which no controller sees */
    SLOT_COUNT = 32,

    /* Every kind of controller has these. */
    POINT_RUN = 14,
    POINT_RESTART_COUNT = 15,
    POINT_ALARMS = 25,
    POINT_RESTART_ACK = 26,
    POINT_HEARTBEAT = 27,
};

enum {
    BLOCK_DETECTOR,
    BLOCK_NEXT_ASPECT,
    BLOCK_SHOWN_ASPECT,
    BLOCK_DIRECTION,
    BLOCK_DETECTOR_ALIVE,
    BLOCK_NEIGHBOUR_ALIVE,
    BLOCK_SELF_TEST_OK,
    BLOCK_CABINET_CLOSED,
    BLOCK_CABINET_COOL,

    BLOCK_ASPECT_FORWARD = SLOT_FIRST_OUTPUT, /* + Side gives either signal */
    BLOCK_ASPECT_REVERSE,
    BLOCK_REPORT,

    BLOCK_LAMP_FORWARD = SLOT_FIRST_FIELD, /* + Side gives either signal */
    BLOCK_LAMP_REVERSE,
    BLOCK_LINK,
    BLOCK_LINK_ALIVE,
};

enum {
    STATION_DIRECTION,
    STATION_LINE_CLEAR,
    STATION_BLOCK_REPORT,
    STATION_NEIGHBOUR_ALIVE,
    STATION_PEER_IN_SERVICE,
    STATION_PEER_VOTE,
    STATION_PEER_PROPOSAL,
    STATION_COMMAND,
    STATION_COMMAND_COUNT,

    STATION_EXIT_RELEASE = SLOT_FIRST_OUTPUT,
    STATION_VOTE,
    STATION_PROPOSAL,
    STATION_IN_SERVICE,
    STATION_COMMAND_RESULT,
    STATION_COMMAND_ACK,

    STATION_ENTRY_LAMP = SLOT_FIRST_FIELD,
};

enum {
    CROSSING_BARRIER,
    CROSSING_MESSAGE,
    CROSSING_MESSAGE_TRAIN,
    CROSSING_MESSAGE_COUNT,
    CROSSING_PASSAGE_COUNT,
    CROSSING_REPAIR_COUNT,

    CROSSING_ROAD_LIGHTS = SLOT_FIRST_OUTPUT,
    CROSSING_BARRIER_UP,
    CROSSING_RELEASED_TRAIN,
    CROSSING_MESSAGE_ACK,
    CROSSING_PASSAGE_ACK,
    CROSSING_REPAIR_ACK,
};

/* A station's command or proposal: the direction wanted, plus one. */
typedef enum { COMMAND_NOTHING, COMMAND_STOP, COMMAND_FORWARD, COMMAND_REVERSE } DirectionCommand;
typedef enum { RESULT_IGNORED, RESULT_REFUSED, RESULT_ACCEPTED } CommandResult;
typedef enum { SENSED_BETWEEN, SENSED_DOWN, SENSED_UP } SensedBarrier;
typedef enum { LIGHTS_RED, LIGHTS_YELLOW, LIGHTS_OFF } RoadLights;
typedef enum {
    MESSAGE_NONE,
    MESSAGE_SECURE,
    MESSAGE_STATUS,
    MESSAGE_BY_HAND,
    MESSAGE_RELEASE /* from crossing to train */
} Message;

/* Bit numbers in the `alarms` point. */
typedef enum {
    ALARM_SAFE_STATE,
    ALARM_LAMP,
    ALARM_CABINET_OPEN,
    ALARM_CABINET_FIRE,
    ALARM_SELF_TEST,
    ALARM_DETECTOR_SILENT,
    ALARM_NEIGHBOUR_SILENT,
    ALARM_BARRIER,
    ALARM_COUNT
} Alarm;

/* Names indexed by value, ending in NULL. */
extern const char *const CONTROLLER_KIND_NAMES[];
extern const char *const DIRECTION_COMMAND_NAMES[];
extern const char *const RESULT_NAMES[];
extern const char *const MESSAGE_NAMES[];
extern const char *const ALARM_NAMES[];

typedef enum {
    POINT_FLAG,    /* 0 or 1 */
    POINT_CHOICE,  /* one of `value_names` */
    POINT_NUMBER,  /* any 16-bit value */
    POINT_COUNTER, /* a count or its acknowledgement; wraps from 65535 to 0 */
} PointType;

typedef struct {
    const char *name; /* NULL: the slot is not used */
    PointType type;
    uint16_t idle; /* its value on a healthy, empty line with no direction */
    const char *const *value_names;
    const char *meaning;
} PointSpec;

const PointSpec *point_spec(ControllerKind kind, uint32_t slot);

/* The slot with that name, field wires included, or NO_INDEX. */
uint32_t point_find(ControllerKind kind, const char *name);

/* The largest value that means something on the point. */
uint16_t point_max(const PointSpec *self);

/* The name of a value, or NULL if it has none. */
const char *point_value_name(const PointSpec *self, uint16_t value);

static inline bool slot_is_input(uint32_t slot) {
    return slot < SLOT_FIRST_OUTPUT;
}

static inline bool slot_is_output(uint32_t slot) {
    return slot >= SLOT_FIRST_OUTPUT && slot < SLOT_FIRST_FIELD;
}

/* A wire is one slot of one controller, numbered across the whole line. */
static inline uint32_t wire_of(uint32_t controller, uint32_t slot) {
    return controller * SLOT_COUNT + slot;
}

static inline uint32_t wire_controller(uint32_t wire) {
    return wire / SLOT_COUNT;
}

static inline uint32_t wire_slot(uint32_t wire) {
    return wire % SLOT_COUNT;
}

static inline uint16_t alarm_bit(Alarm alarm) {
    return (uint16_t)(1U << alarm);
}
