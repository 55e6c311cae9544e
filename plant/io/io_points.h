/* An I/O point: one 16-bit value that a controller can see or set. On every point zero is the safe
 * value. Each type of controller lists its own, in plant/controllers. */
#pragma once

#include "plant/track/aspect.h"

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

/* Indexed by Alarm, ending in NULL. */
extern const char *const ALARM_NAMES[];

typedef enum {
    POINT_FLAG,    /* 0 or 1 */
    POINT_CHOICE,  /* one of `value_names` */
    POINT_NUMBER,  /* any 16-bit value */
    POINT_COUNTER, /* a count or its acknowledgement; wraps from 65535 to 0 */
} PointType;

/* The points that every controller has. */
typedef enum {
    COMMON_NONE, /* a point of the type's own */
    COMMON_RUN,
    COMMON_RESTART_COUNT,
    COMMON_ALARMS,
    COMMON_RESTART_ACK,
    COMMON_HEARTBEAT,
} CommonPoint;

/* What the rest of railhil may know about a point. */
typedef enum {
    /* An output by which the controller can cause a hazard. A bench must wire at least one. */
    POINT_DECISIVE = 1 << 0,
    POINT_INDEPENDENT = 1 << 1,     /* an input on which no controller's output bears */
    POINT_READ_BACK = 1 << 2,       /* an input that follows the controller's own command */
    POINT_LINE_DIRECTION = 1 << 3,  /* an input that carries the line's direction */
    POINT_COUNTS_PASSAGES = 1 << 4, /* an input that says that a train has gone */
    POINT_SAYS_ALIVE = 1 << 5,      /* a field wire that drops when the controller falls silent */
    POINT_IN_LEAD_UP = 1 << 6,      /* its changes are among the events that lead up to a finding */
    POINT_IN_LOG = 1 << 7,          /* its changes are in the window's log */
    POINT_WARNS_ROAD = 1 << 8,      /* an output that lights a crossing's road signals */
    POINT_MESSAGE_DATA = 1 << 9,    /* an input that counts only as the next counter moves */
} PointTrait;

typedef struct ContactSet ContactSet;

typedef struct {
    const char *name; /* NULL: the slot is not used */
    PointType type;
    uint16_t idle; /* its value on a healthy, empty line with no direction */
    const char *const *value_names;
    const char *meaning;
    const ContactSet *contacts; /* by which it can be wired to relays, or NULL */
    uint32_t traits;            /* bit set of PointTrait */
    CommonPoint common;
} PointSpec;

/* Rows for a table of points. Each ends with the point's meaning, and any further members. */
// clang-format off
#define FLAG_POINT(name, idle, ...) {name, POINT_FLAG, idle, NULL, .meaning = __VA_ARGS__}
#define CHOICE_POINT(name, idle, names, ...) {name, POINT_CHOICE, idle, names, .meaning = __VA_ARGS__}
#define NUMBER_POINT(name, ...) {name, POINT_NUMBER, 0, NULL, .meaning = __VA_ARGS__}
#define COUNTER_POINT(name, ...) {name, POINT_COUNTER, 0, NULL, .meaning = __VA_ARGS__}
// clang-format on

/* The largest value that means something on the point. */
uint16_t point_max(const PointSpec *self);

/* The name of a value, or NULL if it has none. */
const char *point_value_name(const PointSpec *self, uint16_t value);

static inline bool point_has(const PointSpec *self, PointTrait trait) {
    return (self->traits & trait) != 0;
}

/* Not so for an unused slot, nor for the heartbeat, which is the link's business. */
static inline bool point_reaches_plant(const PointSpec *self) {
    return self->name != NULL && self->common != COMMON_HEARTBEAT;
}

static inline uint16_t alarm_bit(Alarm alarm) {
    return (uint16_t)(1U << alarm);
}
