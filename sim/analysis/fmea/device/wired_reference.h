/* The reference controllers in the place of a bench's devices: they get and give only what the
 * bench file wires. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/analysis/fmea/device/answer_table.h"

typedef struct {
    const Layout *layout;
    uint32_t *wiring; /* by wire: as in a JudgePlan */
    ControllerMemories *memories;
    uint16_t *values; /* by wire: the inputs that they got, and all that they answered */
    uint16_t *wired;  /* the same, with as much of each output as gets through */
    uint16_t *before; /* by wire: as in an AnswerSituation */
    uint16_t *answer; /* by slot, during a scan */
} WiredReference;

/* The layout must outlive it. Without a bench, every point is wired. */
WiredReference wired_reference_new(const Layout *layout, const Bench *bench);
void wired_reference_release(WiredReference *self);

/* Forgets the last run. */
void wired_reference_reset(WiredReference *self);

/* As much of an input as gets to its device. For one that is not wired, what the device is taken to
 * put in its place. */
uint16_t wired_reference_input(const WiredReference *self, uint32_t wire, uint16_t value);

/* Scans a controller on those inputs, by slot, and returns its next wake-up. */
int64_t wired_reference_scan(WiredReference *self, const Controller *controller, const uint16_t *in,
                             int64_t now_us);

/* After its latest scan. */
AnswerSituation wired_reference_situation(const WiredReference *self, const Controller *controller);
