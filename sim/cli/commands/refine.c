/* railhil refine: checks the assertions of a CSP model, also with faults injected. */
#include <math.h>
#include <stdio.h>

#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/assertion_output.h"
#include "sim/cli/output/fault_study_output.h"
#include "sim/input/quantity.h"

/* A larger limit on states raises the limit on memory with it. */
#define BYTES_A_STATE (CSP_MAX_BYTES / CSP_MAX_STATES)

static volatile sig_atomic_t *interrupted;

static void on_signal(int number) {
    (void)number;
    *interrupted = 1;
}

/* While the handler is on_signal, SIGINT and SIGTERM end the checks as inconclusive. */
static void handle_stop(void (*handler)(int)) {
    const struct sigaction action = {.sa_handler = handler, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static bool read_max_states(const Arguments *arguments, uint32_t *max_states,
                            Diagnostic *diagnostic) {
    const char *text = arguments_value(arguments, "max-states");
    double number = CSP_MAX_STATES;
    const bool ok =
        text == NULL || quantity_parse(text, DIMENSION_NUMBER, 1, 2e8, "--max-states",
                                       (Place){.file = "railhil refine"}, diagnostic, &number);
    *max_states = ok ? (uint32_t)ceil(number) : 0;
    return ok;
}

/* Adds each assertion to `results`, or prints it if that is NULL. A failure outweighs a limit. */
static ExitStatus check_all(const CspStudy *study, bool with_hidden, json_t *results) {
    CspModel *model = study->model;
    ExitStatus status = EXIT_PASS;
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        const CspAssertion *assertion = &model->assertions[i];
        CspVerdict verdict =
            csp_check(model, assertion, (CspSettings){.max_states = study->max_states});
        if (verdict.status == CSP_REFUSED) {
            csp_verdict_release(&verdict);
            return command_refuse(&verdict.why);
        }
        if (results != NULL) {
            json_array_append_new(results, csp_verdict_json(model, i, &verdict, with_hidden));
        } else {
            csp_verdict_print(model, i, &verdict, with_hidden);
            fflush(stdout);
        }
        if (verdict.offered_termination && assertion->semantics != CSP_TRACES) {
            fprintf(
                stderr,
                "%s:%u: warning: a process offers SKIP in a choice with an event; railhil "
                "lets it terminate unasked and so refuse the event, which other tools may not\n",
                assertion->place.file, assertion->place.line);
        }
        if (verdict.status == CSP_LIMITED) {
            fprintf(stderr, "%s\n", verdict.why.text);
            status = status == EXIT_PASS ? EXIT_INCONCLUSIVE : status;
        } else if (!verdict.holds) {
            status = EXIT_FAIL;
        }
        csp_verdict_release(&verdict);
    }
    return status;
}

static ExitStatus check_and_study(CspStudy *study, const Arguments *arguments) {
    const bool has_faults =
        arguments_flag(arguments, "faults") || arguments_flag(arguments, "component");
    if (!has_faults && arguments_flag(arguments, "out")) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "--out records a fault study, so it needs --faults or --component");
    }
    json_t *result =
        arguments_flag(arguments, "json") ? json_pack("{sn s[]}", "verdict", "assertions") : NULL;
    ExitStatus status = check_all(study, arguments_flag(arguments, "hidden"),
                                  json_object_get(result, "assertions"));
    if (has_faults && status == EXIT_PASS) {
        status = csp_study_plan(study, arguments);
        status = status == EXIT_PASS ? csp_study_run(study, arguments, result) : status;
    } else if (has_faults && status != EXIT_BAD_INPUT) {
        command_error(arguments, status,
                      "no fault was tried: every assertion must first hold without one");
    }
    if (result != NULL && status != EXIT_BAD_INPUT) {
        json_object_set_new(result, "verdict",
                            json_string(status == EXIT_PASS   ? "pass"
                                        : status == EXIT_FAIL ? "fail"
                                                              : "inconclusive"));
        command_print_json(result);
    } else {
        json_decref(result);
    }
    return status;
}

static ExitStatus refine(const Arguments *arguments) {
    Diagnostic diagnostic;
    CspStudy study = {0};
    if (read_max_states(arguments, &study.max_states, &diagnostic)) {
        study.model = csp_model_read(arguments->operands[0], &diagnostic);
    }
    if (study.model == NULL) {
        return command_refuse(&diagnostic);
    }
    if (study.max_states > CSP_MAX_STATES) {
        study.model->max_bytes = study.max_states * BYTES_A_STATE;
    }
    ExitStatus status = EXIT_BAD_INPUT;
    if (study.model->assertion_count > 0) {
        interrupted = &study.model->interrupted;
        handle_stop(on_signal);
        status = check_and_study(&study, arguments);
        handle_stop(SIG_DFL);
    } else {
        diagnostic_fail(&diagnostic, (Place){.file = arguments->operands[0]},
                        "there is nothing to check; add a line such as 'assert SPEC [T= SYSTEM'");
        command_refuse(&diagnostic);
    }
    csp_study_release(&study);
    csp_model_destroy(study.model);
    return status;
}

static const Option OPTIONS[] = {
    {"hidden", .help = "show the hidden events of a counterexample too, in brackets"},
    {"faults", "FILE", .help = "check the assertions again with each fault of this table"},
    {"component", "NAME", .help = "and with every deviation on every channel of this process",
     .repeatable = true},
    {"out", "FILE", .help = "record the faults as evidence, for 'railhil report'"},
    SEALING_OPTIONS,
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
