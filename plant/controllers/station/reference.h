/* The reference station controller: direction set-up and release, and the line's safe state.
 *
 * The direction changes only when both stations vote for it. The deciding station proposes; both
 * hold their exit signals; the other votes once the line has stayed clear for the supervision time,
 * so that a train which left at the last moment is seen; then the proposer votes too. */
#pragma once

#include "plant/controllers/scan.h"
#include "plant/controllers/station/slots.h"

/* A time is NEVER while its timer is not running. */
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
    uint16_t asked; /* the other station's proposal that asked_us times */
    uint16_t spare[2];
} StationMemory;

/* See ControllerType for these. */
void station_controller_scan(void *memory, Scan *scan);
int64_t station_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                              const uint16_t *values);
void station_controller_make_times_relative(void *memory, const Layout *layout,
                                            const Controller *controller, int64_t now_us);
