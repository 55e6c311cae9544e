/* The reference controllers of the Modbus devices at one endpoint, as a PLC would run them.
 *
 * An input that is not wired takes its idle value, except that `direction` is the scenario's and
 * `shown_aspect` echoes the command. */
#pragma once

#include "bridge/bench/pointmap.h"
#include "bridge/emulator/role.h"
#include "plant/track/layout.h"

typedef struct {
    const EmulatedEndpoint *endpoint;
    int64_t start_us;
    uint16_t *values;  /* by wire; the wired inputs are the owner's to set */
    uint16_t *scanned; /* by slot: the outputs of the latest scan */
    ControllerMemories *memories;
    int64_t *wake_us; /* by member: when a timer wants the next scan, on the wall clock */
} EmulatedPlc;

/* False if out of memory, after which emulated_plc_release is still due. */
bool emulated_plc_init(EmulatedPlc *self, const EmulatedEndpoint *endpoint);
void emulated_plc_release(EmulatedPlc *self);

/* Scans each of a member's controllers. Returns whether any output has changed. */
bool emulated_plc_scan(EmulatedPlc *self, uint32_t member, int64_t wall_us);

/* Moves the member's heartbeats; with a span, only those within it. Moving each once for each time
 * that it is sent keeps a one-bit heartbeat from looking still. */
void emulated_plc_beat(EmulatedPlc *self, uint32_t member, const ModbusSpan *within);
