/* railhil bridge: serves the devices of a bench to a run on another computer. */
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/link/standalone_bridge.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/stop_signals.h"

static void log_line(const char *text) {
    const time_t now = time(NULL);
    struct tm local;
    char stamp[32];
    strftime(stamp, sizeof stamp, "%F %T", localtime_r(&now, &local));
    fprintf(stderr, "%s %s\n", stamp, text);
}

static ExitStatus serve(const Arguments *arguments, const Bench *bench, const Layout *layout) {
    if (bench->bridge.endpoint[0] == '\0' || !bench_has_placement(bench, PLACEMENT_MODBUS)) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "%s needs a Modbus device, and an address for the bridge, such as "
                             "'bridge: tcp://127.0.0.1:5560'",
                             arguments_value(arguments, "bench"));
    }
    const int stop = stop_signals_descriptor();
    Reason why;
    StandaloneBridge *relay = standalone_bridge_open(bench, layout->wire_count, log_line, &why);
    ExitStatus status = EXIT_INCONCLUSIVE;
    if (relay == NULL) {
        command_error(arguments, status, "%s", why.text);
    } else {
        command_print_ready("the bridge listens on %s", bench->bridge.endpoint);
        standalone_bridge_serve(relay, stop);
        status = standalone_bridge_close(relay) ? EXIT_PASS : EXIT_INCONCLUSIVE;
    }
    close(stop);
    return status;
}

static ExitStatus run(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    const ExitStatus status = serve(arguments, &inputs.bench, inputs.layout);
    inputs_release(&inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", "the bench file, whose 'bridge' says where to listen", .required = true},
    {0},
};

const Command BRIDGE_COMMAND = {
    .name = "bridge",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Hold a bench's Modbus links, for runs in another process or on another PC",
    .description =
        "Prints a line that starts with 'ready', then serves one run after another until SIGINT\n"
        "or SIGTERM. Any scenario on the same line will do. When a run ends, or its engine is\n"
        "silent for 2 s, every device's inputs are driven to their safe values.",
    .example = "railhil bridge scenarios/normal-traffic.yaml --bench lab.yaml",
    .options = OPTIONS,
    .run = run,
};
