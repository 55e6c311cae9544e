/* The reference crossing controller: closes on request, releases trains while it is secured, opens
 * behind the last of them, and diagnoses its barriers. */
#pragma once

#include "plant/controllers/crossing/slots.h"
#include "plant/controllers/scan.h"

/* Trains that a crossing can tell apart while it stays closed. Beyond that it may count one twice,
 * which keeps it closed. */
#define CROSSING_MEMORY 32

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

/* See ControllerType for these. */
void crossing_controller_scan(void *memory, Scan *scan);
int64_t crossing_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                               const uint16_t *values);
void crossing_controller_make_times_relative(void *memory, const Layout *layout,
                                             const Controller *controller, int64_t now_us);
int64_t crossing_controller_secured_until_us(const void *memory);
