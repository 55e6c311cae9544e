/* railhil conform: tests controllers against their requirements, or checks a recorded run. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/analysis/conform/conform_evidence.h"
#include "sim/analysis/conform/replay_folder.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/option_values.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/conform_output.h"
#include "sim/cli/output/progress_meter.h"
#include "sim/cli/output/specification_output.h"
#include "sim/cli/stop_signals.h"

#define COMMAND_PLACE ((Place){.file = "railhil conform"})
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* For --list with no scenario. */
static const char LINE_OF_EVERY_KIND[] =
    "{format: 1, name: Every kind, line: {stations: [West, East], direction: forward,"
    " blocks: [{id: B1, length: 2 km}], crossings: [{id: X1, at: 1 km}]}}";

/* Fails if any option is given but --json and those that are `allowed`. */
static bool check_options(const Arguments *arguments, const char *const *allowed, const char *where,
                          Diagnostic *diagnostic) {
    for (const Option *option = arguments->command->options; option->name != NULL; option++) {
        const char *const *name = allowed;
        while (*name != NULL && strcmp(*name, option->name) != 0) {
            name++;
        }
        if (*name == NULL && strcmp(option->name, "json") != 0 &&
            arguments_flag(arguments, option->name)) {
            return diagnostic_fail(diagnostic, COMMAND_PLACE, "--%s does not go with %s",
                                   option->name, where);
        }
    }
    return true;
}

