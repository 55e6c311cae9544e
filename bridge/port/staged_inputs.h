/* The inputs of devices that keep their own time. They are set one by one and committed together,
 * so that a device sees a step whole, and never a value that came and went within it. No I/O. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"

typedef struct {
    const Bench *bench;
    const Layout *layout;
    uint16_t *staged;    /* by wire: as set */
    uint16_t *committed; /* by wire */
    bool *touched;       /* by device: an input has been set since the last commit */
    bool *changed;       /* by device: the last commit changed an input */
} StagedInputs;

/* All zero at first. False if out of memory, after which staged_inputs_release is still due. */
bool staged_inputs_init(StagedInputs *self, const Bench *bench, const Layout *layout);
void staged_inputs_release(StagedInputs *self);

/* Ignores any wire but an input in the device's map. */
void staged_inputs_set(StagedInputs *self, uint32_t device, uint32_t wire, uint16_t value);

/* Makes the next commit count as a change for the controller's device, which brings on a read. */
void staged_inputs_request_read(StagedInputs *self, uint32_t device, uint32_t controller);

/* Returns whether that changed any input. */
bool staged_inputs_commit(StagedInputs *self);
