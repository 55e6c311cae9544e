/* railhil probe: tries each device of a bench, and says what is wrong. */
#include <stdlib.h>
#include <string.h>

#include "sim/benchfile/point_name.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/output/probe_output.h"
#include "sim/cli/stop_signals.h"
#include "sim/input/quantity.h"

#define DEFAULT_DURATION_US SECOND_US

static void watch_on(FILE *to, const DeviceProbe *probe, const ProbeLine *line) {
    probe_output_print_change(probe, line, to);
    if (ferror(to)) {
        stop_flag_raise(&stop_signals_flag);
    }
}

static void watch_on_stdout(const DeviceProbe *probe, const ProbeLine *line) {
    watch_on(stdout, probe, line);
}

static void watch_on_stderr(const DeviceProbe *probe, const ProbeLine *line) {
    watch_on(stderr, probe, line);
}

static bool read_plan(const Arguments *arguments, const Bench *bench, ProbePlan *plan,
                      Diagnostic *diagnostic) {
    *plan = (ProbePlan){DEFAULT_DURATION_US, bench->timing.start_timeout_us,
                        &stop_signals_flag.raised, NULL};
    if (arguments_flag(arguments, "watch")) {
        plan->duration_us = NEVER;
        plan->watch = arguments_flag(arguments, "json") ? watch_on_stderr : watch_on_stdout;
    }
    return option_time(arguments, "for", 0, QUANTITY_MAX_S, (Place){0}, &plan->duration_us,
                       diagnostic);
}

/* A number, or the name of a value. */
static bool read_value(const Layout *layout, const MappedPoint *point, const char *text,
                       uint16_t *value, Diagnostic *diagnostic) {
    const PointSpec *spec = layout_point(layout, point->wire);
    const bool whole = point->contact == NO_INDEX;
    const bool numeric = text[0] != '\0' && text[strspn(text, "0123456789")] == '\0';
    if (!numeric && whole && spec->type == POINT_CHOICE) {
        uint32_t index = 0;
        const bool found =
            diagnostic_choose(diagnostic, (Place){0}, "value", text, spec->value_names, &index);
        *value = (uint16_t)index;
        return found;
    }
    const unsigned long most = whole ? point_max(spec) : 1;
    const unsigned long number = strtoul(text, NULL, 10);
    *value = (uint16_t)number;
    return (numeric && number <= most) ||
           diagnostic_fail(diagnostic, (Place){0}, "'%.40s' is not a value from 0 to %lu", text,
                           most);
}

static bool read_force(BenchProbe *probe, const char *text, Diagnostic *diagnostic) {
    const Layout *layout = &probe->experiment->layout;
    const char *equals = strchr(text, '=');
    if (equals == NULL) {
        return diagnostic_fail(diagnostic, (Place){0},
                               "--force takes POINT=VALUE, such as B2.detector=OUT");
    }
    char name[POINT_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    MappedPoint point = {0};
    uint16_t value = 0;
    if (!point_name_parse(&point, name, layout, (Place){0}, diagnostic) ||
        !read_value(layout, &point, equals + 1, &value, diagnostic)) {
        return false;
    }
    if (point.flow == FLOW_OUTPUTS) {
        return diagnostic_fail(diagnostic, (Place){0},
                               "%s is an output of the controller; only its inputs can be forced",
                               name);
    }
    return bench_probe_force(probe, &point, value) ||
           diagnostic_fail(diagnostic, (Place){0},
                           "%s is not wired to any device that is probed; see 'railhil iomap'",
                           name);
}

static bool read_forces(BenchProbe *probe, const char *const *texts, Diagnostic *diagnostic) {
    for (size_t i = 0; texts[i] != NULL; i++) {
        if (!read_force(probe, texts[i], diagnostic)) {
            return false;
        }
    }
    return true;
}

static ExitStatus run_and_print(BenchProbe *probe, const Arguments *arguments) {
    if (probe->bench->bridge.endpoint[0] != '\0') {
        command_error(arguments, EXIT_PASS,
                      "warning: the devices are tried from this PC, not through the bridge at %s",
                      probe->bench->bridge.endpoint);
    }
    /* However the probe is ended, it must get to take back what it forced. */
    stop_signals_catch(HANG_UP_STOPS);
    bench_probe_run(probe);
    if (arguments_flag(arguments, "json")) {
        probe_output_json(probe);
    } else {
        fputs(arguments_flag(arguments, "watch") ? "\n" : "", stdout);
        probe_output_text(probe);
    }
    return exit_status_of(probe->verdict);
}

static ExitStatus run(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    ProbePlan plan;
    BenchProbe probe = {0};
    Diagnostic diagnostic;
    const bool ready = read_plan(arguments, &inputs.bench, &plan, &diagnostic) &&
                       bench_probe_open(&probe, &inputs.bench, &inputs.scenario.experiment, &plan,
                                        arguments_value(arguments, "device"), &diagnostic) &&
                       read_forces(&probe, arguments_values(arguments, "force"), &diagnostic);
    const ExitStatus status = ready
                                  ? run_and_print(&probe, arguments)
                                  : command_error(arguments, EXIT_BAD_INPUT, "%s", diagnostic.text);
    bench_probe_release(&probe);
    inputs_release(&inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", "the bench file", .required = true},
    {"device", "NAME", "try only this device", .required = false},
    {"for", "TIME", "how long to go on once a device answers (default 1s)", .required = false},
    {"watch", NULL, "print each change as it happens, until Ctrl-C or --for", .required = false},
    {"force", "POINT=VALUE", "write an input, and zero at the end; may be repeated",
     .repeatable = true},
    {"json", NULL, "print JSON", .required = false},
    {0},
};

const Command PROBE_COMMAND = {
    .name = "probe",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Try each device of a bench, and say what is wrong",
    .description =
        "Shows every wired point and the round-trip times. Without --force nothing is written;\n"
        "a device that polls railhil is given zeros. Exits with 3 if there is a problem.",
    .example = "railhil probe scenarios/plc/block.yaml --bench scenarios/bench/block.yaml --watch",
    .options = OPTIONS,
    .run = run,
};
