/* Tries the devices of a bench, all at once, without a railway behind them. */
#pragma once

#include "sim/benchfile/polling.h"
#include "sim/probe/device_probe.h"

/* Carries out the probes of different devices, and returns when the last is concluded. Nothing is
 * written to a device but the lines that are forced, and those are zero again afterwards. */
void probe_run(DeviceProbe *probes, uint32_t count);

/* Warns of each device that the measured times do not let be watched closely enough for a scenario.
 * The probes are of that bench's devices. */
void probe_check_polling(DeviceProbe *probes, uint32_t count, const Bench *bench,
                         const Rulebook *rulebook, const Conditions *conditions);
