/* The reference controllers. Each is a function from its inputs, its memory and the time to its
 * outputs and its next wake-up, and runs unchanged in-process or at the far end of a link. */
#pragma once

#include "plant/track/layout.h"

/* Trains that a crossing can tell apart while it stays closed. Beyond that it may count one twice,
 * which keeps it closed. */
#define CROSSING_MEMORY 32

/* Times in these memories are NEVER while their timer is not running. */
typedef struct {
    int64_t lamp_wrong_us;
    int64_t silence_us;
    uint16_t commanded;
    uint16_t alarms; /* those that stay until a restart */
    uint16_t dark;
    uint16_t spare;
} BlockMemory;

typedef struct {
    int64_t trouble_us;
    int64_t proposed_us;
    int64_t asked_us;
    int64_t restarting_until_us;
    uint16_t vote;
    uint16_t proposal;
    uint16_t safe;
    uint16_t command_ack;
    uint16_t command_result;
    uint16_t spare[3];
} StationMemory;

typedef struct {
    int64_t phase_us;
    int64_t secured_until_us;
    uint16_t known[CROSSING_MEMORY];
    uint16_t known_next;
    uint16_t expected; /* trains that have yet to pass */
    uint16_t phase;
    uint16_t defect;
    uint16_t released_train;
    uint16_t message_ack;
    uint16_t passage_ack;
    uint16_t repair_ack;
} CrossingMemory;

/* Flat data without padding. All zero is a controller that has not started. */
typedef struct {
    union {
        BlockMemory block;
        StationMemory station;
        CrossingMemory crossing;
    };
    uint16_t running;
    uint16_t restart_ack;
    uint16_t spare[2];
} ControllerMemory;

/* One scan of a controller. `in` and `out` are indexed by slot, and every output slot is written.
 * The heartbeat is left at zero: it belongs to whatever hosts the controller on a link.
 * Returns when the controller must be scanned again if no input changes, or NEVER.
 * Of the layout, a controller reads only its own settings. */
int64_t controller_scan(const Layout *layout, uint32_t controller, ControllerMemory *memory,
                        const uint16_t in[SLOT_COUNT], uint16_t out[SLOT_COUNT], int64_t now_us);
