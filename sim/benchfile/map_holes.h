/* Whether a device's map lets a run say anything about it.
 *
 * An output that is not wired reads zero, which is safe. So a controller that is left unwired holds
 * every train, or keeps its barriers down, and would pass whatever its program does. */
#pragma once

#include "sim/benchfile/bench_reader.h"

/* Refuses a controller whose decisive output is not wired, and cautions about lesser holes.
 * `first` is the index of the device's first entry. */
bool map_holes_check(const BenchReader *reader, uint32_t device, uint32_t first);
