/* Where other threads leave work for the engine's thread, which looks in between instants. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

typedef void EngineJob(void *context);

typedef struct {
    pthread_mutex_t queue; /* held by the caller whose turn it is */
    pthread_mutex_t lock;
    pthread_cond_t done;
    EngineJob *job;
    void *context;
    atomic_bool waiting;
    bool closed;
    int bell; /* readable after engine_mailbox_ring */
} EngineMailbox;

/* False, with errno, if there is no descriptor left. */
bool engine_mailbox_open(EngineMailbox *self);
void engine_mailbox_release(EngineMailbox *self);

/* Wakes the engine's thread. Safe in a signal handler. */
void engine_mailbox_ring(const EngineMailbox *self);

/* Has the engine's thread run a job, and waits for that. False if the mailbox has closed. */
bool engine_mailbox_call(EngineMailbox *self, EngineJob *job, void *context);

/* ---- On the engine's thread */

/* Silences the bell, once it has been seen to be readable. */
void engine_mailbox_hush(const EngineMailbox *self);

/* Runs the waiting job, if there is one. */
void engine_mailbox_serve(EngineMailbox *self);

/* Turns away the waiting job and all later ones. */
void engine_mailbox_close(EngineMailbox *self);
