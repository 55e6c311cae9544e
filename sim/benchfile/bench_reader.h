/* What the parts of the bench file reader share. */
#pragma once

#include "sim/benchfile/benchfile.h"
#include "sim/input/fields.h"

/* A line of a wiring list, and where the user wrote it. */
typedef struct {
    MappedPoint point;
    uint32_t device;
    Place place;
    bool by_default; /* from the default map; `place` is then the device's */
} MapEntry;

typedef struct {
    Bench *bench;
    const Layout *layout;
    const TextFile *file;
    Diagnostic *diagnostic;
    const Node *devices;
    uint32_t *device_of; /* by controller, or NO_INDEX */
    MapEntry *entries;   /* of every device so far */
    uint32_t entry_count;
    const char *const *recorded_lists; /* those still to be read; NULL to read them from the disk */
} BenchReader;

/* Notes something that is allowed but is probably a mistake. */
void bench_reader_caution(const BenchReader *self, Place place, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A path as written in the bench file, resolved against the file's folder. */
bool bench_reader_path(const BenchReader *self, const Node *value, char path[BENCH_PATH_SIZE]);

static inline const Node *bench_reader_device_node(const BenchReader *self, uint32_t device) {
    return self->devices->items[device];
}
