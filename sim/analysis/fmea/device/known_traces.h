/* The traces that the devices have been through. */
#pragma once

#include "sim/analysis/fmea/device/device_trace.h"
#include "sim/evidence/sql.h"

typedef struct {
    uint64_t key;
    char run[NAME_SIZE]; /* the first that had it */
    int64_t offset_us;   /* by which that run was earlier or later than assumed, at most */
    DeviceTrace instead; /* see known_traces_add_instead; otherwise empty */
} KnownTrace;

/* All zero is empty. */
typedef struct {
    void *tree;
} KnownTraces;

/* NULL if no run has had that key. */
const KnownTrace *known_traces_find(const KnownTraces *self, uint64_t key);

/* How many of a trace's first legs are known. */
uint32_t known_traces_count_legs(const KnownTraces *self, const DeviceTrace *trace);

/* Adds each of the trace's keys that is new; unless `sql` is NULL, to its table `traces` too. */
void known_traces_add(KnownTraces *self, const DeviceTrace *trace, const char *run,
                      int64_t offset_us, Sql *sql);

/* Keeps what a run had in place of the assumed trace. It takes `seen` over and leaves it empty,
 * unless it has that key already. */
void known_traces_add_instead(KnownTraces *self, uint64_t key, DeviceTrace *seen, const char *run);

/* Adds those in that table, which is created if it is not there. */
void known_traces_load(KnownTraces *self, Sql *sql);

void known_traces_release(KnownTraces *self);
