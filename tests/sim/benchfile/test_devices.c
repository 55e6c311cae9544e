/* A device's settings in a bench file: defaults, and refusals. */
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/benchfile/device.h"
#include "tests/sim/benchfile/fixture.h"

Test(devices, what_is_left_out_takes_its_default) {
    const Bench *bench = load(DEVICES("tcp: LocalHost"));
    const BenchDevice *device = &bench->devices[0];
    cr_expect_eq(strcmp(device->tcp.host, "127.0.0.1"), 0);
    cr_expect_eq(device->tcp.port, 502);
    cr_expect_eq(device->role, ROLE_CLIENT);
    cr_expect_eq(device->unit, 1);
    cr_expect_eq(device->period_us, 20 * MILLISECOND_US);
    cr_expect_eq(bench->timing.start_timeout_us, 5 * SECOND_US);
    cr_expect_eq(bench->timing.overrun_budget, 20);
    cr_expect_str_empty(bench->bridge.endpoint);
    cr_expect_eq(bench->cautions.count, 0);
    cr_expect_eq(bench_device_of(bench, 0), 0);
    cr_expect_eq(bench_device_of(bench, 1), NO_INDEX);
}

Test(devices, modbus_settings) {
    const BenchDevice *device =
        load(DEVICES("tcp: '[::]:1502', role: server, allowed_peers: [192.0.2.7, '0:0::1'], "
                     "unit: 255, period: 50 ms, timeout: 300 ms, heartbeat_timeout: 3 s, "
                     "idle_timeout: 1 min, limits: {read_registers: 16, read_gap: 4}, "
                     "function_23: true, word_order: little, notes: firmware 4.2"))
            ->devices;
    cr_expect_eq(strcmp(device->tcp.host, "::"), 0);
    cr_expect_eq(device->allowed_peer_count, 2);
    cr_expect_eq(strcmp(device->allowed_peers[1], "::1"), 0);
    cr_expect_eq(device->unit, 255);
    cr_expect_eq(device->timeout_us, 300 * MILLISECOND_US);
    cr_expect_eq(device->heartbeat_timeout_us, 3 * SECOND_US);
    cr_expect_eq(device->idle_timeout_us, MINUTE_US);
    cr_expect_eq(device->limits.read_registers, 16);
    cr_expect_eq(device->limits.write_registers, LIMIT_WRITE_REGISTERS);
    cr_expect(device->function_23);
    cr_expect(device->word_order == ORDER_LITTLE && device->byte_order == ORDER_BIG);
    cr_expect_str_eq(device->notes, "firmware 4.2");
}

Test(devices, a_serial_line) {
    const SerialLine *line =
        &load(
             DEVICES("rtu: {port: /dev/ttyUSB0, baud: 9600, parity: none, stop_bits: 2, echo: on}"))
             ->devices->serial;
    cr_expect_str_eq(line->port, "/dev/ttyUSB0");
    cr_expect(line->baud == 9600 && line->parity == PARITY_NONE && line->stop_bits == 2);
    cr_expect(line->echo);
}

Test(devices, a_bridge_with_keys_and_the_timing) {
    const Bench *bench =
        load(DEVICE "bridge: {endpoint: 'tcp://*:5555', server_key: keys/s, client_key: /etc/c}\n"
                    "timing: {start_timeout: 30 s, settle: 0 s, overrun: 5 ms, overrun_budget: 0,"
                    " realtime_priority: 40}");
    cr_expect_eq(strcmp(bench->bridge.server_key, "lab/keys/s"), 0);
    cr_expect_eq(strcmp(bench->bridge.client_key, "/etc/c"), 0);
    const BenchTiming timing = bench->timing;
    cr_expect(timing.start_timeout_us == 30 * SECOND_US && timing.settle_us == 0);
    cr_expect(timing.overrun_us == 5 * MILLISECOND_US && timing.overrun_budget == 0);
    cr_expect_eq(timing.realtime_priority, 40);
}

Test(devices, zeromq_needs_no_points_and_no_wall_clock) {
    const Bench *bench = load(DEVICES("zmq: tcp://127.0.0.1:5555"));
    cr_expect_eq(bench->devices->point_count, 0);
    cr_expect_not(bench_is_real_time(bench));
}

