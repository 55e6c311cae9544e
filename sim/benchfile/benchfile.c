#include "sim/benchfile/benchfile.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/benchfile/device.h"
#include "sim/benchfile/endpoint.h"
#include "sim/benchfile/sharing.h"

#define MAX_DEVICES 1000

/* A start holds the inputs at zero, then at their values, and waits for a heartbeat. */
#define START_PERIODS 12

typedef struct {
    const Node *format; // cppcheck-suppress unusedStructMember
    const Node *devices;
    const Node *bridge;
    const Node *timing;
} BenchKeys;

// clang-format off
static const Field TIMING_FIELDS[] = {
    {"start_timeout", FIELD_TIME, offsetof(BenchTiming, start_timeout_us), .min = 0.001, .max = 3600},
    {"settle", FIELD_TIME, offsetof(BenchTiming, settle_us), .max = 3600},
    {"overrun", FIELD_TIME, offsetof(BenchTiming, overrun_us), .min = 1e-6, .max = 60},
    {"overrun_budget", FIELD_INTEGER, offsetof(BenchTiming, overrun_budget), .max = INT32_MAX},
    {"realtime_priority", FIELD_INTEGER, offsetof(BenchTiming, realtime_priority), .max = 99},
    {0},
};

const Field BENCH_FIELDS[] = {
    {"format", FIELD_SCALAR, offsetof(BenchKeys, format), .required = true},
    {"devices", FIELD_LIST, offsetof(BenchKeys, devices), .required = true, .keys = DEVICE_FIELDS},
    {"bridge", FIELD_ANY, offsetof(BenchKeys, bridge), .keys = ZMQ_FIELDS},
    {"timing", FIELD_MAP, offsetof(BenchKeys, timing), .keys = TIMING_FIELDS},
    {0},
};
// clang-format on

static bool read_devices(BenchReader *reader) {
    Bench *bench = reader->bench;
    const uint32_t count = reader->devices->count;
    if (count == 0 || count > MAX_DEVICES) {
        return diagnostic_fail(reader->diagnostic, reader->devices->place,
                               "a bench has 1 to %d devices; to emulate every controller, run "
                               "without --bench",
                               MAX_DEVICES);
    }
    bench->devices = memory_array(count, sizeof(BenchDevice));
    bench->device_count = count;
    bool ok = true;
    for (uint32_t i = 0; ok && i < count; i++) {
        ok = device_read_settings(reader, i);
    }
    for (uint32_t i = 0; ok && i < count; i++) {
        ok = device_read_points(reader, i);
    }
    return ok && sharing_check(reader);
}

static bool read_bench(BenchReader *reader, const Node *root) {
    Bench *bench = reader->bench;
    Diagnostic *diagnostic = reader->diagnostic;
    BenchKeys keys = {0};
    if (!fields_check_format(root, "a bench file", diagnostic) ||
        !fields_read(root, BENCH_FIELDS, "a bench file", &keys, diagnostic)) {
        return false;
    }
    reader->devices = keys.devices;
    if (!read_devices(reader)) {
        return false;
    }
    for (uint32_t i = 0; i < bench->device_count; i++) {
        bench->timing.start_timeout_us =
            later_of(bench->timing.start_timeout_us, START_PERIODS * bench->devices[i].period_us);
    }
    return (keys.bridge == NULL || endpoint_read_zmq(reader, keys.bridge, &bench->bridge)) &&
           (keys.timing == NULL ||
            fields_read(keys.timing, TIMING_FIELDS, "'timing'", &bench->timing, diagnostic));
}

bool benchfile_load_recorded(Bench *bench, const TextFile *file, const char *const *io_lists,
                             const Layout *layout, Diagnostic *diagnostic) {
    *bench = (Bench){.timing = bench_timing_defaults()};
    BenchReader reader = {.bench = bench,
                          .layout = layout,
                          .file = file,
                          .diagnostic = diagnostic,
                          .recorded_lists = io_lists};
    reader.device_of = memory_array(layout_controller_count(layout), sizeof(uint32_t));
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        reader.device_of[i] = NO_INDEX;
    }
    Document document;
    const bool ok =
        document_parse(&document, file, diagnostic) && read_bench(&reader, document.root);
    document_release(&document);
    free(reader.device_of);
    free(reader.entries);
    if (!ok) {
        bench_release(bench);
    }
    return ok;
}

bool benchfile_load(Bench *bench, const TextFile *file, const Layout *layout,
                    Diagnostic *diagnostic) {
    return benchfile_load_recorded(bench, file, NULL, layout, diagnostic);
}
