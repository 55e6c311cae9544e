/* Plays a bench's devices with the reference controllers, at the far end of their links: it listens
 * where railhil connects, and connects where railhil listens. It serves any number of runs. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/base/reason.h"

typedef struct Emulator Emulator;

typedef struct {
    double speed;  /* of the controllers' timers against the wall clock, on Modbus links */
    bool any_port; /* listen on free loopback ports, and write them into the bench */
} EmulatorOptions;

/* Returns once every listening end listens. The bench and the layout must outlive the emulator.
 * NULL with the reason. */
Emulator *emulator_start(Bench *bench, const Layout *layout, EmulatorOptions options, Reason *why);

/* Takes a device's timeout at most. Accepts NULL. */
void emulator_stop(Emulator *self);
