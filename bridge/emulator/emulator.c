#include "bridge/emulator/emulator.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/emulator/role.h"
#include "sim/base/thread.h"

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

/* What plays the far end, by transport and by railhil's own role. */
static const EmulatorRole *const PLAYERS[][ROLE_COUNT] = {
    [TRANSPORT_TCP] = {[ROLE_CLIENT] = &EMULATOR_POLLED, [ROLE_SERVER] = &EMULATOR_POLLING},
    [TRANSPORT_RTU] = {[ROLE_CLIENT] = &EMULATOR_POLLED, [ROLE_SERVER] = &EMULATOR_POLLING},
    [TRANSPORT_RTU_OVER_TCP] =
        {[ROLE_CLIENT] = &EMULATOR_POLLED, [ROLE_SERVER] = &EMULATOR_POLLING},
    [TRANSPORT_ZMQ] = {[ROLE_CLIENT] = &EMULATOR_LOCKSTEP, [ROLE_SERVER] = &EMULATOR_LOCKSTEP},
};
_Static_assert(COUNT_OF(PLAYERS) == TRANSPORT_COUNT, "each transport needs a row");

/* False if the group's address has no TCP port. */
static bool move_to_loopback(Bench *bench, const EndpointGroup *group, uint16_t port) {
    bool moved = true;
    for (uint32_t member = 0; moved && member < group->count; member++) {
        BenchDevice *device = &bench->devices[group->devices[member]];
        moved = transport_of(device)->move_to_loopback(device, port);
    }
    return moved;
}

static bool open_endpoint(Endpoint *self, Bench *bench, bool any_port, Reason *why) {
    Stage *stage = &self->stage;
    const bool listens = endpoint_group_device(&stage->group, 0)->role == ROLE_CLIENT;
    const bool moved = any_port && listens && move_to_loopback(bench, &stage->group, 0);
    self->state = self->player->open(stage, why);
    if (moved) {
        move_to_loopback(bench, &stage->group, stage->port);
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
        endpoint->player = PLAYERS[bench->devices[device].transport][bench->devices[device].role];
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
