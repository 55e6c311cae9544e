/* railhil merge: joins the shards of an FMEA or an estimate. */
#include "sim/analysis/merge.h"
#include "sim/analysis/campaign_result.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/estimate_output.h"
#include "sim/cli/output/fmea_output.h"
#include "sim/cli/output/progress_meter.h"

static ExitStatus print_result(Campaign *whole, const Arguments *arguments) {
    return campaign_is_estimate(whole) ? estimate_output(whole, arguments)
                                       : fmea_output(whole, arguments, NULL);
}

static ExitStatus merge(const Arguments *arguments) {
    Signer signer;
    Campaign whole = {0};
    Diagnostic diagnostic;
    const bool merged =
        signing_options_read_signer(&signer, arguments, &diagnostic) &&
        merge_shards(&whole, arguments_value(arguments, "out"), arguments->operands,
                     arguments->operand_count, &signer, progress_meter_host(), &diagnostic);
    const ExitStatus status =
        merged ? print_result(&whole, arguments) : command_refuse(&diagnostic);
    campaign_close(&whole);
    return status;
}

static const Option OPTIONS[] = {
    {"out", "FILE", .help = "the whole campaign's evidence, which must be new", .required = true},
    {"worst-cases", "DIR", .help = "write each FMEA row's worst case there, as row-N.yaml"},
    SIGNING_OPTIONS,
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command MERGE_COMMAND = {
    .name = "merge",
    .operands = "SHARD...",
    .min_operands = 1,
    .max_operands = UINT32_MAX,
    .summary = "Join the shards of an FMEA or an estimate",
    .description = "The result and the exit status are those of the campaign done in one piece.\n"
                   "Shards that are missing, doubled, unfinished, altered or of another campaign\n"
                   "are refused, with exit status 2.",
    .example = "railhil merge shard-*.sqlite --out fmea.sqlite",
    .options = OPTIONS,
    .run = merge,
};
