/* railhil emulate: plays the devices of a bench file with the reference controllers. */
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/emulator/emulator.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/rewrite.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/stop_signals.h"
#include "sim/input/quantity.h"

#define SLOWEST_SPEED 0.001
#define FASTEST_SPEED 10000.0

/* Each "NAMED=OTHER" moves the devices on one serial port to the far end of its cable. */
static bool move_serial_ports(const Arguments *arguments, Bench *bench, Diagnostic *diagnostic) {
    const char *text = NULL;
    for (uint32_t i = 0; (text = arguments_values(arguments, "serial")[i]) != NULL; i++) {
        const size_t length = strcspn(text, "=");
        const char *other = text[length] == '=' ? text + length + 1 : "";
        bool found = false;
        for (uint32_t device = 0; other[0] != '\0' && device < bench->device_count; device++) {
            char *port = bench->devices[device].serial.port;
            if (length > 0 && strlen(port) == length && strncmp(port, text, length) == 0) {
                found = snprintf(port, BENCH_PATH_SIZE, "%s", other) < BENCH_PATH_SIZE;
            }
        }
        if (!found) {
            return diagnostic_fail(diagnostic, (Place){0},
                                   "--serial %.200s: write a port of the bench file, '=' and the "
                                   "port to use here, such as /dev/ttyUSB0=/dev/ttyUSB1",
                                   text);
        }
    }
    return true;
}

static void announce(const Bench *bench, const Layout *layout) {
    for (uint32_t number = 0; number < bench->device_count; number++) {
        const BenchDevice *device = &bench->devices[number];
        char endpoint[2 * BENCH_PATH_SIZE];
        fprintf(stderr, "%s %s %s, and plays", device->name,
                device->role == ROLE_CLIENT ? "answers on" : "calls railhil on",
                bench_endpoint_text(device, endpoint, sizeof endpoint));
        for (uint32_t i = 0; i < device->controller_count; i++) {
            fprintf(stderr, " %s", layout_name(layout, device->controllers[i].number));
        }
        fputc('\n', stderr);
    }
    command_print_ready("emulating %u %s", bench->device_count,
                        bench->device_count == 1 ? "device" : "devices");
}

static ExitStatus emulate(const Arguments *arguments, Inputs *inputs, int stop) {
    const char *speed = arguments_value(arguments, "speed");
    const char *copy = arguments_value(arguments, "any-port");
    EmulatorOptions options = {.speed = 1, .any_port = copy != NULL};
    Diagnostic diagnostic;
    if (!move_serial_ports(arguments, &inputs->bench, &diagnostic) ||
        (speed != NULL && !quantity_parse(speed, DIMENSION_NUMBER, SLOWEST_SPEED, FASTEST_SPEED,
                                          "--speed", (Place){0}, &diagnostic, &options.speed))) {
        return command_error(arguments, EXIT_BAD_INPUT, "%s", diagnostic.text);
    }
    Reason why;
    Emulator *emulator = emulator_start(&inputs->bench, inputs->layout, options, &why);
    if (emulator == NULL) {
        return command_error(arguments, EXIT_INCONCLUSIVE, "%s", why.text);
    }
    const bool ready =
        copy == NULL || rewrite_bench(&inputs->bench, &inputs->bench_file, copy, &diagnostic);
    if (ready) {
        announce(&inputs->bench, inputs->layout);
        monotonic_await(stop, POLLIN, NEVER);
    }
    emulator_stop(emulator);
    return ready ? EXIT_PASS : command_refuse(&diagnostic);
}

static ExitStatus run(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    const int stop = stop_signals_descriptor();
    const ExitStatus status = emulate(arguments, &inputs, stop);
    close(stop);
    inputs_release(&inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", "the bench file whose devices to play", .required = true},
    {"any-port", "OUT", "listen on free loopback ports; write the matching bench file to OUT",
     .required = false},
    {"speed", "N", "run the controllers' timers N times as fast, for 'run --speed N'",
     .required = false},
    {"serial", "NAMED=OTHER", "open OTHER, the far end of the bench file's port NAMED",
     .repeatable = true},
    {0},
};

const Command EMULATE_COMMAND = {
    .name = "emulate",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Play a bench's devices with the reference controllers",
    .description =
        "Takes the far end of each link, prints a line that starts with 'ready' on stdout, and\n"
        "serves one run after another until SIGINT or SIGTERM. With --any-port, OUT is complete\n"
        "before that line: a script reads the line, then starts 'railhil run --bench OUT'.\n"
        "Addresses on which railhil itself listens stay as they are.\n"
        "\n"
        "An input that is not wired takes its idle value, except that 'direction' is the\n"
        "scenario's and 'shown_aspect' echoes the command.",
    .example = "railhil emulate scenarios/normal-traffic.yaml --bench scenarios/bench/block.yaml",
    .options = OPTIONS,
    .run = run,
};
