#include "bridge/emulator/emulator.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "bridge/emulator/role.h"
#include "sim/base/thread.h"

#define LOOPBACK "127.0.0.1"

typedef struct {
    Stage stage;
    const EmulatorRole *player;
    void *state;
    pthread_t thread;
    bool running;
} Endpoint;

struct Emulator {
    int stop;
    uint32_t count;
    Endpoint endpoints[];
};

static const EmulatorRole *player_for(const BenchDevice *device) {
    if (device->transport == TRANSPORT_ZMQ) {
        return &EMULATOR_LOCKSTEP;
    }
    return device->role == ROLE_CLIENT ? &EMULATOR_POLLED : &EMULATOR_POLLING;
}

static bool listens_on_tcp(const BenchDevice *device) {
    return device->role == ROLE_CLIENT && device->transport != TRANSPORT_RTU &&
           (device->transport != TRANSPORT_ZMQ || strncmp(device->zmq.endpoint, "tcp:", 4) == 0);
}

static void move_group(Bench *bench, const EndpointGroup *group, uint16_t port,
                       const char *endpoint) {
    for (uint32_t member = 0; member < group->count; member++) {
        BenchDevice *device = &bench->devices[group->devices[member]];
        if (device->transport == TRANSPORT_ZMQ) {
            snprintf(device->zmq.endpoint, sizeof device->zmq.endpoint, "%s", endpoint);
        } else {
            device->tcp = (TcpAddress){LOOPBACK, port};
        }
    }
}

static bool open_endpoint(Endpoint *self, Bench *bench, bool any_port, Reason *why) {
    Stage *stage = &self->stage;
    const bool moves = any_port && listens_on_tcp(endpoint_group_device(&stage->group, 0));
    if (moves) {
        move_group(bench, &stage->group, 0, "tcp://" LOOPBACK ":*");
    }
    self->state = self->player->open(stage, why);
    if (moves) {
        move_group(bench, &stage->group, stage->port, stage->endpoint);
    }
    return self->state != NULL;
}

static void *play(void *argument) {
    Endpoint *self = argument;
    self->player->play(self->state);
    return NULL;
}

/* Devices are grouped by address, so this comes before any address is changed. */
static bool gather(Emulator *self, const Bench *bench, const Layout *layout, double speed) {
    for (uint32_t device = 0; device < bench->device_count; device++) {
        if (!endpoint_group_starts_at(bench, device)) {
            continue;
        }
        Endpoint *endpoint = &self->endpoints[self->count++];
        endpoint->player = player_for(&bench->devices[device]);
        endpoint->stage = (Stage){.layout = layout, .speed = speed, .stop = self->stop};
        if (!endpoint_group_gather(&endpoint->stage.group, bench, device)) {
            return false;
        }
    }
    return true;
}

Emulator *emulator_start(Bench *bench, const Layout *layout, EmulatorOptions options, Reason *why) {
    Emulator *self = calloc(1, sizeof *self + bench->device_count * sizeof(Endpoint));
    reason_set(why, "out of memory or descriptors");
    if (self == NULL) {
        return NULL;
    }
    self->stop = eventfd(0, EFD_CLOEXEC);
    bool started = self->stop >= 0 && gather(self, bench, layout, options.speed);
    for (uint32_t i = 0; started && i < self->count; i++) {
        started = open_endpoint(&self->endpoints[i], bench, options.any_port, why);
    }
    for (uint32_t i = 0; started && i < self->count; i++) {
        Endpoint *endpoint = &self->endpoints[i];
        endpoint->running = thread_start(&endpoint->thread, play, endpoint);
        started = endpoint->running || reason_set(why, "cannot start a thread");
    }
    if (!started) {
        emulator_stop(self);
        return NULL;
    }
    return self;
}

void emulator_stop(Emulator *self) {
    if (self == NULL) {
        return;
    }
    eventfd_write(self->stop, 1);
    for (uint32_t i = 0; i < self->count; i++) {
        Endpoint *endpoint = &self->endpoints[i];
        if (endpoint->running) {
            pthread_join(endpoint->thread, NULL);
        }
        endpoint->player->close(endpoint->state);
        endpoint_group_release(&endpoint->stage.group);
    }
    if (self->stop >= 0) {
        close(self->stop);
    }
    free(self);
}
