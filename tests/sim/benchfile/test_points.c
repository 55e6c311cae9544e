/* Point maps in a bench file: addresses, refusals and cautions. */
#include <string.h>

#include "tests/sim/benchfile/fixture.h"

#define MODICON DEVICE "  notation: modicon\n  points:\n    B2.aspect_forward: 30001\n"

static void expect_caution(const char *text, const char *message) {
    const Bench *bench = load(text);
    cr_assert_eq(bench->cautions.count, 1, "%u cautions for:\n%s", bench->cautions.count, text);
    cr_expect_not_null(strstr(bench->cautions.texts[0], message), "%s", bench->cautions.texts[0]);
}

Test(points, inputs_and_outputs_in_holding_registers) {
    const Bench *bench = load(DEVICE "  points:\n    B2.report: holding 11\n"
                                     "    B2.detector: holding 0\n    B2.next_aspect: holding 1\n"
                                     "    B2.aspect_forward: holding 10\n");
    cr_assert_eq(bench->devices->point_count, 4);
    cr_expect_eq(bench->cautions.count, 0);
    cr_expect_eq(bench->devices->points[0].spec, &BLOCK_CONTROLLER.points[BLOCK_DETECTOR]);
    expect_point("B2.report", "holding 11");
    expect_point("B2.heartbeat", NULL);
}

Test(points, a_commented_file_in_block_style) {
    // clang-format off
    const Bench *bench = load(
        "format: 1\n"
        "devices:\n"
        "  - name: plc1\n"
        "    controls: [B2]            # everything else stays emulated\n"
        "    role: client              # railhil polls the device; server: the device polls railhil\n"
        "    tcp: 127.0.0.1:5020       # or rtu: {port: /dev/ttyUSB0, baud: 19200, parity: even}, rtu_over_tcp:, zmq:\n"
        "    unit: 1\n"
        "    period: 20 ms\n"
        "    points:                   # or the path of a CSV I/O list; left out, a default map\n"
        "      B2.detector: holding 0  # coil, discrete, input, holding; the address as on the wire, from 0\n"
        "      B2.next_aspect: holding 1\n"
        "      B2.aspect_forward: holding 10\n"
        "      B2.report: holding 11\n");
    // clang-format on
    cr_expect_eq(bench->cautions.count, 0);
    cr_expect_eq(bench->devices->tcp.port, 5020);
    expect_point("B2.detector", "holding 0");
    expect_point("B2.aspect_forward", "holding 10");
}

Test(points, the_default_map_follows_the_order_of_controls) {
    load("format: 1\ndevices: [{name: a, controls: [X1, B1], tcp: h}]");
    expect_point("X1.barrier", "holding 0");
    expect_point("B1.detector", "holding 8");
    expect_point("X1.road_lights", "holding 100");
    expect_point("B1.heartbeat", "holding 114");
}

Test(points, every_form_of_address) {
    load(POINTS "    B2.detector.clear: Coil 007 inverted\n"
                "    B2.direction.forward: holding register 0x10 bit 15\n"
                "    B2.run: holding 16 bit 0\n"
                "    B2.heartbeat: input 65534 32-bit\n"
                "    B2.alarms.lamp: discrete input 3\n");
    expect_point("B2.detector.clear", "coil 7 inverted");
    expect_point("B2.direction.forward", "holding 16 bit 15");
    expect_point("B2.heartbeat", "input 65534 32-bit");
    expect_point("B2.alarms.lamp", "discrete 3");
}

Test(points, modicon_references_once_declared) {
    load(MODICON "    B2.detector: 40001\n    B2.direction: holding 465536\n    B2.run: 00010\n"
                 "    B2.heartbeat: 100002\n");
    expect_point("B2.aspect_forward", "input 0");
    expect_point("B2.detector", "holding 0");
    expect_point("B2.direction", "holding 65535");
    expect_point("B2.run", "coil 9");
    expect_point("B2.heartbeat", "discrete 1");
}

Test(points, wire_notation_once_declared_takes_40001_literally) {
    load(POINTS "    B2.report: holding 40001\n  notation: wire");
    expect_point("B2.report", "holding 40001");
}

Test(points, a_polling_device_may_read_any_table) {
    load(POINTS "    B2.next_aspect: input 0\n    B2.run: discrete 0\n  role: server");
    expect_point("B2.run", "discrete 0");
}

