#include "bridge/emulator/emulator.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/emulator/role.h"
#include "sim/base/thread.h"

typedef struct {
    EmulatedEndpoint endpoint;
    const EmulatorRole *role;
    void *state;
    pthread_t thread;
    bool running;
} EndpointThread;

struct Emulator {
    int stop;
    uint32_t count;
    EndpointThread workers[];
};

/* What plays the far end, by transport and by railhil's own role. */
static const EmulatorRole *const ROLES[][ROLE_COUNT] = {
    [TRANSPORT_TCP] = {[ROLE_CLIENT] = &EMULATOR_AS_SERVER, [ROLE_SERVER] = &EMULATOR_AS_CLIENT},
    [TRANSPORT_RTU] = {[ROLE_CLIENT] = &EMULATOR_AS_SERVER, [ROLE_SERVER] = &EMULATOR_AS_CLIENT},
    [TRANSPORT_RTU_OVER_TCP] =
        {[ROLE_CLIENT] = &EMULATOR_AS_SERVER, [ROLE_SERVER] = &EMULATOR_AS_CLIENT},
    [TRANSPORT_ZMQ] =
        {[ROLE_CLIENT] = &EMULATOR_IN_LOCKSTEP, [ROLE_SERVER] = &EMULATOR_IN_LOCKSTEP},
};
_Static_assert(COUNT_OF(ROLES) == TRANSPORT_COUNT, "each transport needs a row");

/* False if the group's address has no TCP port. */
static bool move_to_loopback(Bench *bench, const EndpointGroup *group, uint16_t port) {
    bool moved = true;
    for (uint32_t member = 0; moved && member < group->count; member++) {
        BenchDevice *device = &bench->devices[group->devices[member]];
        moved = transport_of(device)->move_to_loopback(device, port);
    }
    return moved;
}

static bool open_endpoint(EndpointThread *self, Bench *bench, bool any_port, Reason *why) {
    EmulatedEndpoint *endpoint = &self->endpoint;
    const bool listens = endpoint_group_device(&endpoint->group, 0)->role == ROLE_CLIENT;
    const bool moved = any_port && listens && move_to_loopback(bench, &endpoint->group, 0);
    self->state = self->role->open(endpoint, why);
    if (moved) {
        move_to_loopback(bench, &endpoint->group, endpoint->port);
    }
    return self->state != NULL;
}

static void *play(void *argument) {
    EndpointThread *self = argument;
    self->role->play(self->state);
    return NULL;
}

/* Devices are grouped by address, so this comes before any address is changed. */
static bool gather(Emulator *self, const Bench *bench, const Layout *layout, double speed) {
    for (uint32_t device = 0; device < bench->device_count; device++) {
        if (!endpoint_group_starts_at(bench, device)) {
            continue;
        }
        EndpointThread *worker = &self->workers[self->count++];
        worker->role = ROLES[bench->devices[device].transport][bench->devices[device].role];
        worker->endpoint = (EmulatedEndpoint){.layout = layout, .speed = speed, .stop = self->stop};
        if (!endpoint_group_gather(&worker->endpoint.group, bench, device)) {
            return false;
        }
    }
    return true;
}

Emulator *emulator_start(Bench *bench, const Layout *layout, EmulatorOptions options, Reason *why) {
    Emulator *self = calloc(1, sizeof *self + bench->device_count * sizeof(EndpointThread));
    reason_set(why, "out of memory or descriptors");
    if (self == NULL) {
        return NULL;
    }
    self->stop = eventfd(0, EFD_CLOEXEC);
    bool started = self->stop >= 0 && gather(self, bench, layout, options.speed);
    for (uint32_t i = 0; started && i < self->count; i++) {
        started = open_endpoint(&self->workers[i], bench, options.any_port, why);
    }
    for (uint32_t i = 0; started && i < self->count; i++) {
        EndpointThread *worker = &self->workers[i];
        worker->running = thread_start(&worker->thread, play, worker);
        started = worker->running || reason_set(why, "cannot start a thread");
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
        EndpointThread *worker = &self->workers[i];
        if (worker->running) {
            pthread_join(worker->thread, NULL);
        }
        worker->role->close(worker->state);
        endpoint_group_release(&worker->endpoint.group);
    }
    if (self->stop >= 0) {
        close(self->stop);
    }
    free(self);
}
