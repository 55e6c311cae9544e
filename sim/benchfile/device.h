/* One item of a bench file's `devices`. */
#pragma once

#include "sim/benchfile/bench_reader.h"

extern const Field DEVICE_FIELDS[];

/* Reads everything about the device but its points. */
bool device_read_settings(BenchReader *reader, uint32_t index);

/* Reads its points. Every device's settings must have been read. */
bool device_read_points(BenchReader *reader, uint32_t index);

/* The keys that say what its controllers are judged by, which are no part of a Bench. */
typedef struct {
    const Node *files;   /* or NULL, as is the next */
    const Node *waivers; /* a map */
    double timer_tolerance;
} DeviceRequirementKeys;

bool device_read_requirement_keys(const Node *node, DeviceRequirementKeys *requirements,
                                  Diagnostic *diagnostic);
