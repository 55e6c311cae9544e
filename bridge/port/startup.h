/* Waits for the devices of a port that has just been opened, and says which one did not come. */
#pragma once

#include "bridge/port/port.h"

enum { STARTUP_FAILURE_SIZE = 3 * BENCH_PATH_SIZE };

/* What the port's owner does meanwhile, and what it waits for. */
typedef struct {
    void *owner;
    /* Whether it has a reason of its own to wait no longer. */
    bool (*gives_up)(void *owner);
    /* Sleeps on the port, until that moment at most. This or `exchange` must take its events. */
    void (*wait)(void *owner, int64_t until_us);
    /* May be NULL. Called before each look at the devices; returns whether the owner, for its part,
     * is ready to start. If every device is up when the time runs out, it starts in any case. */
    bool (*exchange)(void *owner);

    bool skips_real_time;    /* waits only for the devices that follow simulated time */
    bool names_last_silent;  /* of several devices that have never answered; else the first */
    const char *consequence; /* of a missing device, such as ", so the run did not start"; or "" */
} StartupPlan;

/* Returns once the devices are up, or the owner gives up. False, with a sentence in `failure`, if
 * the bench's start timeout runs out before that. */
bool startup_await_devices(const Port *port, const Bench *bench, const StartupPlan *plan,
                           char failure[STARTUP_FAILURE_SIZE]);
