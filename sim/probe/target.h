/* A device that a probe polls: reads of its points, and the words for whatever goes wrong. */
#pragma once

#include "bridge/modbus/client.h"
#include "sim/probe/survey.h"

typedef struct {
    Survey *survey;
    const BenchDevice *flat; /* the device, with the survey's flat map */
    Client *client;
    ModbusImage *image;
    Span *spans; /* the reads that a run would make, and of its inputs too, less those refused */
    uint32_t span_count;
} Target;

void target_init(Target *self, Survey *survey, const BenchDevice *flat, Client *client);
void target_release(Target *self);

/* Reads every point that can be read into the survey. A request that the device refuses is taken
 * apart to find the points at fault. False, with a finding, if the exchange failed otherwise. */
bool target_read(Target *self);

/* Writes one line, leaving the other bits of its register as the device has them. */
bool target_write(Target *self, uint32_t line, uint16_t value, Trouble *trouble);
