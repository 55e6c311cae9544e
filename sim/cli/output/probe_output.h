/* Shows what a probe has found. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/probe/device_probe.h"

/* The device's heading, values, timing and findings, to stdout. */
void probe_output_print(const DeviceProbe *self);

/* One line, with the time, for a new value or (if `line` is NULL) the newest finding. Safe to call
 * from several threads. */
void probe_output_print_change(const DeviceProbe *self, const ProbeLine *line, FILE *to);

json_t *probe_output_json(const DeviceProbe *self);
