/* railhil dcca: finds the minimal sets of faults that can lead to a hazard. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "sim/analysis/work_pool.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/dcca_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/stop_signals.h"

#define DEFAULT_CHANGES 1
#define DEFAULT_EFFORT 1000000
#define MAX_CHANGES 1000
#define MAX_COUNT 1e15
#define LEAST_TIME_S 0.001

static const Place COMMAND_LINE = {.file = "railhil dcca"};

/* Leaves the size as it is if the option is not given. */
static bool read_memory(const Arguments *arguments, size_t *bytes, Diagnostic *diagnostic) {
    static const struct {
        const char *name;
        double bytes;
    } UNITS[] = {{"MB", 1e6},     {"GB", 1e9},   {"MiB", 0x1p20},
                 {"GiB", 0x1p30}, {"M", 0x1p20}, {"G", 0x1p30}};
    const char *text = arguments_value(arguments, "max-memory");
    if (text == NULL) {
        return true;
    }
    const char *unit = text + quantity_number_length(text);
    const double number = unit > text ? strtod(text, NULL) : 0;
    for (size_t i = 0; i < COUNT_OF(UNITS) && number > 0 && number < 1e7; i++) {
        if (strcasecmp(unit + strspn(unit, " "), UNITS[i].name) == 0) {
            *bytes = (size_t)(number * UNITS[i].bytes);
            return true;
        }
    }
    return diagnostic_fail(diagnostic, COMMAND_LINE,
                           "'--max-memory' must be a size such as 500MB or 2GB, not '%.60s'", text);
}

static bool read_options(const Arguments *arguments, DccaOptions *options, Diagnostic *diagnostic) {
    SearchBudget *budget = &options->budget;
    uint64_t threads = work_pool_cores();
    uint64_t changes = DEFAULT_CHANGES;
    *options = (DccaOptions){
        .effort = DEFAULT_EFFORT,
        .budget = {.max_states = UINT64_MAX,
                   .max_bytes = (size_t)(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / 2),
                   .max_us = NEVER,
                   .host = progress_meter_host()}};
    const bool read = option_whole_number(arguments, "threads", 1, POOL_MAX_THREADS, COMMAND_LINE,
                                          &threads, diagnostic) &&
                      option_whole_number(arguments, "changes", 0, MAX_CHANGES, COMMAND_LINE,
                                          &changes, diagnostic) &&
                      option_whole_number(arguments, "effort", 0, MAX_COUNT, COMMAND_LINE,
                                          &options->effort, diagnostic) &&
                      option_whole_number(arguments, "max-states", 1, MAX_COUNT, COMMAND_LINE,
                                          &budget->max_states, diagnostic) &&
                      option_time(arguments, "max-time", LEAST_TIME_S, QUANTITY_MAX_S, COMMAND_LINE,
                                  &budget->max_us, diagnostic) &&
                      read_memory(arguments, &budget->max_bytes, diagnostic);
    budget->threads = (uint32_t)threads;
    options->changes = (uint32_t)changes;
    return read;
}

static bool read_problem(const Arguments *arguments, Experiment *experiment, Problem *problem,
                         Diagnostic *diagnostic) {
    *problem = (Problem){.experiment = experiment,
                         .grid_us = SECOND_US,
                         .early_repair = arguments_flag(arguments, "early-repair")};
    const bool read = option_time(arguments, "grid", LEAST_TIME_S, QUANTITY_MAX_S, COMMAND_LINE,
                                  &problem->grid_us, diagnostic) &&
                      problem_choose_hazard(problem, arguments_value(arguments, "hazard"),
                                            COMMAND_LINE, diagnostic) &&
                      problem_choose_faults(problem, arguments_values(arguments, "fault"),
                                            COMMAND_LINE, diagnostic);
    if (read) {
        problem_take_over(problem, experiment);
    }
    return read;
}

static ExitStatus search_and_report(const Arguments *arguments, const Problem *problem,
                                    const DccaOptions *options, OutputDir *output_dir) {
    if (problem->fault_count == 0) {
        fprintf(stderr,
                "%s: warning: it declares no faults, so only the run without any is searched\n",
                output_dir->scenario->file.path);
    }
    DccaResult result = dcca_result_find(problem, options);
    Diagnostic diagnostic;
    ExitStatus status = exit_status_of(result.verdict);
    if (output_dir_write(output_dir, &result, &diagnostic)) {
        (arguments_flag(arguments, "json") ? dcca_output_json : dcca_output_text)(&result,
                                                                                  output_dir);
    } else {
        status = command_error(arguments, EXIT_INCONCLUSIVE, "%s", diagnostic.text);
    }
    dcca_result_release(&result);
    return status;
}

static ExitStatus analyse(const Arguments *arguments) {
    Inputs inputs;
    if (!inputs_load(&inputs, arguments, 0)) {
        return EXIT_BAD_INPUT;
    }
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    Problem problem;
    DccaOptions options;
    Signer signer;
    OutputDir output_dir = {0};
    Diagnostic diagnostic;
    const bool ready =
        read_options(arguments, &options, &diagnostic) &&
        read_problem(arguments, &inputs.scenario.experiment, &problem, &diagnostic) &&
        signing_options_read_signer(&signer, arguments, &diagnostic) &&
        output_dir_open(&output_dir, arguments_value(arguments, "out"), &inputs.scenario,
                        RAILHIL_VERSION, &signer, progress_meter_host(), &diagnostic);
    const ExitStatus status = ready ? search_and_report(arguments, &problem, &options, &output_dir)
                                    : command_refuse(&diagnostic);
    output_dir_close(&output_dir);
    inputs_release(&inputs);
    return status;
}

// clang-format off
static const Option OPTIONS[] = {
  {"hazard", "ID", .help = "the invariant, built in or the scenario's own", .required = true},
  {"out", "DIR", .help = "the folder for witnesses, fault tree and evidence (a new one in evidence/)"},
  {"fault", "ID", .help = "analyse only these faults (all that are declared)", .repeatable = true},
  {"grid", "TIME", .help = "the step at which faults come and go between events (1 s)"},
  {"changes", "N", .help = "search every set to this many spontaneous changes, and pairs to one more (1)"},
  {"effort", "STATES", .help = "states to spend on searching deeper, for each size of set (1000000)"},
  {"early-repair", .help = "let barriers be repaired at any time, not only by the central office"},
  {"max-states", "N", .help = "stop, incomplete, after this many states"},
  {"max-time", "TIME", .help = "stop, incomplete, after this long"},
  {"max-memory", "SIZE", .help = "stop, incomplete, before the search needs more (half of the RAM)"},
  {"threads", "N", .help = "how many to use (one for each core)"},
  SIGNING_OPTIONS,
  {"json", .help = "print the result as JSON"},
  {0},
};
// clang-format on

const Command DCCA_COMMAND = {
    .name = "dcca",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Find the minimal sets of faults that can lead to a hazard",
    .description =
        "Searches the runs that the declared faults' charts allow, and says which it covered.\n"
        "Writes a scenario that reaches the hazard for each set, and fault-tree.xml (Open-PSA).\n"
        "Exits 0 if the search is complete, whatever it found, and 3 if it was cut short.",
    .example =
        "railhil dcca scenarios/analysis/crossing.yaml --hazard crossing_unsecured --out sets",
    .options = OPTIONS,
    .run = analyse,
};
