/* railhil estimate: the probability of a hazard in one mission, by Monte Carlo. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/analysis/estimate/estimate.h"
#include "sim/cli/options/campaign_options.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/output/estimate_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/stop_signals.h"
#include "sim/input/quantity.h"

#define DEFAULT_TRIALS 100000
#define MAX_TRIALS UINT64_C(1000000000000)

static bool read_hazard(const Rulebook *rulebook, const char *id, uint32_t *rule,
                        Diagnostic *diagnostic) {
    *rule = NO_INDEX;
    if (id == NULL) {
        return true;
    }
    Suggestion suggestion = suggestion_for(id);
    for (*rule = 0; *rule < rulebook_count(rulebook); (*rule)++) {
        if (rulebook_has_hazard(rulebook, *rule) &&
            strcasecmp(rulebook_id(rulebook, *rule), id) == 0) {
            return true;
        }
        if (rulebook_has_hazard(rulebook, *rule)) {
            suggestion_offer(&suggestion, rulebook_id(rulebook, *rule));
        }
    }
    return suggestion_fail(&suggestion, diagnostic, (Place){.file = "--hazard"}, "invariant");
}

static bool read_confidence(const char *text, double *confidence, Diagnostic *diagnostic) {
    *confidence = 0.95;
    if (text == NULL) {
        return true;
    }
    const char *rest = text + quantity_number_length(text);
    const bool per_cent = strcmp(rest, "%") == 0;
    *confidence = strtod(text, NULL) / (per_cent ? 100 : 1);
    return ((per_cent || *rest == '\0') && *confidence > 0.5 && *confidence <= 1 - 1e-12) ||
           diagnostic_fail(diagnostic, (Place){.file = "--confidence"},
                           "expected a share above 0.5 and below 1, such as 0.99 or 99%%, not "
                           "'%.40s'",
                           text);
}

static bool read_plan(EstimatePlan *plan, CampaignOptions *options, const Arguments *arguments,
                      Diagnostic *diagnostic) {
    static const char *const ONSETS[] = {"uniform", "start", NULL};
    uint32_t onset = 0;
    if (!campaign_options_read(options, arguments, diagnostic) ||
        !option_count(arguments, "trials", MAX_TRIALS, &plan->trials, diagnostic) ||
        !option_choice(arguments, "onset", ONSETS, &onset, diagnostic) ||
        !read_confidence(arguments_value(arguments, "confidence"), &plan->confidence, diagnostic) ||
        !read_hazard(&plan->scenario->experiment.rulebook, arguments_value(arguments, "hazard"),
                     &plan->hazard, diagnostic)) {
        return false;
    }
    plan->from_start = onset == 1;
    plan->shard = options->shard;
    plan->threads = options->threads;
    plan->signer = &options->signer;
    return true;
}

static ExitStatus estimate(const Arguments *arguments) {
    if (!arguments_flag(arguments, "out") &&
        (arguments_flag(arguments, "shard") || arguments_flag(arguments, "sign"))) {
        return command_error(arguments, EXIT_BAD_INPUT, "--shard and --sign need --out FILE");
    }
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    EstimatePlan plan = {.scenario = &inputs.scenario,
                         .version = RAILHIL_VERSION,
                         .trials = DEFAULT_TRIALS,
                         .host = progress_meter_host()};
    CampaignOptions options;
    Campaign campaign = {0};
    Diagnostic diagnostic;
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    const bool ran = read_plan(&plan, &options, arguments, &diagnostic) &&
                     estimate_run(&plan, arguments_value(arguments, "out"), &campaign, &diagnostic);
    const ExitStatus status =
        ran ? estimate_output(&campaign, arguments) : command_refuse(&diagnostic);
    campaign_close(&campaign);
    inputs_release(&inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"hazard", "ID", .help = "the invariant to ask about (any hazard)"},
    {"trials", "N", .help = "how many missions, such as 1e7 (100000)"},
    {"confidence", "C", .help = "of the interval, such as 0.99 or 99% (0.95)"},
    {"onset", "uniform|start",
     .help = "when a fault with a probability but no time comes (uniform)"},
    {"seed", "N", .help = "in place of the scenario's"},
    {"out", "FILE", .help = "write the evidence to this file, which must be new"},
    CAMPAIGN_OPTIONS,
    {0},
};

const Command ESTIMATE_COMMAND = {
    .name = "estimate",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Estimate the probability of a hazard in one mission, by Monte Carlo",
    .description =
        "Runs the scenario many times, with faults drawn from their 'rate' or 'probability'.\n"
        "Exit status: 0 complete, 2 bad usage or input, 3 interrupted or a trial jammed.",
    .example = "railhil estimate scenarios/estimate/crossing.yaml --trials 1e7",
    .options = OPTIONS,
    .run = estimate,
};
