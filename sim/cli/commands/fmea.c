/* railhil fmea: injects each fault at each moment that matters, and fills in the FMEA. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/fmea/bench_campaign.h"
#include "sim/base/memory.h"
#include "sim/cli/options/campaign_options.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/output/campaign_output.h"
#include "sim/cli/output/columns.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/stop_signals.h"

/* For one row. Each takes some 100 bytes while the row is in hand. */
enum { MOST_SEARCH_RUNS = 10000000, MOST_SEARCH_STATES = 100000000 };

typedef struct {
    const Arguments *arguments;
    Inputs inputs;
    CampaignOptions options;
    const char **patterns;
    FmeaStudy study;
    BenchCampaign on_bench;
    Diagnostic diagnostic;
} Fmea;

static bool prepare(Fmea *self) {
    const Arguments *arguments = self->arguments;
    Diagnostic *diagnostic = &self->diagnostic;
    self->patterns = memory_array(arguments->given_count + 1, sizeof *self->patterns);
    for (uint32_t i = 0; i < arguments->given_count; i++) {
        self->patterns[i] = arguments_nth(arguments, "only", i);
    }
    self->on_bench = (BenchCampaign){.study = &self->study,
                                     .testbed = {.plan = &self->study.plan,
                                                 .bench = &self->inputs.bench,
                                                 .bench_file = &self->inputs.bench_file}};
    uint64_t order = 1;
    uint64_t runs = 0;
    uint64_t states = 0;
    uint32_t pick = PICK_ALL;
    if (!campaign_options_read(&self->options, arguments, diagnostic) ||
        !option_count(arguments, "order", CASE_FAULTS, &order, diagnostic) ||
        !option_count(arguments, "search-runs", MOST_SEARCH_RUNS, &runs, diagnostic) ||
        !option_count(arguments, "search-states", MOST_SEARCH_STATES, &states, diagnostic) ||
        !option_choice(arguments, "pick", PICK_NAMES, &pick, diagnostic) ||
        !inputs_speed(&self->inputs, arguments, &self->on_bench.testbed.speed, diagnostic)) {
        return false;
    }
    self->on_bench.pick = (Pick)pick;
    return fmea_prepare(&self->study,
                        &(FmeaPlan){.scenario = &self->inputs.scenario,
                                    .version = RAILHIL_VERSION,
                                    .signer = &self->options.signer,
                                    .all = arguments_flag(arguments, "all"),
                                    .pairs = order == 2,
                                    .patterns = self->patterns,
                                    .count_overruns = arguments_flag(arguments, "count-overruns"),
                                    .fail_on_hazard = arguments_flag(arguments, "fail-on-hazard"),
                                    .search_runs = runs,
                                    .search_states = states,
                                    .shard = self->options.shard,
                                    .threads = self->options.threads,
                                    .host = progress_meter_host()},
                        diagnostic);
}

/* Adds a row of the plan to the columns, or with `into` to that array. */
static void list_row(const BenchCampaign *plan, const RehearsedRow *row, Columns *columns,
                     json_t *into) {
    const Suspect *suspects[CASE_FAULTS];
    fmea_row_suspects(plan->study, row->row, suspects);
    double cost_s = 0;
    for (uint32_t i = 0; i < row->case_count; i++) {
        cost_s += testbed_cost_s(&plan->testbed, row->cases[i].length_us);
    }
    char texts[3][5 * NAME_SIZE];
    snprintf(texts[0], sizeof texts[0], "%u", row->row + 1);
    snprintf(texts[1], sizeof texts[1], "%s%s%s", suspects[0]->spec.id, suspects[1] ? " + " : "",
             suspects[1] ? suspects[1]->spec.id : "");
    snprintf(texts[2], sizeof texts[2], "%u", row->case_count);
    if (into != NULL) {
        json_array_append_new(into, json_pack("{sI ss sI sf}", "id", (json_int_t)row->row + 1,
                                              "fault", texts[1], "cases",
                                              (json_int_t)row->case_count, "time_s", cost_s));
    } else {
        columns_add(columns, (const char *[]){texts[0], texts[1], texts[2],
                                              cost_s > 0 ? phrase_rough_span(cost_s).text : ""});
    }
}

static ExitStatus list_plan(const Fmea *self) {
    const BenchCampaign *plan = &self->on_bench;
    const BenchPlan *bench_plan = &plan->bench_plan;
    const double cost_s = bench_campaign_cost_s(plan);
    json_t *rows = arguments_flag(self->arguments, "json") ? json_array() : NULL;
    Columns columns = {.width = 4};
    if (rows == NULL) {
        columns_add(&columns, (const char *[]){"Row", "Fault", "Cases", cost_s > 0 ? "Time" : ""});
    }
    for (uint32_t i = 0; i < bench_plan->row_count; i++) {
        list_row(plan, &bench_plan->rows[i], &columns, rows);
    }
    columns_print(&columns);
    if (rows != NULL) {
        command_print_json(json_pack("{sI sf so}", "cases", (json_int_t)bench_plan->case_count,
                                     "time_s", cost_s, "rows", rows));
    } else {
        printf("%" PRIu64 " cases in %u rows", bench_plan->case_count, bench_plan->row_count);
        printf(cost_s > 0 ? ", about %s on the bench\n" : "\n", phrase_rough_span(cost_s).text);
    }
    return EXIT_PASS;
}

static ExitStatus conduct(Fmea *self) {
    const Arguments *arguments = self->arguments;
    const char *path = arguments_value(arguments, "out");
    BenchCampaign *on_bench = &self->on_bench;
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    if (!self->inputs.has_bench && !arguments_flag(arguments, "list")) {
        return fmea_at_desk(&self->study, path, &self->diagnostic)
                   ? campaign_result_print(&self->study.campaign, arguments, NULL)
                   : command_refuse(&self->diagnostic);
    }
    if (!bench_plan_make(&on_bench->bench_plan, &self->study, on_bench->pick, &self->diagnostic)) {
        return command_refuse(&self->diagnostic);
    }
    if (stop_signals_flag.raised) {
        return command_error(arguments, EXIT_INCONCLUSIVE, "interrupted before any case was run");
    }
    if (arguments_flag(arguments, "list")) {
        return list_plan(self);
    }
    if (!bench_campaign_run(on_bench, path, &self->diagnostic)) {
        return command_refuse(&self->diagnostic);
    }
    char stopped[sizeof on_bench->stopped + NAME_SIZE];
    snprintf(stopped, sizeof stopped, "%s; the same command goes on from here", on_bench->stopped);
    const bool finished = on_bench->done == on_bench->bench_plan.case_count;
    return campaign_result_print(&self->study.campaign, arguments,
                                 on_bench->stopped[0] != '\0' && !finished ? stopped : NULL);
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
    if (!inputs_load(&self.inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    const ExitStatus status = prepare(&self) ? conduct(&self) : command_refuse(&self.diagnostic);
    bench_plan_release(&self.on_bench.bench_plan);
    fmea_release(&self.study);
    free(self.patterns);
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
    {"pick", "all|distinct|worst",
     .help = "the cases to run there, by their outcome at a desk (all)"},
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
        "Exit status: 0 complete, whatever the faults led to; 1 a hazard without any fault;\n"
        "2 bad usage or input; 3 a case is inconclusive, or the campaign was cut short.",
    .example = "railhil fmea scenarios/normal-traffic.yaml --all --out fmea.sqlite",
    .options = OPTIONS,
    .run = fmea,
};
