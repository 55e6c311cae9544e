/* railhil conform: tests block controllers, or a recorded run, against the CSP specification. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/output/assertion_output.h"
#include "sim/cli/output/conform_output.h"
#include "sim/cli/stop_signals.h"
#include "sim/csp/conform/block_test.h"
#include "sim/csp/conform/record_check.h"
#include "sim/input/quantity.h"

#define COMMAND_PLACE ((Place){.file = "railhil conform"})

/* Narrows `chosen`, by block, to those named with --block, if any are. */
static bool choose_named(const Layout *layout, const Arguments *arguments, bool *chosen,
                         Diagnostic *diagnostic) {
    for (uint32_t i = 0; arguments_values(arguments, "block")[i] != NULL; i++) {
        const char *name = arguments_values(arguments, "block")[i];
        const uint32_t block = layout_find(layout, name);
        if (block >= layout->block_count) {
            Suggestion suggestion = suggestion_for(name);
            for (uint32_t k = 0; k < layout->block_count; k++) {
                suggestion_offer(&suggestion, layout_name(layout, k));
            }
            return suggestion_fail(&suggestion, diagnostic, COMMAND_PLACE, "block");
        }
        if (i == 0) {
            memset(chosen, 0, layout->block_count * sizeof *chosen);
        }
        chosen[block] = true;
    }
    return true;
}

/* With a bench file only its blocks can be tested: an emulated one must not pass in their place. */
static bool choose_blocks(Conformance *self, const Arguments *arguments, Diagnostic *diagnostic) {
    const Layout *layout = self->layout;
    const char *bench_path = arguments_value(arguments, "bench");
    bool *chosen = memory_array(layout->block_count, sizeof *chosen);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        chosen[block] = bench_path == NULL || bench_device_of(self->bench, block) != NO_INDEX;
    }
    bool ok = choose_named(layout, arguments, chosen, diagnostic);
    self->followers = memory_array(layout->block_count, sizeof *self->followers);
    for (uint32_t block = 0; ok && block < layout->block_count; block++) {
        Reason why;
        if (chosen[block] && bench_path != NULL &&
            !(bench_device_of(self->bench, block) == NO_INDEX
                  ? reason_set(&why, "no device controls %s", layout_name(layout, block))
                  : block_test_check_wiring(layout, self->bench, block, &why))) {
            ok = diagnostic_fail(diagnostic, (Place){.file = bench_path}, "%s", why.text);
        } else if (chosen[block]) {
            self->followers[self->count++] = block_follower_of(&self->spec, block);
        }
    }
    free(chosen);
    return ok && (self->count > 0 ||
                  diagnostic_fail(diagnostic, (Place){.file = bench_path},
                                  "no device controls a block, and conform tests blocks"));
}

static ExitStatus prepare(Conformance *self, const Arguments *arguments) {
    Diagnostic diagnostic;
    const CspStatus status =
        spec_graph_load(&self->spec, arguments_value(arguments, "spec"),
                        arguments_value(arguments, "process"), self->layout->rule, &diagnostic);
    if (status != CSP_DONE) {
        fprintf(stderr, "%s\n", diagnostic.text);
        return csp_exit_status(status);
    }
    return choose_blocks(self, arguments, &diagnostic) ? EXIT_PASS : command_refuse(&diagnostic);
}

/* Prints the result if all went well so far, and frees it. */
static ExitStatus finish(Conformance *self, const Arguments *arguments, ExitStatus status) {
    if (status == EXIT_PASS) {
        (arguments_flag(arguments, "json") ? conformance_print_json : conformance_print)(self);
        status = exit_status_of(conformance_verdict(self));
    }
    for (uint32_t i = 0; i < self->count; i++) {
        block_follower_release(&self->followers[i]);
    }
    free(self->followers);
    spec_graph_release(&self->spec);
    return status;
}

static ExitStatus check_recorded(const Arguments *arguments) {
    if (arguments_flag(arguments, "bench") || arguments_flag(arguments, "hold") ||
        arguments_flag(arguments, "pairs")) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "--bench, --hold and --pairs need a scenario, not a recorded run");
    }
    RecordCheck record_check;
    Diagnostic diagnostic;
    if (!record_check_open(&record_check, arguments->operands[0], RAILHIL_VERSION, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    Conformance self = {.layout = &record_check.replay.scenario.experiment.layout};
    ExitStatus status = prepare(&self, arguments);
    if (status == EXIT_PASS) {
        record_check_run(&record_check, self.followers, self.count);
    }
    status = finish(&self, arguments, status);
    record_check_release(&record_check);
    return status;
}

static void drive_all(const Conformance *self, BlockTestPlan plan) {
    const int stop_descriptor = self->bench->device_count > 0 ? stop_signals_descriptor() : -1;
    Harness harness;
    harness_open(&harness, self->layout, self->bench, stop_descriptor);
    for (uint32_t i = 0; i < self->count; i++) {
        if (harness.bench->device_count > 0 && !harness_troubled(&harness)) {
            fprintf(stderr, "testing %s\n", layout_name(self->layout, self->followers[i].block));
        }
        block_test_run(&harness, &self->followers[i], plan);
    }
    Reason why;
    if (!harness_close(&harness, &why)) {
        fprintf(stderr, "warning: a device may not be at its safe values: %s\n", why.text);
    }
    if (stop_descriptor >= 0) {
        close(stop_descriptor);
    }
}

static ExitStatus conform(const Arguments *arguments) {
    if (sql_is_database(arguments->operands[0])) {
        return check_recorded(arguments);
    }
    BlockTestPlan plan = {.pairs = arguments_flag(arguments, "pairs")};
    const char *hold = arguments_value(arguments, "hold");
    Diagnostic diagnostic;
    if (hold != NULL && !quantity_parse_time(hold, 0.001, 3600, "--hold", COMMAND_PLACE,
                                             &diagnostic, &plan.hold_us)) {
        return command_refuse(&diagnostic);
    }
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    if (inputs.layout->fault_count > 0) {
        fprintf(stderr, "warning: the scenario's faults are not applied; to check their effect, "
                        "give conform the evidence of a run\n");
    }
    plan.reaction_us = inputs.scenario.experiment.rulebook.reaction_us;
    Conformance self = {.layout = inputs.layout, .bench = &inputs.bench};
    ExitStatus status = prepare(&self, arguments);
    if (status == EXIT_PASS) {
        drive_all(&self, plan);
    }
    status = finish(&self, arguments, status);
    inputs_release(&inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", .help = "test the block controllers on these devices, not emulated ones"},
    {"block", "ID", .help = "test this block only", .repeatable = true},
    {"spec", "MODEL.csp", .help = "take the specification from this model, not the built-in one"},
    {"process", "NAME", .help = "the specification's process; default SPEC"},
    {"hold", "TIME", .help = "how long an answer must stand; over Modbus, default 100 ms"},
    {"pairs", .help = "over Modbus too, try every input after every other"},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command CONFORM_COMMAND = {
    .name = "conform",
    .operands = "SCENARIO|EVIDENCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Test block controllers, or a recorded run, against the CSP specification",
    .description = "With a scenario, drives each block controller through every transition of the\n"
                   "specification. With the evidence of a run, checks what the blocks did in it.",
    .example = "railhil conform scenarios/demo.yaml --bench scenarios/bench/block.yaml",
    .options = OPTIONS,
    .run = conform,
};
