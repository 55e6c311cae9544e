/* One Modbus device on a simulated clock. This folder's programs are linked with these definitions
 * of bridge/port/port.h and sim/base/monotonic.h, so that a real session runs in no time at all,
 * with the bridge's real tracker and device events. Only sockets, threads and the clock are
 * simulated. */
#pragma once

#include "tests/sim/engine/generate.h"
#include "tests/sim/session/plc.h"

enum { MOST_STALLS = 3 };

typedef enum {
    STALL_PROCESS, /* the engine and its links stand still, as under SIGSTOP */
    STALL_ENGINE,  /* the links go on */
    STALL_CABLE,   /* frames are held up */
    STALL_ERRORS,  /* exchanges fail, and are tried again */
    STALL_KINDS
} StallKind;

typedef struct {
    StallKind kind;
    Interval during; /* in simulated time; one of no length is none */
} Stall;

typedef struct {
    int64_t wire_us;   /* one way, between the link and the device */
    int64_t bridge_us; /* one way, between the engine and the link */
    int64_t bus_us;    /* the most that an exchange waits for other devices */
    int64_t jitter_us; /* the most that a sleeper wakes late */
    Stall stalls[MOST_STALLS];
} LinkConditions;

/* Prepares the next port_open. The PLC must outlive the port. `zero_us` is as the PLC's. */
void simulated_bench_set(Plc *plc, const LinkConditions *conditions, const int64_t *zero_us,
                         Dice dice);