Test(devices, default_timeouts_grow_with_a_long_period) {
    const BenchDevice *device = load(DEVICE "  role: server\n  period: 2 s")->devices;
    cr_expect_eq(device->timeout_us, 8 * SECOND_US);
    cr_expect_eq(device->heartbeat_timeout_us, 8 * SECOND_US);
}

Test(devices, units_on_one_endpoint_have_their_own_addresses) {
    const Bench *bench = load(DEVICE "- {name: b, controls: B3, tcp: 'localhost:5020', unit: 2}");
    cr_assert(bench_same_endpoint(&bench->devices[0], &bench->devices[1]));
}

Test(devices, refusals) {
    // clang-format off
    static const Refusal REFUSALS[] = {
        {"devices: []", "bench.yaml:1:1: a bench file must start with 'format: 1'"},
        {"format: 1\ndevices: []", ":2:10: a bench has 1 to"},
        {DEVICE "  perod: 1 s", ":6:3: unknown key 'perod', did you mean 'period'?"},
        {DEVICE "  period: 20", ":6:11:"},
        {DEVICE "  zmq: ipc://x", ":6:8: a device has one link"},
        {DEVICES("unit: 1"), ":3:3: device 'a' needs a link"},
        {DEVICE "- {name: b, controls: [B2], tcp: h}", ":6:24: B2 is already controlled by device 'plc1'"},
        {DEVICE "- {name: b, controls: [Wets], tcp: h}", "did you mean 'West'?"},
        {DEVICE "- {name: b, controls: [T1], tcp: h}", "'T1' is a train"},
        {DEVICE "- {name: b, controls: [], tcp: h}", "must control something"},
        {DEVICE "- {name: PLC1, controls: B1, tcp: h}", "line 3 is already called 'plc1'"},
        {DEVICES("tcp: 'h:65536'"), "not a host and a port"},
        {DEVICES("tcp: 'h:5o2'"), "not a host and a port"},
        {DEVICES("tcp: 192.168.001.010"), "not a host and a port"},
        {DEVICES("rtu_over_tcp: gateway"), "not a host and a port"},
        {DEVICES("rtu: {port: p, baud: 19600}"), "unknown baud rate '19600', did you mean"},
        {DEVICES("rtu: {port: p}, unit: 0"), "on RTU a unit is 1 to 247"},
        {DEVICE "  unit: 250", "on TCP a unit is 0 to 247, or 255"},
        {DEVICE "  limits: {read_registers: 126}", "125"},
        {DEVICE "  heartbeat_timeout: 20 ms", "must be longer than the period"},
        {DEVICE "  idle_timeout: 5 s", "applies only to 'role: server'"},
        {DEVICES("zmq: 'ipc://x', unit: 2"), "'unit' applies only to Modbus"},
        {DEVICES("zmq: '127.0.0.1:5555'"), "not a ZeroMQ endpoint"},
        {DEVICES("zmq: 'tcp://*:5555'"), "needs CURVE keys"},
        {DEVICE "bridge: tcp://192.0.2.1:5555", ":6:9: tcp://192.0.2.1:5555 is beyond loopback"},
        {DEVICE "bridge: {endpoint: 'ipc://x', server_key: k}", "needs both"},
        {DEVICES("tcp: 0.0.0.0, role: server"), "allowed_peers"},
        {DEVICES("tcp: 0.0.0.0, role: server, allowed_peers: []"), "allowed_peers"},
        {DEVICES("tcp: 0.0.0.0, role: server, allowed_peers: [plc]"), "one numeric address"},
        {DEVICES("rtu: {port: p}") "- {name: b, controls: B2, unit: 2, rtu: {port: p, baud: 9600}}", "has another 'baud'"},
        {DEVICE "- {name: b, controls: B1, rtu_over_tcp: '127.0.0.1:5020'}", "one port speaks one protocol"},
        {DEVICE "- {name: b, controls: B1, tcp: 'localhost:5020'}", "give the devices different units"},
    };
    // clang-format on
    expect_refusals(REFUSALS, COUNT_OF(REFUSALS));
}

Test(devices, every_transport_is_a_key_of_a_device) {
    for (TransportKind kind = 0; kind < TRANSPORT_COUNT; kind++) {
        const Field *field = DEVICE_FIELDS;
        while (field->key != NULL && strcmp(field->key, TRANSPORTS[kind].key) != 0) {
            field++;
        }
        cr_expect_not_null(field->key, "'%s' is missing", TRANSPORTS[kind].key);
    }
}
