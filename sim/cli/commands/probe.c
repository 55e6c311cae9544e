/* railhil probe: tries each device of a bench, and says what is wrong. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/benchfile/point_name.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/output/probe_output.h"
#include "sim/input/quantity.h"
#include "sim/probe/probe.h"

#define DEFAULT_DURATION_US SECOND_US

typedef struct {
    const Arguments *arguments;
    const Bench *bench;
    const Layout *layout;
    const Experiment *experiment;
    ProbePlan plan;
    DeviceProbe *probes;
    uint32_t count;
    Diagnostic diagnostic;
} Job;

static atomic_bool stop;

static void note_signal(int number) {
    (void)number;
    stop = true;
}

/* However the probe is ended, it must get to take back what it forced. */
static void catch_signals(void) {
    static const int ENDINGS[] = {SIGINT, SIGTERM, SIGHUP};
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < COUNT_OF(ENDINGS); i++) {
        sigaction(ENDINGS[i], &action, NULL);
    }
}

static void watch_on(FILE *to, const DeviceProbe *probe, const ProbeLine *line) {
    probe_output_print_change(probe, line, to);
    if (ferror(to)) {
        stop = true;
    }
}

static void watch_on_stdout(const DeviceProbe *probe, const ProbeLine *line) {
    watch_on(stdout, probe, line);
}

static void watch_on_stderr(const DeviceProbe *probe, const ProbeLine *line) {
    watch_on(stderr, probe, line);
}

static bool read_plan(Job *self) {
    const char *duration = arguments_value(self->arguments, "for");
    self->plan =
        (ProbePlan){DEFAULT_DURATION_US, self->bench->timing.start_timeout_us, &stop, NULL};
    if (arguments_flag(self->arguments, "watch")) {
        self->plan.duration_us = NEVER;
        self->plan.watch =
            arguments_flag(self->arguments, "json") ? watch_on_stderr : watch_on_stdout;
    }
    return duration == NULL || quantity_parse_time(duration, 0, QUANTITY_MAX_S, "--for", (Place){0},
                                                   &self->diagnostic, &self->plan.duration_us);
}

static bool choose_devices(Job *self) {
    const char *wanted = arguments_value(self->arguments, "device");
    Suggestion suggestion = suggestion_for(wanted != NULL ? wanted : "");
    for (uint32_t i = 0; i < self->bench->device_count; i++) {
        const BenchDevice *device = &self->bench->devices[i];
        suggestion_offer(&suggestion, device->name);
        if (wanted == NULL || strcasecmp(wanted, device->name) == 0) {
            device_probe_init(&self->probes[self->count++], self->layout, device, &self->plan);
        }
    }
    return self->count > 0 || suggestion_fail(&suggestion, &self->diagnostic, (Place){0}, "device");
}

/* A number, or the name of a value. */
static bool read_value(Job *self, const MappedPoint *point, const char *text, uint16_t *value) {
    const PointSpec *spec = layout_point(self->layout, point->wire);
    const bool whole = point->contact == NO_INDEX;
    const bool numeric = text[0] != '\0' && text[strspn(text, "0123456789")] == '\0';
    if (!numeric && whole && spec->type == POINT_CHOICE) {
        uint32_t index = 0;
        const bool found = diagnostic_choose(&self->diagnostic, (Place){0}, "value", text,
                                             spec->value_names, &index);
        *value = (uint16_t)index;
        return found;
    }
    const unsigned long most = whole ? point_max(spec) : 1;
    const unsigned long number = strtoul(text, NULL, 10);
    *value = (uint16_t)number;
    return (numeric && number <= most) ||
           diagnostic_fail(&self->diagnostic, (Place){0}, "'%.40s' is not a value from 0 to %lu",
                           text, most);
}

static bool read_force(Job *self, const char *text) {
    const char *equals = strchr(text, '=');
    if (equals == NULL) {
        return diagnostic_fail(&self->diagnostic, (Place){0},
                               "--force takes POINT=VALUE, such as B2.detector=OUT");
    }
    char name[POINT_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
    MappedPoint point = {0};
    uint16_t value = 0;
    if (!point_name_parse(&point, name, self->layout, (Place){0}, &self->diagnostic) ||
        !read_value(self, &point, equals + 1, &value)) {
        return false;
    }
    if (point.flow == FLOW_OUTPUTS) {
        return diagnostic_fail(&self->diagnostic, (Place){0},
                               "%s is an output of the controller; only its inputs can be forced",
                               name);
    }
    for (uint32_t i = 0; i < self->count; i++) {
        if (device_probe_force(&self->probes[i], &point, value)) {
            return true;
        }
    }
    return diagnostic_fail(&self->diagnostic, (Place){0},
                           "%s is not wired to any device that is probed; see 'railhil iomap'",
                           name);
}

static bool read_forces(Job *self) {
    const char *text = NULL;
    for (uint32_t i = 0; (text = arguments_values(self->arguments, "force")[i]) != NULL; i++) {
        if (!read_force(self, text)) {
            return false;
        }
    }
    return true;
}

static ExitStatus report(const Job *self) {
    uint32_t troubled = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        troubled += !device_probe_is_ok(&self->probes[i]);
    }
    if (arguments_flag(self->arguments, "json")) {
        json_t *devices = json_array();
        for (uint32_t i = 0; i < self->count; i++) {
            json_array_append_new(devices, probe_output_json(&self->probes[i]));
        }
        command_print_json(json_pack("{sb so}", "ok", troubled == 0, "devices", devices));
    } else {
        fputs(self->plan.watch != NULL ? "\n" : "", stdout);
        for (uint32_t i = 0; i < self->count; i++) {
            probe_output_print(&self->probes[i]);
            putchar('\n');
        }
        printf("%s: %u of %u %s in order\n", troubled == 0 ? "OK" : "NOT OK",
               self->count - troubled, self->count, self->count == 1 ? "device" : "devices");
    }
    return troubled == 0 ? EXIT_PASS : EXIT_INCONCLUSIVE;
}

static ExitStatus probe(Job *self) {
    if (!read_plan(self) || !choose_devices(self) || !read_forces(self)) {
        return command_error(self->arguments, EXIT_BAD_INPUT, "%s", self->diagnostic.text);
    }
    if (self->bench->bridge.endpoint[0] != '\0') {
        command_error(self->arguments, EXIT_PASS,
                      "warning: the devices are tried from this PC, not through the bridge at %s",
                      self->bench->bridge.endpoint);
    }
    catch_signals();
    probe_run(self->probes, self->count);
    probe_check_polling(self->probes, self->count, self->bench, &self->experiment->rulebook,
                        &self->experiment->conditions);
    return report(self);
}

static ExitStatus run(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    Job job = {arguments, &inputs.bench, inputs.layout, &inputs.scenario.experiment,
               .probes = memory_array(inputs.bench.device_count, sizeof(DeviceProbe))};
    const ExitStatus status = probe(&job);
    for (uint32_t i = 0; i < job.count; i++) {
        device_probe_release(&job.probes[i]);
    }
    free(job.probes);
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
