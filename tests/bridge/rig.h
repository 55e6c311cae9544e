/* A line of four blocks, a bench for it, a port and the emulator, joined by real sockets. */
#pragma once

#include "bridge/emulator/emulator.h"
#include "bridge/port/port.h"

enum { RIG_BLOCKS = 4, RIG_WIRES = (RIG_BLOCKS + SIDE_COUNT) * BLOCK_SLOT_COUNT };

typedef struct {
    BlockSpec blocks[RIG_BLOCKS];
    Layout layout;
    Bench bench;
    Emulator *emulator;
    Port *port;
    uint16_t outputs[RIG_WIRES]; /* as the news has told them */
    uint32_t losses;
} Rig;

/* With no devices yet. */
void rig_init(Rig *self);

/* A loopback port that nothing else is given while this process lives. */
uint16_t rig_reserve_port(void);

/* Adds a device for the next block, with slot n of that block in holding register n. */
BenchDevice *rig_add(Rig *self, Role role, TransportKind transport);

void rig_start_emulator(Rig *self);
void rig_stop_emulator(Rig *self);

/* Opens the port with the inputs of a healthy, clear line before a green signal. */
void rig_open(Rig *self);

/* Each takes news until its condition holds, and fails the test if that takes 20 s. */
void rig_await_state(Rig *self, uint32_t device, DeviceState state, const char *reason_part);
void rig_await_alive(Rig *self, uint32_t device, uint64_t step);

/* Sets an input, and waits for the block's device to confirm it. Returns the forward aspect. */
uint16_t rig_apply(Rig *self, uint32_t block, uint32_t slot, uint16_t value);

/* Returns what port_close does. */
bool rig_close(Rig *self, Reason *why);

void rig_release(Rig *self);
