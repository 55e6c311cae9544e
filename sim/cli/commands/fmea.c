/* railhil fmea: injects each fault at each moment that matters, and fills in the FMEA. */
#include <stdio.h>
#include <stdlib.h>

#include "sim/cli/options/campaign_options.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/output/fmea_bench_output.h"
#include "sim/cli/output/fmea_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/stop_signals.h"

/* For one row. Each takes some 100 bytes while the row is in hand. */
enum { MOST_SEARCH_RUNS = 10000000, MOST_SEARCH_STATES = 100000000 };

typedef struct {
    const Arguments *arguments;
    Inputs inputs;
    CampaignOptions options;
    FmeaStudy study;
    BenchCampaign on_bench;
    Diagnostic diagnostic;
} Fmea;

static bool prepare(Fmea *self) {
    const Arguments *arguments = self->arguments;
    Diagnostic *diagnostic = &self->diagnostic;
    self->on_bench = (BenchCampaign){.study = &self->study,
                                     .bench_runner = {.plan = &self->study.plan,
                                                      .bench = &self->inputs.bench,
                                                      .bench_file = &self->inputs.bench_file,
                                                      .requirements = &self->inputs.requirements}};
    uint64_t order = 1;
    uint64_t runs = 0;
    uint64_t states = 0;
    uint32_t pick = PICK_ALL;
    if (!campaign_options_read(&self->options, arguments, diagnostic) ||
        !option_count(arguments, "order", CASE_FAULTS, &order, diagnostic) ||
        !option_count(arguments, "search-runs", MOST_SEARCH_RUNS, &runs, diagnostic) ||
        !option_count(arguments, "search-states", MOST_SEARCH_STATES, &states, diagnostic) ||
        !option_choice(arguments, "pick", PICK_NAMES, &pick, diagnostic) ||
        !inputs_speed(&self->inputs, arguments, &self->on_bench.bench_runner.speed, diagnostic)) {
        return false;
    }
    self->on_bench.pick = (CasePick)pick;
    return fmea_prepare(&self->study,
                        &(FmeaPlan){.scenario = &self->inputs.scenario,
                                    .version = RAILHIL_VERSION,
                                    .signer = &self->options.signer,
                                    .all = arguments_flag(arguments, "all"),
                                    .pairs = order == 2,
                                    .patterns = arguments_values(arguments, "only"),
                                    .count_overruns = arguments_flag(arguments, "count-overruns"),
                                    .fail_on_hazard = arguments_flag(arguments, "fail-on-hazard"),
                                    .search_runs = runs,
                                    .search_states = states,
                                    .shard = self->options.shard,
                                    .threads = self->options.threads,
                                    .host = progress_meter_host()},
                        diagnostic);
}

static ExitStatus run_on_bench(Fmea *self) {
    const Arguments *arguments = self->arguments;
    BenchCampaign *on_bench = &self->on_bench;
    if (!bench_campaign_run(on_bench, arguments_value(arguments, "out"), &self->diagnostic)) {
        return command_refuse(&self->diagnostic);
    }
    char stopped[sizeof on_bench->stopped + NAME_SIZE];
    snprintf(stopped, sizeof stopped, "%s; the same command goes on from here", on_bench->stopped);
    return fmea_output(&self->study.campaign, arguments,
                       on_bench->stopped[0] != '\0' ? stopped : NULL);
}

static ExitStatus run_or_list(Fmea *self) {
    const Arguments *arguments = self->arguments;
    Diagnostic *diagnostic = &self->diagnostic;
    BenchCampaign *on_bench = &self->on_bench;
    const bool lists = arguments_flag(arguments, "list");
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    if (!self->inputs.has_bench && !lists) {
        return fmea_at_desk(&self->study, arguments_value(arguments, "out"), diagnostic)
                   ? fmea_output(&self->study.campaign, arguments, NULL)
                   : command_refuse(diagnostic);
    }
    if (!bench_campaign_plan(on_bench, diagnostic)) {
        return diagnostic->inconclusive
                   ? command_error(arguments, EXIT_INCONCLUSIVE, "%s", diagnostic->text)
                   : command_refuse(diagnostic);
    }
    if (!lists) {
        return run_on_bench(self);
    }
    const BenchForecast forecast = bench_forecast_of_all(on_bench);
    fmea_bench_print_forecast(&forecast, arguments_flag(arguments, "json"));
    free(forecast.rows);
    return EXIT_PASS;
}

static ExitStatus fmea(const Arguments *arguments) {
    if (!arguments_flag(arguments, "out") && !arguments_flag(arguments, "list")) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "give --out FILE for the evidence, or --list to see the plan");
    }
    if (!arguments_flag(arguments, "bench") &&
        (arguments_flag(arguments, "pick") || arguments_flag(arguments, "speed"))) {
        return command_error(arguments, EXIT_BAD_INPUT, "--pick and --speed go only with --bench");
    }
    Fmea self = {.arguments = arguments};
    if (!inputs_load(&self.inputs, arguments, 0) ||
        !inputs_load_requirements(&self.inputs, arguments, NULL)) {
        return EXIT_BAD_INPUT;
    }
    const ExitStatus status =
        prepare(&self) ? run_or_list(&self) : command_refuse(&self.diagnostic);
    bench_campaign_release(&self.on_bench);
    fmea_release(&self.study);
    inputs_release(&self.inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"out", "FILE",
     .help = "the evidence: a new file, or with --bench an unfinished one to resume"},
    {"all", .help = "every catalogue mode on every component, besides the declared faults"},
    {"order", "1|2", .help = "2 adds every pair of faults (1)"},
    {"only", "PATTERN", .help = "only faults with such an id or target, as 'B2.*'; may be repeated",
     .repeatable = true},
    {"list", .help = "run nothing: list the rows, their cases and the time on the bench"},
    {"search-runs", "N",
     .help = "runs for each row, to find windows between the moments (10000 for a declared fault, "
             "else 500)"},
    {"search-states", "N",
     .help =
         "states for each row, for the search of dcca (300000 for a declared fault, else none)"},
    {"count-overruns", .help = "passing a signal that went to stop too late is a hazard by itself"},
    {"fail-on-hazard", .help = "exit 1 if any row's follow-up is 'redesign'"},
    {"worst-cases", "DIR", .help = "write each row's worst case there, as row-N.yaml"},
    {"bench", "FILE", .help = "use the controllers on this bench; the rest stay emulated"},
    {"pick", "all|distinct|worst|device",
     .help =
         "the cases to run there: by their outcome at a desk, or those new to the device (all)"},
    {"speed", "N|max", .help = "on the bench (1 with Modbus, else max)"},
    CAMPAIGN_OPTIONS,
    {0},
};

const Command FMEA_COMMAND = {
    .name = "fmea",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Inject each fault at each moment that matters, and fill in the FMEA",
    .description =
        "Exit status: 0 complete, whatever the faults led to; 1 a hazard without any fault, or a\n"
        "device broke a safety requirement; 2 bad usage or input; 3 a case is inconclusive, or "
        "the\n"
        "campaign was cut short.",
    .example = "railhil fmea scenarios/normal-traffic.yaml --all --out fmea.sqlite",
    .options = OPTIONS,
    .run = fmea,
};
