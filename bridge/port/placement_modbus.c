/* Controllers on Modbus devices, which keep their own time. Their inputs go to the bridge a step at
 * a time, and their outputs come back in its reports. */
#include <stdlib.h>

#include "bridge/os/timeslice.h"
#include "bridge/port/bridge_connection.h"
#include "bridge/port/placement.h"

/* Devices whose inputs stay the same hear of a step this much later, so that waking their threads
 * does not hold up the one that has work to do. */
#define SPREAD_US (5 * MILLISECOND_US)

typedef struct {
    PortState *port;
    BridgeConnection *bridge;
    bool order_due[]; /* by device: it may not have the newest order */
} ModbusDevices;

static void *open_devices(PortState *port, Reason *why) {
    ModbusDevices *self = calloc(1, sizeof *self + port->bench->device_count * sizeof(bool));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->port = port;
    self->bridge = bridge_connection_open(port->bench, port->layout->wire_count, why);
    if (self->bridge == NULL) {
        free(self);
        return NULL;
    }
    timeslice_set_short(true);
    return self;
}

static bool close_devices(void *state, Reason *why) {
    ModbusDevices *self = state;
    const bool safe = bridge_connection_close(self->bridge, why);
    timeslice_set_short(false);
    free(self);
    return safe;
}

static bool scan(void *state, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t now_us, int64_t *wake_us) {
    (void)out;
    (void)now_us;
    (void)wake_us;
    PortState *port = ((ModbusDevices *)state)->port;
    const Controller *scanned = layout_controller(port->layout, controller);
    for (uint32_t slot = 0; slot < scanned->first_output; slot++) {
        staged_inputs_set(&port->inputs, port->device_of[controller],
                          controller_wire(scanned, slot), in[slot]);
    }
    return true;
}

static void send_order(ModbusDevices *self, uint32_t device) {
    const PortState *port = self->port;
    const BridgeMessage order = {.kind = MESSAGE_ORDER,
                                 .device = device,
                                 .order = {.step = port->released ? port->step : 0,
                                           .cut = device_events_status(port->events, device)->cut}};
    self->order_due[device] =
        !bridge_connection_order(self->bridge, &order, port->inputs.committed);
}

static void send_step(void *state, uint32_t device, bool urgent) {
    ModbusDevices *self = state;
    if (urgent) {
        send_order(self, device);
    } else {
        self->order_due[device] = true;
        self->port->tend_us = earlier_of(self->port->tend_us, monotonic_us() + SPREAD_US);
    }
}

static void tend(void *state, int64_t wall_us) {
    ModbusDevices *self = state;
    const PortState *port = self->port;
    bridge_connection_keep_alive(self->bridge, wall_us);
    const char *absence = bridge_connection_trouble(self->bridge);
    for (uint32_t device = 0; device < port->bench->device_count; device++) {
        if (absence != NULL && placement_kind(port->bench, device) == PLACEMENT_MODBUS) {
            device_events_set_state(port->events, device, absence, wall_us);
        } else if (self->order_due[device]) {
            send_order(self, device);
        }
    }
}

static bool receive(void *state) {
    ModbusDevices *self = state;
    PortState *port = self->port;
    BridgeMessage message;
    if (!bridge_connection_receive(self->bridge, &message, device_events_outputs(port->events))) {
        return false;
    }
    device_events_report(port->events, &message, port->step, monotonic_us());
    port->ready[message.device] = message.report.phase >= DEVICE_PHASE_READY;
    return true;
}

static int descriptor(const void *state) {
    return bridge_connection_descriptor(((const ModbusDevices *)state)->bridge);
}

const Placement MODBUS_PLACEMENT = {
    .open = open_devices,
    .close = close_devices,
    .scan = scan,
    .send_step = send_step,
    .tend = tend,
    .receive = receive,
    .descriptor = descriptor,
};
