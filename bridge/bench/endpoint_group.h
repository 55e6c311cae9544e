/* The devices at one endpoint, which share its connection, port or socket, and its thread. */
#pragma once

#include "bridge/bench/bench.h"

typedef struct {
    const Bench *bench;
    uint32_t *devices; /* their numbers in the bench; a place in this list is a "member" */
    uint32_t count;
} EndpointGroup;

/* Whether no earlier device of the bench has this one's endpoint. */
bool endpoint_group_starts_at(const Bench *bench, uint32_t device);

/* Gathers the devices at that device's endpoint. False if out of memory. */
bool endpoint_group_gather(EndpointGroup *self, const Bench *bench, uint32_t device);

void endpoint_group_release(EndpointGroup *self);

/* A device's place in the group, or NO_INDEX. */
uint32_t endpoint_group_find(const EndpointGroup *self, uint32_t device);

static inline const BenchDevice *endpoint_group_device(const EndpointGroup *self, uint32_t member) {
    return &self->bench->devices[self->devices[member]];
}
