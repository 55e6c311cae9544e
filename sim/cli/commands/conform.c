/* railhil conform: tests block controllers, or a recorded run, against the CSP specification. */
#include <stdio.h>

#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/output/conform_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/stop_signals.h"

#define COMMAND_PLACE ((Place){.file = "railhil conform"})

static ConformancePlan plan_of(const Arguments *arguments) {
    return (ConformancePlan){arguments_value(arguments, "spec"),
                             arguments_value(arguments, "process"),
                             arguments_values(arguments, "block"), COMMAND_PLACE};
}

static ExitStatus print_result(const Conformance *result, const Arguments *arguments) {
    (arguments_flag(arguments, "json") ? conform_output_json : conform_output_text)(result);
    return exit_status_of(result->verdict);
}

static ExitStatus check_recorded(const Arguments *arguments) {
    if (arguments_flag(arguments, "bench") || arguments_flag(arguments, "hold") ||
        arguments_flag(arguments, "pairs")) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "--bench, --hold and --pairs need a scenario, not a recorded run");
    }
    const ConformancePlan plan = plan_of(arguments);
    Conformance conformance;
    Diagnostic diagnostic;
    const bool checked = conformance_check_record(&conformance, &plan, arguments->operands[0],
                                                  RAILHIL_VERSION, &diagnostic);
    const ExitStatus status =
        checked ? print_result(&conformance, arguments) : command_refuse(&diagnostic);
    conformance_release(&conformance);
    return status;
}

static ExitStatus test_controllers(const Inputs *inputs, BlockTestPlan test,
                                   const Arguments *arguments) {
    const ConformancePlan plan = plan_of(arguments);
    Conformance conformance;
    Diagnostic diagnostic;
    bool good = conformance_open(&conformance, &plan, inputs->layout, &inputs->bench,
                                 arguments_value(arguments, "bench"), &diagnostic);
    if (good && inputs->bench.device_count > 0) {
        stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    }
    good = good && conformance_run(&conformance, test, progress_meter_host(), &diagnostic);
    const ExitStatus status =
        good ? print_result(&conformance, arguments) : command_refuse(&diagnostic);
    conformance_release(&conformance);
    return status;
}

static ExitStatus conform(const Arguments *arguments) {
    if (sql_is_database(arguments->operands[0])) {
        return check_recorded(arguments);
    }
    BlockTestPlan test = {.pairs = arguments_flag(arguments, "pairs")};
    Diagnostic diagnostic;
    if (!option_time(arguments, "hold", 0.001, 3600, COMMAND_PLACE, &test.hold_us, &diagnostic)) {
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
    test.reaction_us = inputs.scenario.experiment.rulebook.reaction_us;
    const ExitStatus status = test_controllers(&inputs, test, arguments);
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