static ExitStatus print_built_in(const Arguments *arguments) {
    Diagnostic diagnostic;
    if (!check_options(arguments, NAMES("built-in"), "--built-in", &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    const char *kind = arguments_value(arguments, "built-in");
    Suggestion suggestion = suggestion_for(kind);
    for (const ControllerType *const *type = CONTROLLER_TYPES; *type != NULL; type++) {
        const char *text = requirement_built_in_text(*type);
        if (text != NULL && strcasecmp(kind, (*type)->name) == 0) {
            if (arguments_flag(arguments, "json")) {
                command_print_json(json_pack("{ss ss}", "kind", (*type)->name, "text", text));
            } else {
                fputs(text, stdout);
            }
            return EXIT_PASS;
        }
        if (text != NULL) {
            suggestion_offer(&suggestion, (*type)->name);
        }
    }
    suggestion_fail(&suggestion, &diagnostic, (Place){.file = "--built-in"}, "kind of controller");
    return command_refuse(&diagnostic);
}

static ExitStatus extract_counterexamples(const Arguments *arguments) {
    TextList written = {0};
    Diagnostic diagnostic;
    const bool good =
        check_options(arguments, NAMES("counterexamples"), "the evidence of a test", &diagnostic) &&
        replay_folder_extract(arguments_value(arguments, "counterexamples"), arguments->operands[0],
                              &written, &diagnostic);
    if (good && arguments_flag(arguments, "json")) {
        command_print_json(json_pack("{so}", "written", command_json_texts(&written)));
    } else {
        for (uint32_t i = 0; i < written.count; i++) {
            printf("Wrote %s\n", written.texts[i]);
        }
        printf("%s", good && written.count == 0 ? "It holds no counterexample.\n" : "");
    }
    text_list_release(&written);
    return good ? EXIT_PASS : command_refuse(&diagnostic);
}

static ExitStatus check_recorded(const Arguments *arguments) {
    Diagnostic diagnostic;
    if (!check_options(arguments, NAMES("block", "controller", "spec", "process"),
                       "a recorded run; it needs a scenario", &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    const RecordCheckPlan plan = {
        arguments_value(arguments, "spec"),
        arguments_value(arguments, "process"),
        {arguments_values(arguments, "block"), arguments_values(arguments, "controller")},
        COMMAND_PLACE};
    Conformance checked;
    const bool good = conformance_check_record(&checked, &plan, arguments->operands[0],
                                               RAILHIL_VERSION, &diagnostic);
    if (good && arguments_flag(arguments, "json")) {
        json_t *result = json_pack("{ss}", "verdict", VERDICT_NAMES[checked.verdict]);
        specification_add_json(result, &checked);
        command_print_json(result);
    } else if (good) {
        specification_print(&checked);
        printf("Verdict: %s\n", VERDICT_NAMES[checked.verdict]);
    }
    const ExitStatus status = good ? exit_status_of(checked.verdict) : command_refuse(&diagnostic);
    conformance_release(&checked);
    return status;
}

/* Nothing is lost for want of a disk: the result is printed in any case, and is then no pass. */
static ExitStatus run_test(Conform *conform, const Arguments *arguments, Campaign *campaign) {
    if (conform->plan.scenario->experiment.layout.fault_count > 0) {
        fprintf(stderr, "warning: the scenario's faults are not applied; to check their effect, "
                        "give conform the evidence of a run\n");
    }
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    conform_run(conform, progress_meter_host(),
                campaign != NULL ? conform_evidence_listener(campaign) : (ConformListener){0});
    ConformEnding ending = {.verdict = conform->verdict};
    if (campaign != NULL && conform_evidence_finish(campaign, conform)) {
        ending.evidence_path = arguments_value(arguments, "out");
        ending.seal = campaign->seal.text;
    } else if (campaign != NULL) {
        command_error(arguments, EXIT_INCONCLUSIVE, "the evidence could not be written to %s: %s",
                      arguments_value(arguments, "out"), campaign->sql.error);
        ending.verdict = verdict_worse(ending.verdict, VERDICT_INCONCLUSIVE);
    }
    const char *folder = arguments_value(arguments, "counterexamples");
    Diagnostic diagnostic;
    if (folder != NULL && !replay_folder_write(folder, conform, &diagnostic)) {
        command_refuse(&diagnostic);
    }
    (arguments_flag(arguments, "json") ? conform_output_json : conform_output_text)(conform,
                                                                                    &ending);
    return exit_status_of(ending.verdict);
}

static ExitStatus test_and_record(Conform *conform, const Arguments *arguments) {
    const char *path = arguments_value(arguments, "out");
    const char *folder = arguments_value(arguments, "counterexamples");
    if (path == NULL &&
        (arguments_flag(arguments, "sign") || arguments_flag(arguments, "operator"))) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "--sign and --operator are for evidence, which needs --out");
    }
    Campaign campaign = {0};
    Signer signer;
    const CampaignHeading heading = {
        .version = RAILHIL_VERSION, .signer = &signer, .host = progress_meter_host()};
    Diagnostic diagnostic;
    const bool ready =
        (folder == NULL || replay_folder_prepare(folder, &diagnostic)) &&
        (path == NULL || (signing_options_read_signer(&signer, arguments, &diagnostic) &&
                          conform_evidence_create(&campaign, path, conform, heading, &diagnostic)));
    const ExitStatus status = ready ? run_test(conform, arguments, path != NULL ? &campaign : NULL)
                                    : command_refuse(&diagnostic);
    campaign_close(&campaign);
    return status;
}

static ExitStatus follow_plan(const ConformPlan *plan, const Arguments *arguments) {
    Conform conform;
    Diagnostic diagnostic;
    ExitStatus status = EXIT_PASS;
    if (!conform_open(&conform, plan, &diagnostic)) {
        status = command_refuse(&diagnostic);
    } else if (!arguments_flag(arguments, "list")) {
        status = test_and_record(&conform, arguments);
    } else {
        (arguments_flag(arguments, "json") ? conform_output_list_json
                                           : conform_output_list_text)(&conform);
    }
    conform_release(&conform);
    return status;
}

/* A replay is for the controller that it names, unless the user names another. */
static bool choose(ControllerChoice *choice, const Inputs *inputs, const ReplayFile *replay,
                   const Arguments *arguments, Diagnostic *diagnostic) {
    ChoiceRequest request = {arguments_values(arguments, "controller"),
                             arguments_values(arguments, "block"), COMMAND_PLACE,
                             arguments_value(arguments, "bench")};
    const char *named[] = {NULL, NULL};
    if (replay != NULL && request.controllers[0] == NULL && request.blocks[0] == NULL) {
        named[0] = layout_name(inputs->layout, replay->controller);
        request.controllers = named;
    }
    return controller_choice_make(choice, inputs->layout, &inputs->bench, &request, diagnostic);
}

static ExitStatus test_inputs(Inputs *inputs, ConformPlan plan, const Arguments *arguments) {
    const char *replay_path = arguments_value(arguments, "replay");
    TextFile replay_text = {0};
    ReplayFile replay = {0};
    ControllerChoice choice = {0};
    plan.scenario = &inputs->scenario;
    plan.bench = &inputs->bench;
    plan.bench_file = inputs->has_bench ? &inputs->bench_file : NULL;
    plan.requirements = &inputs->requirements;
    plan.choice = &choice;
    plan.replay = replay_path != NULL ? &replay : NULL;
    plan.replay_text = replay_path != NULL ? &replay_text : NULL;
    Diagnostic diagnostic;
    ExitStatus status = EXIT_BAD_INPUT;
    if ((replay_path != NULL &&
         !(text_file_read(&replay_text, replay_path, &diagnostic) &&
           replay_file_read(&replay, &replay_text, inputs->layout, &diagnostic))) ||
        !choose(&choice, inputs, plan.replay, arguments, &diagnostic)) {
        status = command_refuse(&diagnostic);
        inputs_release(inputs);
    } else if (inputs_load_requirements(inputs, arguments, choice.tested)) {
        status = follow_plan(&plan, arguments);
        inputs_release(inputs);
    }
    controller_choice_release(&choice);
    replay_file_release(&replay);
    text_file_release(&replay_text);
    return status;
}

static ExitStatus list_without_scenario(ConformPlan plan, const Arguments *arguments) {
    Inputs inputs = {.layout = &inputs.scenario.experiment.layout};
    Diagnostic diagnostic;
    if (!check_options(arguments, NAMES("list", "requirements"), "--list and no scenario",
                       &diagnostic) ||
        !scenario_load_text(&inputs.scenario, "--list", LINE_OF_EVERY_KIND, NULL, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    return test_inputs(&inputs, plan, arguments);
}

static bool read_plan(ConformPlan *plan, const Arguments *arguments, Diagnostic *diagnostic) {
    *plan = (ConformPlan){.spec_path = arguments_value(arguments, "spec"),
                          .process = arguments_value(arguments, "process"),
                          .budget_us = NEVER,
                          .pairs = arguments_flag(arguments, "pairs"),
                          .fail_fast = arguments_flag(arguments, "fail-fast"),
                          .shrinks = !arguments_flag(arguments, "no-shrink")};
    return option_time(arguments, "hold", 0.001, 3600, COMMAND_PLACE, &plan->hold_us, diagnostic) &&
           option_time(arguments, "budget", 0.001, QUANTITY_MAX_S, COMMAND_PLACE, &plan->budget_us,
                       diagnostic) &&
           (!arguments_flag(arguments, "list") ||
            check_options(arguments, NAMES("list", "bench", "controller", "block", "requirements"),
                          "--list", diagnostic)) &&
           (!arguments_flag(arguments, "replay") ||
            check_options(arguments,
                          NAMES("replay", "bench", "controller", "block", "requirements", "out",
                                "operator", "sign"),
                          "--replay", diagnostic));
}

static ExitStatus run(const Arguments *arguments) {
    if (arguments_flag(arguments, "built-in")) {
        return print_built_in(arguments);
    }
    if (arguments->operand_count == 0 && !arguments_flag(arguments, "list")) {
        char usage[USAGE_SIZE];
        return command_error(arguments, EXIT_BAD_INPUT, "missing SCENARIO|EVIDENCE\nUsage: %s",
                             command_usage(arguments->command, usage));
    }
    if (arguments->operand_count > 0 && sql_is_database(arguments->operands[0])) {
        return arguments_flag(arguments, "counterexamples") ? extract_counterexamples(arguments)
                                                            : check_recorded(arguments);
    }
    ConformPlan plan;
    Diagnostic diagnostic;
    if (!read_plan(&plan, arguments, &diagnostic)) {
        return command_refuse(&diagnostic);
    }
    if (arguments->operand_count == 0) {
        return list_without_scenario(plan, arguments);
    }
    Inputs inputs;
    return inputs_load(&inputs, arguments, 0) ? test_inputs(&inputs, plan, arguments)
                                              : EXIT_BAD_INPUT;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", .help = "test the controllers on these devices, not the reference ones"},
    {"controller", "ID", .help = "test this controller only; may be repeated", .repeatable = true},
    {"requirements", "FILE", .help = "also apply this requirement file; may be repeated",
     .repeatable = true},
    {"list", .help = "print the requirements that are in force, and test nothing"},
    {"built-in", "KIND",
     .help = "print the built-in file of a block, crossing or station, to copy"},
    {"budget", "TIME", .help = "how long to test; over Modbus 5 min each, 30 min for a crossing"},
    {"seed", "N", .help = "for the values drawn and the random tests (the scenario's)"},
    {"hold", "TIME", .help = "how long an answer must stand (100 ms, or four periods)"},
    {"fail-fast", .help = "stop at the first breach"},
    {"no-shrink", .help = "give each failure as it first came, and spend no time on it"},
    {"counterexamples", "DIR", .help = "write a replay file for each broken requirement there"},
    {"replay", "FILE", .help = "run only the steps of this counterexample"},
    {"out", "FILE", .help = "write evidence to this file"},
    SIGNING_OPTIONS,
    {"block", "ID", .help = "as --controller, for a block", .repeatable = true},
    {"spec", "MODEL.csp", .help = "check blocks against this CSP model, not the built-in one"},
    {"process", "NAME", .help = "the specification's process; default SPEC"},
    {"pairs", .help = "in that check, try every input after every other over Modbus too"},
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command CONFORM_COMMAND = {
    .name = "conform",
    .operands = "SCENARIO|EVIDENCE",
    .min_operands = 0,
    .max_operands = 1,
    .summary = "Test controllers against their requirements",
    .description =
        "With a scenario, takes each controller through tests that are generated from its\n"
        "requirements, and shrinks each failure to a few steps. Blocks are also checked against\n"
        "the CSP specification. With the evidence of a run, makes only that check, on what the\n"
        "blocks did in it. With that of a test, --counterexamples gives its replay files.\n"
        "Exit status: 0 pass, 1 a requirement or the specification is broken, 2 bad usage or\n"
        "input, 3 inconclusive: a device was lost, or the budget was too short.",
    .example = "railhil conform scenarios/demo.yaml --bench scenarios/bench/block.yaml",
    .options = OPTIONS,
    .run = run,
};
