/* A line of four blocks, a bench for it, a port and the emulator, joined by real sockets. */
#pragma once

#include "bridge/emulator/emulator.h"
#include "bridge/port/port.h"

enum { LOOPBACK_BLOCKS = 4, LOOPBACK_WIRES = (LOOPBACK_BLOCKS + SIDE_COUNT) * BLOCK_SLOT_COUNT };

typedef struct {
    BlockSpec blocks[LOOPBACK_BLOCKS];
    Layout layout;
    Bench bench;
    Emulator *emulator;
    Port *port;
    uint16_t outputs[LOOPBACK_WIRES]; /* as the events have told them */
    uint32_t losses;
} Loopback;

/* With no devices yet. */
void loopback_init(Loopback *self);

/* A loopback port that nothing else is given while this process lives. */
uint16_t loopback_reserve_port(void);

/* Adds a device for the next block, with slot n of that block in holding register n. */
BenchDevice *loopback_add(Loopback *self, Role role, TransportKind transport);

void loopback_start_emulator(Loopback *self);
void loopback_stop_emulator(Loopback *self);

/* Opens the port with the inputs of a healthy, clear line before a green signal. */
void loopback_open(Loopback *self);

/* Each takes events until its condition holds, and fails the test if that takes 20 s. */
void loopback_await_state(Loopback *self, uint32_t device, DeviceState state,
                          const char *reason_part);
void loopback_await_alive(Loopback *self, uint32_t device, uint64_t step);

/* Sets an input, and waits for the block's device to confirm it. Returns the forward aspect. */
uint16_t loopback_apply(Loopback *self, uint32_t block, uint32_t slot, uint16_t value);

/* Returns what port_close does. */
bool loopback_close(Loopback *self, Reason *why);

void loopback_release(Loopback *self);
