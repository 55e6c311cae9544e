/* The reference block controller: the aspect rule, lamp proving and the safe state. */
#pragma once

#include "plant/controllers/block/slots.h"
#include "plant/controllers/scan.h"

/* A time is NEVER while its timer is not running. */
typedef struct {
    int64_t lamp_wrong_us;
    int64_t dark_us;
    int64_t silence_us;
    uint16_t commanded;
    uint16_t alarms; /* those that stay until a restart */
    uint16_t dark;
    uint16_t spare;
} BlockMemory;

/* See ControllerType for these. */
void block_controller_scan(void *memory, Scan *scan);
int64_t block_controller_longest_silence_us(const Layout *layout, const Controller *controller,
                                            const uint16_t *values);
void block_controller_make_times_relative(void *memory, const Layout *layout,
                                          const Controller *controller, int64_t now_us);
