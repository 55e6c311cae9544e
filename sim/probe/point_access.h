/* A device that a probe polls: reads of its points, and the words for whatever goes wrong. */
#pragma once

#include "bridge/modbus/client.h"
#include "sim/probe/device_probe.h"

typedef struct {
    DeviceProbe *probe;
    const BenchDevice *flat; /* the device, with the survey's flat map */
    ModbusClient *client;
    ModbusImage *image;
    ModbusSpan
        *spans; /* the reads that a run would make, and of its inputs too, less those refused */
    uint32_t span_count;
} PointAccess;

void point_access_init(PointAccess *self, DeviceProbe *probe, const BenchDevice *flat,
                       ModbusClient *client);
void point_access_release(PointAccess *self);

/* Reads every point that can be read into the survey. A request that the device refuses is taken
 * apart to find the points at fault. False, with a finding, if the exchange failed otherwise. */
bool point_access_read(PointAccess *self);

/* Writes one line, leaving the other bits of its register as the device has them. */
bool point_access_write(PointAccess *self, uint32_t line, uint16_t value, RequestError *error);
