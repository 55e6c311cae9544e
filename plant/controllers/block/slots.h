/* The slots of a block controller's points, and the values that they carry. */
#pragma once

#include "plant/controllers/controller_type.h"

extern const ControllerType BLOCK_CONTROLLER;

enum { BLOCK_FIRST_OUTPUT = 16, BLOCK_FIRST_FIELD = 28, BLOCK_SLOT_COUNT = 32 };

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
    BLOCK_RUN = BLOCK_FIRST_OUTPUT - 2,
    BLOCK_RESTART_COUNT,

    BLOCK_ASPECT_FORWARD = BLOCK_FIRST_OUTPUT, /* + Side gives either signal */
    BLOCK_ASPECT_REVERSE,
    BLOCK_REPORT,
    BLOCK_ALARMS = BLOCK_FIRST_FIELD - COMMON_OUTPUT_COUNT,
    BLOCK_RESTART_ACK,
    BLOCK_HEARTBEAT,

    BLOCK_LAMP_FORWARD = BLOCK_FIRST_FIELD, /* + Side gives either signal */
    BLOCK_LAMP_REVERSE,
    BLOCK_LINK,
    BLOCK_LINK_ALIVE,
};
