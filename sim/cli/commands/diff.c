/* railhil diff: compares the evidence of two runs or campaigns. */

#include "sim/cli/command.h"
#include "sim/cli/output/diff_output.h"
#include "sim/input/quantity.h"

static ExitStatus run(const Arguments *arguments) {
    const char *tolerance = arguments_value(arguments, "tolerance");
    int64_t tolerance_us = NEVER;
    Diagnostic diagnostic;
    if (tolerance != NULL &&
        !quantity_parse_time(tolerance, 0, QUANTITY_MAX_S, "TIME", (Place){.file = "--tolerance"},
                             &diagnostic, &tolerance_us)) {
        return command_refuse(&diagnostic);
    }
    FileComparison result;
    const bool made = file_comparison_make(&result, arguments->operands[0], arguments->operands[1],
                                           tolerance_us, &diagnostic);
    if (made) {
        diff_output(&result, arguments_flag(arguments, "json"));
    }
    const ExitStatus status = made ? exit_status_of(result.verdict) : command_refuse(&diagnostic);
    file_comparison_release(&result);
    return status;
}

static const Option OPTIONS[] = {
    {"tolerance", "TIME",
     .help = "how long an output may differ (0; with Modbus, the reaction time), or an FMEA's "
             "alarm be later (1 s)"},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command DIFF_COMMAND = {
    .name = "diff",
    .operands = "BEFORE AFTER",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Compare two runs or campaigns: what was fixed, and what was broken",
    .description = "For runs it also finds where a controller's outputs first depart. With a run "
                   "at a desk as\n"
                   "BEFORE, that is where a physical controller first departs from the reference.\n"
                   "Exit status: 0 the same, 1 different or a broken chain, 2 bad usage or input,\n"
                   "3 no difference was found, but one of the two is inconclusive.",
    .example = "railhil diff desk.sqlite bench.sqlite",
    .options = OPTIONS,
    .run = run,
};
