#include "tests/bridge/loopback.h"

#include <arpa/inet.h>
#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "bridge/os/net.h"

#define PATIENCE_US (20 * SECOND_US)

void loopback_init(Loopback *self) {
    *self = (Loopback){.layout = {.blocks = self->blocks,
                                  .block_count = LOOPBACK_BLOCKS,
                                  .direction = DIRECTION_FORWARD,
                                  .supervision_us = HOUR_US},
                       .bench = {.devices = calloc(LOOPBACK_BLOCKS, sizeof(BenchDevice))}};
    for (uint32_t i = 0; i < LOOPBACK_BLOCKS; i++) {
        snprintf(self->blocks[i].id, NAME_SIZE, "B%u", i + 1);
    }
    cr_assert(layout_add_controllers(&self->layout));
}

/* A socket that is bound but does not listen lets one that asks for that very port share it. */
uint16_t loopback_reserve_port(void) {
    const int holder = socket(AF_INET, SOCK_STREAM, 0);
    const struct sockaddr_in address = {.sin_family = AF_INET,
                                        .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    cr_assert_eq(bind(holder, (const struct sockaddr *)&address, sizeof address), 0);
    setsockopt(holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    return net_port(holder);
}

BenchDevice *loopback_add(Loopback *self, Role role, TransportKind transport) {
    const uint32_t block = self->bench.device_count++;
    BenchDevice *device = &self->bench.devices[block];
    *device = bench_device_defaults();
    snprintf(device->name, NAME_SIZE, "plc%u", block + 1);
    device->role = role;
    device->transport = transport;
    device->period_us = 5 * MILLISECOND_US;
    device->timeout_us = 5 * SECOND_US;
    device->heartbeat_timeout_us = 5 * SECOND_US;
    device->tcp = (TcpAddress){"127.0.0.1", loopback_reserve_port()};
    snprintf(device->zmq.endpoint, BENCH_PATH_SIZE, "tcp://127.0.0.1:%u", device->tcp.port);
    device->controllers = calloc(1, sizeof(Controller));
    device->controller_count = 1;
    device->controllers[0] = *layout_controller(&self->layout, block);
    device->points = calloc(BLOCK_SLOT_COUNT, sizeof(MappedPoint));
    for (uint16_t slot = 0; transport_of(device)->maps_points && slot < BLOCK_FIRST_FIELD; slot++) {
        if (BLOCK_CONTROLLER.points[slot].name != NULL) {
            MappedPoint *point = &device->points[device->point_count++];
            *point = mapped_point(device->controllers, slot);
            point->at = (ModbusLocation){TABLE_HOLDING, slot, 0, 16};
        }
    }
    return device;
}

void loopback_start_emulator(Loopback *self) {
    Reason why;
    self->emulator =
        emulator_start(&self->bench, &self->layout, (EmulatorOptions){.speed = 1}, &why);
    cr_assert_not_null(self->emulator, "%s", why.text);
}

void loopback_stop_emulator(Loopback *self) {
    emulator_stop(self->emulator);
    self->emulator = NULL;
}

void loopback_open(Loopback *self) {
    Reason why;
    self->port = port_open(&self->bench, &self->layout, &why);
    cr_assert_not_null(self->port, "%s", why.text);
    for (uint32_t block = 0; block < LOOPBACK_BLOCKS; block++) {
        for (uint32_t slot = 0; slot < BLOCK_FIRST_OUTPUT; slot++) {
            port_set(self->port, wire_of(&self->layout, block, slot),
                     BLOCK_CONTROLLER.points[slot].idle);
        }
        port_set(self->port, wire_of(&self->layout, block, BLOCK_DIRECTION), DIRECTION_FORWARD);
        port_set(self->port, wire_of(&self->layout, block, BLOCK_NEXT_ASPECT), ASPECT_S2);
    }
    cr_assert_eq(port_flush(self->port), 1);
}

static void take_event(Loopback *self, uint32_t device, int64_t deadline_us) {
    DeviceEvent event;
    cr_assert(port_wait(self->port, deadline_us, -1) == WOKE_EVENT && monotonic_us() < deadline_us,
              "waited in vain: %s", port_device(self->port, device)->reason.text);
    cr_assert(port_next(self->port, &event));
    if (event.kind == DEVICE_EVENT_OUTPUTS) {
        memcpy(self->outputs + wire_of(&self->layout, event.controller, 0), event.values,
               BLOCK_FIRST_FIELD * sizeof *event.values);
    }
    self->losses += event.kind == DEVICE_EVENT_STATE && event.state == DEVICE_LOST;
}

void loopback_await_state(Loopback *self, uint32_t device, DeviceState state,
                          const char *reason_part) {
    const DeviceStatus *status = port_device(self->port, device);
    const int64_t deadline_us = monotonic_us() + PATIENCE_US;
    while (status->state != state || strstr(status->reason.text, reason_part) == NULL) {
        take_event(self, device, deadline_us);
    }
}

void loopback_await_alive(Loopback *self, uint32_t device, uint64_t step) {
    const int64_t deadline_us = monotonic_us() + PATIENCE_US;
    while (port_device(self->port, device)->alive_step < step) {
        take_event(self, device, deadline_us);
    }
}

uint16_t loopback_apply(Loopback *self, uint32_t block, uint32_t slot, uint16_t value) {
    port_set(self->port, wire_of(&self->layout, block, slot), value);
    loopback_await_alive(self, block, port_flush(self->port));
    return self->outputs[wire_of(&self->layout, block, BLOCK_ASPECT_FORWARD)];
}

bool loopback_close(Loopback *self, Reason *why) {
    const bool safe = port_close(self->port, why);
    self->port = NULL;
    return safe;
}

void loopback_release(Loopback *self) {
    Reason why;
    cr_expect(loopback_close(self, &why), "%s", why.text);
    loopback_stop_emulator(self);
    bench_release(&self->bench);
    layout_release_controllers(&self->layout);
}
