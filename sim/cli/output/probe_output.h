/* Shows what a probe has found. */
#pragma once

#include <stdio.h>

#include "sim/probe/bench_probe.h"

/* Each device's values, timing and findings, to stdout. */
void probe_output_text(const BenchProbe *self);
void probe_output_json(const BenchProbe *self);

/* One line, with the time, for a new value or (if `line` is NULL) the newest finding. Safe to call
 * from several threads. */
void probe_output_print_change(const DeviceProbe *self, const ProbeLine *line, FILE *to);
