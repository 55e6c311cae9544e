/* railhil refine: checks the assertions of a CSP model, also with faults injected. */
#include <math.h>
#include <stdio.h>

#include "sim/cli/options/option_values.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/assertion_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/output/refine_output.h"
#include "sim/cli/stop_signals.h"

#define MOST_STATES 2e8

static void print_assertion(void *context, const CspModel *model, uint32_t assertion,
                            const CspVerdict *verdict) {
    const bool *with_hidden = context;
    csp_verdict_print(model, assertion, verdict, *with_hidden);
    fflush(stdout);
}

static ExitStatus check(Refinement *refinement, const Arguments *arguments) {
    const char *out = refinement->plan.evidence_path;
    if (out != NULL && !refinement_plan_has_faults(&refinement->plan)) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "--out records a fault study, so it needs --faults or --component");
    }
    Diagnostic diagnostic;
    stop_signals_catch(HANG_UP_KILLS);
    if (!refinement_run(refinement, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    const ExitStatus status = exit_status_of(refinement->verdict);
    if (refinement->faults_end == FAULTS_SKIPPED) {
        command_error(arguments, status,
                      "no fault was tried: every assertion must first hold without one");
    } else if (refinement->faults_end == FAULTS_UNRECORDED) {
        command_error(arguments, status, "cannot write %s: %s", out, refinement->evidence_error);
    }
    (arguments_flag(arguments, "json") ? refine_output_json : refine_output_text)(
        refinement, arguments_flag(arguments, "hidden"));
    return status;
}

static ExitStatus refine(const Arguments *arguments) {
    Diagnostic diagnostic;
    double max_states = CSP_MAX_STATES;
    if (!option_number(arguments, "max-states", 1, MOST_STATES, (Place){.file = "railhil refine"},
                       &max_states, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    bool with_hidden = arguments_flag(arguments, "hidden");
    const RefinementPlan plan = {.model_path = arguments->operands[0],
                                 .max_states = (uint32_t)ceil(max_states),
                                 .fault_table_path = arguments_value(arguments, "faults"),
                                 .components = arguments_values(arguments, "component"),
                                 .evidence_path = arguments_value(arguments, "out"),
                                 .version = RAILHIL_VERSION,
                                 .operator_name = arguments_value(arguments, "operator"),
                                 .key_path = arguments_value(arguments, "sign"),
                                 .host = progress_meter_host(),
                                 .checked =
                                     arguments_flag(arguments, "json") ? NULL : print_assertion,
                                 .context = &with_hidden};
    Refinement refinement;
    const ExitStatus status = refinement_open(&refinement, &plan, &diagnostic)
                                  ? check(&refinement, arguments)
                                  : command_refuse(&diagnostic);
    refinement_release(&refinement);
    return status;
}

static const Option OPTIONS[] = {
    {"hidden", .help = "show the hidden events of a counterexample too, in brackets"},
    {"faults", "FILE", .help = "check the assertions again with each fault of this table"},
    {"component", "NAME", .help = "and with every deviation on every channel of this process",
     .repeatable = true},
    {"out", "FILE", .help = "record the faults as evidence, for 'railhil report'"},
    SIGNING_OPTIONS,
    {"max-states", "N", .help = "give up on an assertion after so many states; default 5000000"},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command REFINE_COMMAND = {
    .name = "refine",
    .operands = "MODEL.csp",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Check the assertions of a CSP model, also with faults injected",
    .description = "Reads CSPM. A failure comes with a shortest counterexample. Assertions are\n"
                   "numbered R1, R2 and so on, in the order of the file.",
    .example = "railhil refine scenarios/csp/block.csp --faults scenarios/csp/block-faults.yaml",
    .options = OPTIONS,
    .run = refine,
};
