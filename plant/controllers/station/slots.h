/* The slots of a station controller's points, and the values that they carry. */
#pragma once

#include "plant/controllers/controller_type.h"

extern const ControllerType STATION_CONTROLLER;

enum { STATION_FIRST_OUTPUT = 16, STATION_FIRST_FIELD = 28, STATION_SLOT_COUNT = 32 };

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
    STATION_RUN = STATION_FIRST_OUTPUT - 2,
    STATION_RESTART_COUNT,

    STATION_EXIT_RELEASE = STATION_FIRST_OUTPUT,
    STATION_VOTE,
    STATION_PROPOSAL,
    STATION_IN_SERVICE,
    STATION_COMMAND_RESULT,
    STATION_COMMAND_ACK,
    STATION_ALARMS = STATION_FIRST_FIELD - COMMON_OUTPUT_COUNT,
    STATION_RESTART_ACK,
    STATION_HEARTBEAT,

    STATION_ENTRY_LAMP = STATION_FIRST_FIELD,
};

/* A station's command or proposal: the direction wanted, plus one. */
typedef enum { COMMAND_NOTHING, COMMAND_STOP, COMMAND_FORWARD, COMMAND_REVERSE } DirectionCommand;
typedef enum { RESULT_IGNORED, RESULT_REFUSED, RESULT_ACCEPTED } CommandResult;

/* Names indexed by value, ending in NULL. */
extern const char *const DIRECTION_COMMAND_NAMES[];
extern const char *const RESULT_NAMES[];
