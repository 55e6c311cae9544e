/* The slots of a crossing controller's points, and the values that they carry. */
#pragma once

#include "plant/controllers/controller_type.h"

extern const ControllerType CROSSING_CONTROLLER;

enum { CROSSING_FIRST_OUTPUT = 16, CROSSING_FIRST_FIELD = 28, CROSSING_SLOT_COUNT = 32 };

enum {
    CROSSING_BARRIER,
    CROSSING_MESSAGE,
    CROSSING_MESSAGE_TRAIN,
    CROSSING_MESSAGE_COUNT,
    CROSSING_PASSAGE_COUNT,
    CROSSING_REPAIR_COUNT,
    CROSSING_RUN = CROSSING_FIRST_OUTPUT - 2,
    CROSSING_RESTART_COUNT,

    CROSSING_ROAD_LIGHTS = CROSSING_FIRST_OUTPUT,
    CROSSING_BARRIER_UP,
    CROSSING_RELEASED_TRAIN,
    CROSSING_MESSAGE_ACK,
    CROSSING_PASSAGE_ACK,
    CROSSING_REPAIR_ACK,
    CROSSING_ALARMS = CROSSING_FIRST_FIELD - COMMON_OUTPUT_COUNT,
    CROSSING_RESTART_ACK,
    CROSSING_HEARTBEAT,
};

typedef enum { SENSED_BETWEEN, SENSED_DOWN, SENSED_UP } SensedBarrier;
typedef enum { LIGHTS_RED, LIGHTS_YELLOW, LIGHTS_OFF } RoadLights;
typedef enum {
    MESSAGE_NONE,
    MESSAGE_SECURE,
    MESSAGE_STATUS,
    MESSAGE_BY_HAND,
    MESSAGE_RELEASE /* from crossing to train */
} Message;

/* Names indexed by value, ending in NULL. */
extern const char *const SENSED_NAMES[];
extern const char *const LIGHTS_NAMES[];
extern const char *const MESSAGE_NAMES[];
