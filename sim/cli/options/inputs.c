#include "sim/cli/options/inputs.h"

#include <stdio.h>

#include "bridge/bench/transport.h"
#include "sim/benchfile/benchfile.h"
#include "sim/cli/options/option_values.h"
#include "sim/session/pace_clock.h"

static bool load_scenario(Inputs *self, const Arguments *arguments, uint32_t spare_faults,
                          Diagnostic *diagnostic) {
    uint64_t revision = 0;
    if (!option_count(arguments, "revision", REVISION_LATEST, &revision, diagnostic)) {
        return false;
    }
    if (revision != 0 && revision != REVISION_LATEST && self->has_bench) {
        return diagnostic_fail(diagnostic, (Place){.file = "--revision"},
                               "a device is judged only by the latest revision, %u; leave out "
                               "--revision or --bench",
                               REVISION_LATEST);
    }
    ScenarioOptions options = {arguments_values(arguments, "inject"), 0, spare_faults,
                               (uint32_t)revision};
    while (options.injections[options.injection_count] != NULL) {
        options.injection_count++;
    }
    TextFile file = {0};
    const char *seed = arguments_value(arguments, "seed");
    const bool loaded =
        text_file_read(&file, arguments->operands[0], diagnostic) &&
        scenario_load(&self->scenario, &file, &options, diagnostic) &&
        (seed == NULL || scenario_parse_seed(seed, (Place){.file = "--seed"}, diagnostic,
                                             &self->scenario.experiment.seed));
    text_file_release(&file);
    return loaded;
}

static void print_cautions(const TextList *cautions) {
    for (uint32_t i = 0; i < cautions->count; i++) {
        fprintf(stderr, "%s\n", cautions->texts[i]);
    }
}

bool inputs_load(Inputs *self, const Arguments *arguments, uint32_t spare_faults) {
    const char *bench_path = arguments_value(arguments, "bench");
    *self = (Inputs){.layout = &self->scenario.experiment.layout,
                     .has_bench = bench_path != NULL,
                     .bench.timing = bench_timing_defaults()};
    Diagnostic diagnostic;
    if (!load_scenario(self, arguments, spare_faults, &diagnostic) ||
        (self->has_bench &&
         !(text_file_read(&self->bench_file, bench_path, &diagnostic) &&
           benchfile_load(&self->bench, &self->bench_file, self->layout, &diagnostic)))) {
        command_refuse(&diagnostic);
        inputs_release(self);
        return false;
    }
    print_cautions(&self->scenario.cautions);
    print_cautions(&self->bench.cautions);
    return true;
}

bool inputs_load_requirements(Inputs *self, const Arguments *arguments, const bool *also) {
    const RequirementsRequest request = {
        .layout = self->layout,
        .reaction_us = self->scenario.experiment.rulebook.reaction_us,
        .bench = &self->bench,
        .bench_file = &self->bench_file,
        .also = also,
        .extra_paths = arguments_values(arguments, "requirements")};
    Diagnostic diagnostic;
    if (!bench_requirements_load(&self->requirements, &request, &diagnostic)) {
        command_refuse(&diagnostic);
        inputs_release(self);
        return false;
    }
    return true;
}

bool inputs_speed(const Inputs *self, const Arguments *arguments, double *speed,
                  Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, "speed");
    const Place place = {.file = "--speed"};
    const bool modbus = bench_is_real_time(&self->bench);
    *speed = modbus || arguments_flag(arguments, "view") ? 1 : 0;
    if (text != NULL && !pace_clock_parse_speed(text, speed)) {
        return diagnostic_fail(diagnostic, place,
                               "expected 'max' or a number from %g to %.0f, not '%.40s'",
                               PACE_CLOCK_SLOWEST, PACE_CLOCK_FASTEST, text);
    }
    return *speed != 0 || !modbus ||
           diagnostic_fail(diagnostic, place,
                           "a Modbus device keeps real time, so it cannot follow 'max'; give a "
                           "number, or join the controller in lock-step over ZeroMQ");
}

void inputs_release(Inputs *self) {
    bench_requirements_release(&self->requirements);
    bench_release(&self->bench);
    text_file_release(&self->bench_file);
    scenario_release(&self->scenario);
}
