/* Holds one block controller at a time, wherever it runs, and plays its lamps. An emulated or
 * lock-step controller lives in simulated time, and one behind Modbus by the wall clock. */
#pragma once

#include "bridge/port/port.h"

typedef enum {
    LAMPS_SOUND,
    LAMPS_RED_OUT,
    LAMPS_MISREAD, /* the read-back says orange for green */
} LampCondition;

typedef struct {
    const Layout *layout;
    const Bench *bench;
    Port *port; /* NULL if the bench could not be opened */
    int stop_descriptor;
    Reason trouble; /* of the bench; once there is some, nothing waits any more */
    uint16_t (*outputs)[BLOCK_SLOT_COUNT]; /* by block */

    /* The controller in hand */
    uint32_t block;
    uint32_t device; /* or NO_INDEX */
    bool real_time;
    uint16_t in[BLOCK_SLOT_COUNT];
    LampCondition lamps;
    int64_t delivered_us; /* when it was known to have the present inputs */
    int64_t simulated_us;
    int64_t wake_us;
} Harness;

/* Starts the bench's devices, with idle inputs, and waits for them. A readable `stop_descriptor`
 * counts as trouble. */
void harness_open(Harness *self, const Layout *layout, const Bench *bench, int stop_descriptor);

static inline bool harness_troubled(const Harness *self) {
    return self->trouble.text[0] != '\0';
}

/* Turns to a block that has not been in hand before. */
void harness_take_in_hand(Harness *self, uint32_t block);

/* Whether a point of the block reaches its controller. */
bool harness_is_wired(const Bench *bench, uint32_t block, uint32_t slot);

int64_t harness_now_us(const Harness *self);

/* What the signal for that side shows. */
uint16_t harness_shown(const Harness *self, Side side);

/* Gives the controller `in`, and returns once it has it. */
void harness_deliver(Harness *self);

/* True as soon as an aspect or the report changes; false if none has by that time. */
bool harness_await_change(Harness *self, int64_t until_us);

/* Returns once the device has shown that its program runs. True if outputs changed meanwhile. */
bool harness_prove_life(Harness *self);

/* Drives the devices to their safe values. False, with the reason, if one did not take them. */
bool harness_close(Harness *self, Reason *why);
