/* The block controller that a harness has in hand, with its lamps. */
#pragma once

#include "sim/harness/harness.h"

typedef enum {
    LAMPS_SOUND,
    LAMPS_RED_OUT,
    LAMPS_MISREAD, /* the read-back says orange for green */
} LampCondition;

typedef struct {
    Harness *harness;
    const HeldController *held;
    uint16_t in[BLOCK_SLOT_COUNT];
    LampCondition lamps;
    int64_t delivered_us; /* when it was known to have the present inputs */
} BlockRig;

/* With sound lamps and idle inputs; counters stand where they stood. */
BlockRig block_rig_of(Harness *harness, const HeldController *held);

static inline bool block_rig_troubled(const BlockRig *self) {
    return harness_trouble(self->harness) != NULL;
}

/* What the signal for that side shows. */
uint16_t block_rig_shown(const BlockRig *self, Side side);

/* Gives the controller `in`, and returns once it has it. */
void block_rig_deliver(BlockRig *self);

/* True as soon as an aspect or the report changes; false if none has by that time, or within that
 * many scans in virtual time. */
bool block_rig_await_change(BlockRig *self, int64_t until_us, uint64_t most_scans);

/* Returns once the device has shown that its program runs. True if outputs changed meanwhile. */
bool block_rig_prove_life(BlockRig *self);
