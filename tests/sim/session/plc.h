/* A PLC on a simulated clock: a reference controller, scanned on a grid, with faults of known
 * length. It keeps a record of what it really put out, which nothing in railhil sees. */
#pragma once

#include "plant/track/layout.h"
#include "sim/engine/intervals.h"

enum { PLC_LAPSES = 3 };

typedef struct {
    int64_t scan_us;
    int64_t slow_us; /* a block goes on showing green this long after its detector leaves clear */
    /* In simulated time: a block shows green, or a crossing raises its barriers, whatever it is
     * told. One of no length is none. */
    Interval lapses[PLC_LAPSES];
    bool lights_lapse; /* in those, a crossing puts its lights out instead */
} PlcProgram;

typedef struct {
    const Layout *layout;
    uint32_t controller;
    PlcProgram program;
    const int64_t *zero_us; /* the wall clock at simulated time zero; NEVER until then */
    ControllerMemories *memories;
    uint16_t values[BLOCK_SLOT_COUNT];
    int64_t due_us;       /* its next scan that can change anything */
    int64_t not_clear_us; /* when it first scanned a detector that is not clear, or NEVER */
    /* On the wall clock. */
    Intervals permits;   /* its signal showed a proceed aspect, or its barriers were to be up */
    Intervals told_stop; /* its detector input was not clear */
} Plc;

Plc plc_for(const Layout *layout, uint32_t controller, PlcProgram program, const int64_t *zero_us);
void plc_release(Plc *self);

/* Takes the controller's inputs, by slot. */
void plc_write(Plc *self, const uint16_t *inputs, int64_t now_us);

/* At `due_us`. */
void plc_scan(Plc *self);
