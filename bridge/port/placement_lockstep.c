/* Controllers at a lock-step peer, which answers each scan before simulated time goes on. */
#include <stdlib.h>
#include <string.h>

#include "bridge/bench/endpoint_group.h"
#include "bridge/port/placement.h"
#include "bridge/zmq/lockstep.h"

typedef struct {
    Lockstep *peer; /* shared by the devices at one endpoint; NULL for one in another place */
    bool owns_peer;
    bool failed; /* for good */
} LockstepDevice;

typedef struct {
    PortState *port;
    uint16_t *outputs; /* by wire: as last answered */
    LockstepDevice devices[];
} LockstepDevices;

static bool close_devices(void *state, Reason *why) {
    (void)why;
    LockstepDevices *self = state;
    for (uint32_t device = 0; device < self->port->bench->device_count; device++) {
        if (self->devices[device].owns_peer) {
            lockstep_close(self->devices[device].peer);
        }
    }
    free(self->outputs);
    free(self);
    return true;
}

/* For all the devices at the endpoint of `first`. */
static bool open_peer(LockstepDevices *self, uint32_t first, Reason *why) {
    const Bench *bench = self->port->bench;
    Lockstep *peer = lockstep_open(bench, first, self->port->layout, why);
    self->devices[first].owns_peer = true;
    for (uint32_t device = first; device < bench->device_count; device++) {
        if (bench_same_endpoint(&bench->devices[first], &bench->devices[device])) {
            self->devices[device].peer = peer;
        }
    }
    return peer != NULL;
}

static void *open_devices(PortState *port, Reason *why) {
    const Bench *bench = port->bench;
    LockstepDevices *self = calloc(1, sizeof *self + bench->device_count * sizeof(LockstepDevice));
    reason_set(why, "out of memory");
    if (self == NULL) {
        return NULL;
    }
    self->port = port;
    self->outputs = calloc(port->layout->wire_count, sizeof(uint16_t));
    bool opened = self->outputs != NULL;
    for (uint32_t device = 0; opened && device < bench->device_count; device++) {
        if (placement_kind(bench, device) == PLACEMENT_LOCKSTEP &&
            endpoint_group_starts_at(bench, device)) {
            opened = open_peer(self, device, why);
        }
    }
    if (!opened) {
        close_devices(self, why);
        return NULL;
    }
    return self;
}

static void lose(LockstepDevices *self, uint32_t device, const Reason *why) {
    DeviceStatus *status = device_events_status(self->port->events, device);
    status->failures++;
    status->reason = *why;
    self->devices[device].failed = true;
    device_events_set_state(self->port->events, device, why->text, monotonic_us());
}

/* Returns the wake-up, and leaves the answer in `outputs`. */
static int64_t ask_peer(LockstepDevices *self, uint32_t controller, const uint16_t *in,
                        int64_t now_us) {
    PortState *port = self->port;
    const uint32_t device = port->device_of[controller];
    DeviceStatus *status = device_events_status(port->events, device);
    const int64_t start_us = monotonic_us();
    int64_t wake_us = NEVER;
    Reason why;
    if (lockstep_scan(self->devices[device].peer, controller, in,
                      self->outputs + wire_of(self->port->layout, controller, 0), now_us, &wake_us,
                      port->bench->devices[device].timeout_us, &why)) {
        status->exchanges++;
        histogram_add(&status->round_trip_us, monotonic_us() - start_us);
        return wake_us;
    }
    lose(self, device, &why);
    return NEVER;
}

static bool scan(void *state, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t now_us, int64_t *wake_us) {
    LockstepDevices *self = state;
    const PortState *port = self->port;
    const uint32_t number = port->device_of[controller];
    const LockstepDevice *device = &self->devices[number];
    if (port->ready[number] && !device->failed &&
        !device_events_status(port->events, number)->cut) {
        *wake_us = ask_peer(self, controller, in, now_us);
    }
    const Controller *scanned = layout_controller(self->port->layout, controller);
    uint16_t *outputs = self->outputs + controller_wire(scanned, scanned->first_output);
    const size_t size = (scanned->first_field - scanned->first_output) * sizeof *outputs;
    if (device->failed) {
        memset(outputs, 0, size);
    }
    memcpy(out + scanned->first_output, outputs, size);
    return port->ready[number] && !device->failed;
}

static bool forget(void *state, uint32_t controller) {
    LockstepDevices *self = state;
    const uint32_t number = self->port->device_of[controller];
    const LockstepDevice *device = &self->devices[number];
    Reason why;
    if (!device->failed &&
        !lockstep_greet_again(device->peer, self->port->bench->devices[number].timeout_us, &why)) {
        lose(self, number, &why);
    }
    return !device->failed;
}

/* It has answered every scan so far, and so is never behind. */
static void send_step(void *state, uint32_t device, bool urgent) {
    (void)urgent;
    const PortState *port = ((const LockstepDevices *)state)->port;
    if (!device_events_status(port->events, device)->cut) {
        device_events_confirm(port->events, device, port->step, monotonic_us());
    }
}

static void tend(void *state, int64_t wall_us) {
    LockstepDevices *self = state;
    PortState *port = self->port;
    for (uint32_t device = 0; device < port->bench->device_count; device++) {
        if (self->devices[device].peer != NULL && !port->ready[device]) {
            const char *reason = lockstep_greet(self->devices[device].peer, wall_us);
            port->ready[device] = reason == NULL;
            device_events_set_state(port->events, device, reason, wall_us);
            send_step(self, device, true);
        }
    }
}

const Placement LOCKSTEP_PLACEMENT = {
    .open = open_devices,
    .close = close_devices,
    .scan = scan,
    .forget = forget,
    .send_step = send_step,
    .tend = tend,
};
