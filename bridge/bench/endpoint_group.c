#include "bridge/bench/endpoint_group.h"

#include <stdlib.h>

#include "bridge/bench/transport.h"

bool endpoint_group_starts_at(const Bench *bench, uint32_t device) {
    for (uint32_t earlier = 0; earlier < device; earlier++) {
        if (bench_same_endpoint(&bench->devices[earlier], &bench->devices[device])) {
            return false;
        }
    }
    return true;
}

bool endpoint_group_gather(EndpointGroup *self, const Bench *bench, uint32_t device) {
    *self =
        (EndpointGroup){.bench = bench, .devices = calloc(bench->device_count, sizeof(uint32_t))};
    for (uint32_t other = 0; self->devices != NULL && other < bench->device_count; other++) {
        if (bench_same_endpoint(&bench->devices[other], &bench->devices[device])) {
            self->devices[self->count++] = other;
        }
    }
    return self->devices != NULL;
}

void endpoint_group_release(EndpointGroup *self) {
    free(self->devices);
    *self = (EndpointGroup){0};
}

uint32_t endpoint_group_find(const EndpointGroup *self, uint32_t device) {
    for (uint32_t member = 0; member < self->count; member++) {
        if (self->devices[member] == device) {
            return member;
        }
    }
    return NO_INDEX;
}
