#include "bridge/link/bridge.h"

#include <stdio.h>
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/link/link.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"
#include "sim/base/thread.h"

#define REPORTS_ENDPOINT "inproc://reports"

typedef struct {
    Link link;
    const LinkRole *role; /* NULL unless this device is the first at a Modbus endpoint */
    void *state;
    void *orders; /* our end; shared by the devices at one endpoint */
    pthread_t thread;
    bool running;
    bool told; /* to stop */
} LinkThread;

struct Bridge {
    const Bench *bench;
    void *context;
    void *reports;
    LinkThread workers[]; /* by device */
};

static void *work(void *argument) {
    LinkThread *worker = argument;
    link_run(&worker->link, worker->role, worker->state);
    return NULL;
}

static bool start_worker(Bridge *self, uint32_t device, uint32_t wire_count, Reason *why) {
    LinkThread *worker = &self->workers[device];
    Link *link = &worker->link;
    worker->role = self->bench->devices[device].role == ROLE_CLIENT ? &LINK_CLIENT : &LINK_SERVER;
    if (!link_init(link, self->bench, device, wire_count)) {
        return reason_set(why, "out of memory");
    }
    char endpoint[32];
    snprintf(endpoint, sizeof endpoint, "inproc://orders-%u", device);
    link->orders = zsocket_inproc(self->context, ZMQ_PULL, endpoint);
    link->reports = zsocket_inproc(self->context, ZMQ_PUSH, REPORTS_ENDPOINT);
    worker->orders = zsocket_inproc(self->context, ZMQ_PUSH, endpoint);
    if (link->orders == NULL || link->reports == NULL || worker->orders == NULL) {
        return reason_set(why, "cannot make a ZeroMQ socket: too many open files");
    }
    for (uint32_t member = 0; member < link->group.count; member++) {
        self->workers[link->group.devices[member]].orders = worker->orders;
    }
    worker->state = worker->role->open(link, why);
    if (worker->state == NULL) {
        return false;
    }
    worker->running = thread_start(&worker->thread, work, worker);
    return worker->running || reason_set(why, "cannot start a thread");
}

Bridge *bridge_start(const Bench *bench, uint32_t wire_count, Reason *why) {
    Bridge *self = calloc(1, sizeof *self + bench->device_count * sizeof(LinkThread));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->bench = bench;
    self->context = zmq_ctx_new();
    zmq_ctx_set(self->context, ZMQ_IO_THREADS, 0);
    self->reports = zsocket_inproc(self->context, ZMQ_PULL, REPORTS_ENDPOINT);
    bool started = self->reports != NULL || reason_set(why, "cannot start ZeroMQ");
    for (uint32_t device = 0; started && device < bench->device_count; device++) {
        if (transport_of(&bench->devices[device])->placement == PLACEMENT_MODBUS &&
            endpoint_group_starts_at(bench, device)) {
            started = start_worker(self, device, wire_count, why);
        }
    }
    if (!started) {
        bridge_stop(self, &(Reason){0});
        return NULL;
    }
    return self;
}

static bool finish_worker(LinkThread *worker, Reason *why) {
    if (worker->running) {
        pthread_join(worker->thread, NULL);
    }
    worker->role->close(worker->state);
    zmq_close(worker->orders);
    zmq_close(worker->link.orders);
    zmq_close(worker->link.reports);
    link_release(&worker->link);
    return worker->link.unsafe.text[0] == '\0' || reason_set(why, "%s", worker->link.unsafe.text);
}

/* A full queue empties as soon as its link ends an exchange; the other links do not wait for it. */
static void tell_all_to_stop(Bridge *self) {
    const BridgeMessage bye = {.kind = MESSAGE_BYE};
    for (bool all_told = false; !all_told;) {
        all_told = true;
        for (uint32_t device = 0; device < self->bench->device_count; device++) {
            LinkThread *worker = &self->workers[device];
            if (worker->running && !worker->told) {
                worker->told = message_send(&bye, self->bench, NULL, worker->orders);
                all_told = all_told && worker->told;
            }
        }
        monotonic_poll(NULL, 0, all_told ? 0 : monotonic_us() + MILLISECOND_US);
    }
}

bool bridge_stop(Bridge *self, Reason *why) {
    if (self == NULL) {
        return true;
    }
    tell_all_to_stop(self);
    bool safe = true;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (self->workers[device].role != NULL && !finish_worker(&self->workers[device], why)) {
            safe = false;
        }
    }
    zmq_close(self->reports);
    zsocket_end_context(self->context);
    free(self);
    return safe;
}

bool bridge_order(Bridge *self, const BridgeMessage *order, const uint16_t *values) {
    void *orders = self->workers[order->device].orders;
    return orders != NULL && message_send(order, self->bench, values, orders);
}

void *bridge_reports(const Bridge *self) {
    return self->reports;
}
