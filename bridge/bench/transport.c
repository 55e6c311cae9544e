#include "bridge/bench/transport.h"

#include <stdio.h>
#include <string.h>

#define LOOPBACK "127.0.0.1"

static bool tcp_same_address(const BenchDevice *a, const BenchDevice *b) {
    return a->tcp.port == b->tcp.port && strcmp(a->tcp.host, b->tcp.host) == 0;
}

static void tcp_address_text(const BenchDevice *device, char text[TRANSPORT_ADDRESS_SIZE]) {
    const bool is_ipv6 = strchr(device->tcp.host, ':') != NULL;
    snprintf(text, TRANSPORT_ADDRESS_SIZE, is_ipv6 ? "[%s]:%u" : "%s:%u", device->tcp.host,
             device->tcp.port);
}

static bool tcp_move_to_loopback(BenchDevice *device, uint16_t port) {
    device->tcp = (TcpAddress){LOOPBACK, port};
    return true;
}

static bool serial_same_address(const BenchDevice *a, const BenchDevice *b) {
    return strcmp(a->serial.port, b->serial.port) == 0;
}

static void serial_address_text(const BenchDevice *device, char text[TRANSPORT_ADDRESS_SIZE]) {
    snprintf(text, TRANSPORT_ADDRESS_SIZE, "%s", device->serial.port);
}

static bool serial_move_to_loopback(BenchDevice *device, uint16_t port) {
    (void)device;
    (void)port;
    return false;
}

static bool zeromq_same_address(const BenchDevice *a, const BenchDevice *b) {
    return strcmp(a->zmq.endpoint, b->zmq.endpoint) == 0;
}

static void zeromq_address_text(const BenchDevice *device, char text[TRANSPORT_ADDRESS_SIZE]) {
    snprintf(text, TRANSPORT_ADDRESS_SIZE, "%s", device->zmq.endpoint);
}

static bool zeromq_move_to_loopback(BenchDevice *device, uint16_t port) {
    char *endpoint = device->zmq.endpoint;
    if (strncmp(endpoint, "tcp:", 4) != 0) {
        return false;
    }
    if (port == 0) {
        snprintf(endpoint, BENCH_PATH_SIZE, "tcp://" LOOPBACK ":*");
    } else {
        snprintf(endpoint, BENCH_PATH_SIZE, "tcp://" LOOPBACK ":%u", port);
    }
    return true;
}

const Transport TRANSPORTS[] = {
    [TRANSPORT_TCP] =
        {
            .key = "tcp",
            .placement = PLACEMENT_MODBUS,
            .real_time = true,
            .maps_points = true,
            .address = ADDRESS_TCP,
            .default_port = 502,
            .same_address = tcp_same_address,
            .address_text = tcp_address_text,
            .move_to_loopback = tcp_move_to_loopback,
        },
    [TRANSPORT_RTU] =
        {
            .key = "rtu",
            .placement = PLACEMENT_MODBUS,
            .real_time = true,
            .maps_points = true,
            .rtu_frames = true,
            .address = ADDRESS_SERIAL,
            .same_address = serial_same_address,
            .address_text = serial_address_text,
            .move_to_loopback = serial_move_to_loopback,
        },
    [TRANSPORT_RTU_OVER_TCP] =
        {
            .key = "rtu_over_tcp",
            .placement = PLACEMENT_MODBUS,
            .real_time = true,
            .maps_points = true,
            .rtu_frames = true,
            .address = ADDRESS_TCP,
            .same_address = tcp_same_address,
            .address_text = tcp_address_text,
            .move_to_loopback = tcp_move_to_loopback,
        },
    [TRANSPORT_ZMQ] =
        {
            .key = "zmq",
            .placement = PLACEMENT_LOCKSTEP,
            .address = ADDRESS_ZMQ,
            .same_address = zeromq_same_address,
            .address_text = zeromq_address_text,
            .move_to_loopback = zeromq_move_to_loopback,
        },
};
_Static_assert(COUNT_OF(TRANSPORTS) == TRANSPORT_COUNT, "each transport needs a row");

bool bench_same_endpoint(const BenchDevice *a, const BenchDevice *b) {
    return a->transport == b->transport && transport_of(a)->same_address(a, b);
}

const char *bench_endpoint_text(const BenchDevice *device, char *text, size_t size) {
    char address[TRANSPORT_ADDRESS_SIZE];
    transport_of(device)->address_text(device, address);
    snprintf(text, size, "%s %s", transport_of(device)->key, address);
    return text;
}

bool bench_is_real_time(const Bench *bench) {
    for (uint32_t i = 0; i < bench->device_count; i++) {
        if (bench_device_is_real_time(bench, i)) {
            return true;
        }
    }
    return false;
}

bool bench_has_placement(const Bench *bench, PlacementKind placement) {
    for (uint32_t i = 0; i < bench->device_count; i++) {
        if (transport_of(&bench->devices[i])->placement == placement) {
            return true;
        }
    }
    return false;
}
