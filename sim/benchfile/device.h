/* One item of a bench file's `devices`. */
#pragma once

#include "sim/benchfile/bench_reader.h"

extern const Field DEVICE_FIELDS[];

/* Reads everything about the device but its points. */
bool device_read_settings(BenchReader *reader, uint32_t index);

/* Reads its points. Every device's settings must have been read. */
bool device_read_points(BenchReader *reader, uint32_t index);