Test(points, refusals) {
    // clang-format off
    static const Refusal REFUSALS[] = {
        {POINTS "    B2.detecter: holding 0", ":8:5: unknown block point 'detecter', did you mean 'detector'?"},
        {POINTS "    B2.lamp_forward: holding 0", "unknown block point"},
        {POINTS "    detector: holding 0", "not a point"},
        {POINTS "    B2.report.gren: coil 0", "did you mean 'green'?"},
        {POINTS "    B3.detector: holding 0", ":8:5: device 'plc1' does not control B3"},
        {POINTS "    B2.detector: holdng 0", ":8:18: unknown table 'holdng', did you mean 'holding'?"},
        {POINTS "    B2.detector:", "not an address"},
        {POINTS "    B2.detector: 7", "not an address"},
        {POINTS "    B2.detector: holding -1", "not an address"},
        {POINTS "    B2.detector: holding 1 000", "not an address"},
        {POINTS "    B2.run: holding 1.3", "not an address"},
        {POINTS "    B2.run: coil 1 bit 3", "not an address"},
        {POINTS "    B2.detector: holding 65536", "out of range"},
        {POINTS "    B2.detector: holding 18446744073709551617", "out of range"},
        {POINTS "    B2.detector: holding 65535 32-bit", "must start below 65535"},
        {POINTS "    B2.detector: holding 0 32-bit\n  limits: {write_registers: 1}", "takes two registers"},
        {POINTS "    B2.run: holding 0 bit 16", "bits 0 to 15"},
        {POINTS "    B2.run: holding 0 inverted", "only a single bit"},
        {POINTS "    B2.detector: 40001", "Modicon notation for 'holding 0'"},
        {POINTS "    B2.detector: holding 40001", "'notation: wire' takes it literally"},
        {MODICON "    B2.detector: holding 1", "not in Modicon notation"},
        {MODICON "    B2.detector: 40000", "not in Modicon notation"},
        {MODICON "    B2.detector: 465537", "not in Modicon notation"},
        {MODICON "    B2.report: holding 30002", "is in the input table"},
        {POINTS "    B2.detector: input 0", ":8:18: B2.detector is an input of the controller, so railhil"},
        {POINTS "    B2.report: input 0\n  role: server", "so the device, the Modbus client, must write it"},
        {POINTS "    B2.detector: coil 0", "such as B2.detector.occupied"},
        {POINTS "    B2.restart_count: coil 0", "one bit cannot carry"},
        {POINTS "    B2.detector.clear: holding 0", "is one contact"},
        {POINTS "    B2.aspect_forward.red: coil 0", "wired as a whole here and by contact on line 8"},
        {POINTS "    B2.report: holding 900", ":8:16: B2.report at holding 900 overlaps B2.aspect_forward at holding 900 (lab/bench.yaml:7)"},
        {POINTS "    B2.report: holding 899 32-bit", "overlaps"},
        {POINTS "    B2.heartbeat: holding 900 bit 15", "overlaps"},
        {POINTS "    B2.run: holding 0 bit 0\n    B2.heartbeat: holding 0 bit 1", "written whole"},
        {POINTS "- {name: b, controls: B3, tcp: '127.0.0.1:5020', points: {B3.aspect_forward: holding 900}}", ":8:78: B3.aspect_forward at holding 900 overlaps"},
        {DEVICE "  points: [B2.detector]", "without dashes"},
        {DEVICE "  points: {}", "B2 would pass whatever device 'plc1' does"},
        {DEVICE "  points: {B2.detector: holding 0, B2.heartbeat: holding 1}", "B2.aspect_forward is not wired"},
        {"format: 1\ndevices: [{name: a, controls: X1, tcp: h, points: {X1.road_lights: input 0}}]", "X1.barrier_up is not wired"},
    };
    // clang-format on
    expect_refusals(REFUSALS, COUNT_OF(REFUSALS));
}

Test(points, cautions) {
    expect_caution(DEVICE "  points: {B2.aspect_reverse: holding 0}",
                   ":6:11: warning: B2.aspect_forward is not wired and reads zero");
    expect_caution(POINTS "    B2.detector: holding 0", "B2.report is not wired");
    expect_caution("format: 1\ndevices: [{name: a, controls: X1, tcp: h, points: {X1.barrier_up: "
                   "input 0, X1.released_train: input 1, X1.road_lights.yellow: discrete 0}}]",
                   "X1.road_lights.red is not wired, so every train");
    expect_caution(POINTS "    B2.run: coil 0 inverted", "a dead contact means 1");
    expect_caution(POINTS "    B2.report: input 0\n    B2.detector.clear: coil 0 inverted",
                   "dead contacts mean OUT");
    expect_caution(POINTS "    B2.report.green: coil 0\n    B2.report.orange: coil 1\n"
                          "    B2.report.flash: coil 2",
                   "B2.report.red is not wired");
}
