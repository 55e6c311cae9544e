#include "bridge/bench/endpoint_group.h"

#include <signal.h>
#include <stdlib.h>

bool group_starts_at(const Bench *bench, uint32_t device) {
    for (uint32_t earlier = 0; earlier < device; earlier++) {
        if (bench_same_endpoint(&bench->devices[earlier], &bench->devices[device])) {
            return false;
        }
    }
    return true;
}

bool group_gather(Group *self, const Bench *bench, uint32_t device) {
    *self = (Group){.bench = bench, .devices = calloc(bench->device_count, sizeof(uint32_t))};
    for (uint32_t other = 0; self->devices != NULL && other < bench->device_count; other++) {
        if (bench_same_endpoint(&bench->devices[other], &bench->devices[device])) {
            self->devices[self->count++] = other;
        }
    }
    return self->devices != NULL;
}

void group_release(Group *self) {
    free(self->devices);
    *self = (Group){0};
}

uint32_t group_find(const Group *self, uint32_t device) {
    for (uint32_t member = 0; member < self->count; member++) {
        if (self->devices[member] == device) {
            return member;
        }
    }
    return NO_INDEX;
}

bool group_start_thread(pthread_t *thread, void *(*run)(void *), void *argument) {
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    const bool started = pthread_create(thread, NULL, run, argument) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}
