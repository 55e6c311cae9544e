/* What every row of the table of transports must do. */
#include <criterion/criterion.h>
#include <string.h>

#include "bridge/bench/transport.h"

static BenchDevice device_on(TransportKind transport) {
    return (BenchDevice){.transport = transport,
                         .tcp = {"::1", 502},
                         .serial = {.port = "/dev/ttyUSB0"},
                         .zmq = {.endpoint = "tcp://[::1]:5555"}};
}

Test(transport, devices_share_an_endpoint_only_on_one_transport) {
    for (TransportKind a = 0; a < TRANSPORT_COUNT; a++) {
        for (TransportKind b = 0; b < TRANSPORT_COUNT; b++) {
            const BenchDevice first = device_on(a);
            const BenchDevice second = device_on(b);
            cr_expect_eq(bench_same_endpoint(&first, &second), a == b);
        }
    }
}

Test(transport, a_device_that_is_moved_has_the_new_address_and_any_other_keeps_its_own) {
    for (TransportKind kind = 0; kind < TRANSPORT_COUNT; kind++) {
        const BenchDevice before = device_on(kind);
        BenchDevice device = before;
        const bool moved = TRANSPORTS[kind].move_to_loopback(&device, 1234);
        char text[TRANSPORT_ADDRESS_SIZE];
        TRANSPORTS[kind].address_text(&device, text);
        cr_expect_eq(moved, TRANSPORTS[kind].address != ADDRESS_SERIAL, "%s", text);
        cr_expect_eq(strstr(text, "127.0.0.1:1234") != NULL, moved, "%s", text);
        cr_expect_eq(bench_same_endpoint(&before, &device), !moved, "%s", text);
    }
}

Test(transport, an_ipc_endpoint_has_no_port_to_move_to) {
    BenchDevice device = {.transport = TRANSPORT_ZMQ, .zmq = {.endpoint = "ipc://plc"}};
    cr_expect_not(transport_of(&device)->move_to_loopback(&device, 1234));
    cr_expect_eq(strcmp(device.zmq.endpoint, "ipc://plc"), 0);
}
