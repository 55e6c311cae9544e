/* Where other threads leave work for the engine's thread, which looks in between instants. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef void DeskJob(void *context);

typedef struct {
    pthread_mutex_t queue; /* held by the caller whose turn it is */
    pthread_mutex_t lock;
    pthread_cond_t done;
    DeskJob *job;
    void *context;
    atomic_bool waiting;
    bool closed;
    int bell; /* readable after desk_ring */
} Desk;

/* False, with errno, if there is no descriptor left. */
bool desk_open(Desk *self);
void desk_release(Desk *self);

/* Wakes the engine's thread. Safe in a signal handler. */
void desk_ring(const Desk *self);

/* Has the engine's thread run a job, and waits for that. False if the desk has closed. */
bool desk_call(Desk *self, DeskJob *job, void *context);

/* ---- On the engine's thread */

/* Silences the bell, once it has been seen to be readable. */
void desk_hush(const Desk *self);

/* Runs the waiting job, if there is one. */
void desk_serve(Desk *self);

/* Turns away the waiting job and all later ones. */
void desk_close(Desk *self);
