/* A request that work end early, which a signal handler or another thread may make. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

/* How to reach work that sleeps, or that looks only at a flag of its own. */
typedef struct {
    void (*call)(void *context); /* must be safe in a signal handler, and to call twice */
    void *context;
} StopHook;

/* All zero is not raised. Once raised it stays so. */
typedef struct {
    atomic_bool raised;
    const StopHook *_Atomic hook;
} StopFlag;

/* Raises it, and calls the hook. Safe in a signal handler. */
void stop_flag_raise(StopFlag *self);

/* Replaces the hook, which is called at once if the flag is raised already. Give NULL before the
 * hook or its context ends. Does nothing if `self` is NULL. */
void stop_flag_set_hook(StopFlag *self, const StopHook *hook);
