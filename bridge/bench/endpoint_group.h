/* The devices at one endpoint, which share its connection, port or socket, and its thread. */
#pragma once

#include <pthread.h>

#include "bridge/bench/bench.h"

typedef struct {
    const Bench *bench;
    uint32_t *devices; /* their numbers in the bench; a place in this list is a "member" */
    uint32_t count;
} Group;

/* Whether no earlier device of the bench has this one's endpoint. */
bool group_starts_at(const Bench *bench, uint32_t device);

/* Gathers the devices at that device's endpoint. False if out of memory. */
bool group_gather(Group *self, const Bench *bench, uint32_t device);

void group_release(Group *self);

/* A device's place in the group, or NO_INDEX. */
uint32_t group_find(const Group *self, uint32_t device);

/* Starts a thread that takes no signals, so that they reach the program's own. */
bool group_start_thread(pthread_t *thread, void *(*run)(void *), void *argument);

static inline const BenchDevice *group_device(const Group *self, uint32_t member) {
    return &self->bench->devices[self->devices[member]];
}
