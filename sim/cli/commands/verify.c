/* railhil verify: checks that evidence is unchanged, and that running it again gives the same. */
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/verify_output.h"

static ExitStatus run(const Arguments *arguments) {
    FileVerification result;
    VerificationDemands demands;
    PublicKeyText key;
    Diagnostic diagnostic;
    if (!signing_options_read_demands(arguments, &demands, &key, &diagnostic) ||
        !verify_file(&result, arguments->operands[0], demands, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    if (arguments_flag(arguments, "json")) {
        verify_output_json(&result);
    } else {
        verify_output_text(&result, arguments_flag(arguments, "key"));
    }
    return exit_status_of(result.verification.verdict);
}

static const Option OPTIONS[] = {
    DEMAND_OPTIONS,
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command VERIFY_COMMAND = {
    .name = "verify",
    .operands = "EVIDENCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Check that evidence is unchanged, and that running it again gives the same",
    .description =
        "Holds every row of every table against the hash chain. Then runs a run again from the\n"
        "recorded controller outputs and interventions, with no device, and compares each event,\n"
        "each finding and the verdict. Only --key or --seal shows that the chain is the original.\n"
        "Exit status: 0 it verifies, whatever its own verdict; 1 it does not; 2 bad usage or "
        "input;\n"
        "3 it is whole as far as it goes, but its writer was killed.",
    .example = "railhil verify run.sqlite --key lab.key.pub",
    .options = OPTIONS,
    .run = run,
};
