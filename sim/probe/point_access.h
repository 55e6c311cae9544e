/* Reads and writes the points of a device that a probe polls, and explains what goes wrong. */
#pragma once

#include "bridge/modbus/client.h"
#include "sim/probe/device_probe.h"

typedef struct {
    DeviceProbe *probe;
    const BenchDevice *flat; /* the device, with the probe's flat map */
    ModbusClient *client;
    ModbusImage *image;
    /* The reads that a run would make, and of its inputs too, less those refused. */
    ModbusSpan *spans;
    uint32_t span_count;
} PointAccess;

void point_access_init(PointAccess *self, DeviceProbe *probe, const BenchDevice *flat,
                       ModbusClient *client);
void point_access_release(PointAccess *self);

/* Reads every point that can be read into the probe. A request that the device refuses is taken
 * apart to find the points at fault. False, with a finding, if the exchange failed otherwise. */
bool point_access_read(PointAccess *self);

/* Writes one line, leaving the other bits of its register as the device has them. */
bool point_access_write(PointAccess *self, uint32_t line, uint16_t value, RequestError *error);
