/* railhil run: runs a scenario, checks the invariants and records the evidence. */
#include <stdio.h>
#include <unistd.h>

#include "sim/cli/options/control_options.h"
#include "sim/cli/options/inputs.h"
#include "sim/cli/options/signing_options.h"
#include "sim/cli/output/run_log.h"
#include "sim/cli/output/run_output.h"
#include "sim/cli/stop_signals.h"
#include "sim/cli/window.h"
#include "sim/control/control.h"
#include "sim/control/discovery.h"

/* Faults that an operator can make up during one run. */
#define SPARE_FAULTS 128

typedef struct {
    const Arguments *arguments;
    Inputs inputs;
    SessionPlan plan;
    Signer signer;
    Evidence evidence;
    RunFindings findings;
    RunLog log;
    Window *window;
    Control *control;
    Session *session;
} Run;

/* In a signal handler. */
static void interrupt(void *context) {
    Run *self = context;
    session_interrupt(self->session);
    if (self->window != NULL) {
        window_quit(self->window);
    }
}

static void announce_finding_report(void *context, const FindingReport *finding_report) {
    Run *self = context;
    run_findings_add(&self->findings, finding_report);
    run_log_finding(&self->log, finding_report,
                    self->findings.counts[finding_report->finding.rule]);
    if (self->control != NULL) {
        control_finding_report(self->control, finding_report);
    }
    if (self->window != NULL) {
        window_finding_report(self->window, finding_report);
    }
}

static void announce_breach(void *context, const BreachReport *breach) {
    Run *self = context;
    run_log_breach(&self->log, breach);
    if (self->control != NULL) {
        control_breach(self->control, breach);
    }
    if (self->window != NULL) {
        window_breach(self->window, breach);
    }
}

static void announce_note(void *context, const RunNote *note) {
    Run *self = context;
    if (note->kind != RUN_NOTE_WARNING || run_findings_add_warning(&self->findings, note)) {
        run_log_note(note);
    }
    if (self->control != NULL) {
        control_note(self->control, note);
    }
    if (self->window != NULL) {
        window_note(self->window, note);
    }
}

static bool open_evidence(Run *self, Diagnostic *diagnostic) {
    const Arguments *arguments = self->arguments;
    if (arguments_flag(arguments, "no-record")) {
        return true;
    }
    const EvidenceHeading heading = {.version = RAILHIL_VERSION,
                                     .scenario = &self->inputs.scenario,
                                     .injections = arguments_values(arguments, "inject"),
                                     .bench_file =
                                         self->inputs.has_bench ? &self->inputs.bench_file : NULL,
                                     .bench = &self->inputs.bench,
                                     .requirements = &self->inputs.requirements,
                                     .speed = self->plan.speed,
                                     .signer = &self->signer};
    const bool created =
        evidence_create(&self->evidence, arguments_value(arguments, "out"), &heading, diagnostic);
    self->plan.evidence = created ? &self->evidence : NULL;
    return created;
}

static bool open_window(Run *self, Diagnostic *diagnostic) {
    const bool pauses = arguments_flag(self->arguments, "pause-on-violation");
    if (!arguments_flag(self->arguments, "view")) {
        return !pauses || diagnostic_fail(diagnostic, (Place){.file = "--pause-on-violation"},
                                          "this goes only with --view");
    }
    self->window = window_open(&self->plan, pauses, diagnostic);
    if (self->window != NULL) {
        self->plan.listeners[0] = window_listener(self->window);
    }
    return self->window != NULL;
}

/* A run that takes time can be reached by `ctl` unasked; if that fails, it runs all the same. */
static bool open_control(Run *self, Diagnostic *diagnostic) {
    const bool asked = arguments_flag(self->arguments, "control");
    const bool waits = self->plan.paused || self->plan.hold;
    ZmqAddress address = {0};
    if (!control_options_read(self->arguments, "control", &address, diagnostic)) {
        return false;
    }
    if (!asked && !waits && self->plan.speed == 0) {
        return true;
    }
    Reason why;
    if (asked || discovery_own(address.endpoint, &why)) {
        self->control = control_open(&address, &why);
    }
    if (self->control == NULL) {
        diagnostic_fail(diagnostic, (Place){.file = asked || waits ? "--control" : "warning"},
                        "'railhil ctl' cannot reach this run: %s", why.text);
        return !asked && !waits && fprintf(stderr, "%s\n", diagnostic->text) != 0;
    }
    self->plan.listeners[1] = control_listener(self->control);
    return true;
}

static void print_result(void *context) {
    const Run *self = context;
    RunResult result = run_result_of(self->session, &self->findings);
    run_output(&result, self->log.json);
    run_result_release(&result);
}

static ExitStatus run_session(Run *self) {
    const bool json = arguments_flag(self->arguments, "json");
    self->findings = run_findings_new(&self->inputs.scenario.experiment.rulebook, json);
    self->log = run_log_new(&self->inputs.scenario, self->inputs.has_bench, json);
    self->session = session_new(&self->plan);
    const StopHook hook = {interrupt, self};
    stop_flag_set_hook(&stop_signals_flag, &hook);
    stop_signals_catch(HANG_UP_STOPS_UNLESS_IGNORED);
    if (self->control != NULL) {
        control_serve(self->control, self->session);
        fprintf(stderr, "control: %s\n", control_endpoint(self->control));
    }
    if (self->window != NULL) {
        /* A person wants to look at the last picture; a script wants its answer. */
        const bool attended = isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) && !json;
        window_run(self->window, self->session, attended || self->plan.hold, print_result, self);
    } else {
        session_run(self->session);
        print_result(self);
    }
    stop_flag_set_hook(&stop_signals_flag, NULL);
    const ExitStatus status = exit_status_of(self->session->ruling.verdict);
    control_close(self->control);
    self->control = NULL;
    session_destroy(self->session);
    run_findings_release(&self->findings);
    return status;
}

static ExitStatus run_scenario(const Arguments *arguments) {
    if (arguments_flag(arguments, "out") && arguments_flag(arguments, "no-record")) {
        return command_error(arguments, EXIT_BAD_INPUT, "give either --out or --no-record");
    }
    if (arguments_flag(arguments, "sign") && arguments_flag(arguments, "no-record")) {
        return command_error(arguments, EXIT_BAD_INPUT,
                             "with --no-record there is nothing to sign");
    }
    Run self = {.arguments = arguments};
    if (!inputs_load(&self.inputs, arguments, SPARE_FAULTS) ||
        !inputs_load_requirements(&self.inputs, arguments, NULL)) {
        return EXIT_BAD_INPUT;
    }
    self.plan = (SessionPlan){
        .scenario = &self.inputs.scenario,
        .bench = &self.inputs.bench,
        .requirements = &self.inputs.requirements,
        .paused = arguments_flag(arguments, "paused"),
        .hold = arguments_flag(arguments, "hold"),
        .recorder_listener = {&self, announce_finding_report, announce_note, announce_breach}};
    Diagnostic diagnostic;
    const bool ready = inputs_speed(&self.inputs, arguments, &self.plan.speed, &diagnostic) &&
                       signing_options_read_signer(&self.signer, arguments, &diagnostic) &&
                       open_window(&self, &diagnostic) && open_control(&self, &diagnostic) &&
                       open_evidence(&self, &diagnostic);
    const ExitStatus status = ready ? run_session(&self) : command_refuse(&diagnostic);
    evidence_release(&self.evidence);
    control_close(self.control);
    window_close(self.window);
    inputs_release(&self.inputs);
    return status;
}

static const Option OPTIONS[] = {
    {"bench", "FILE", .help = "use the controllers on this bench; the rest stay emulated"},
    {"view", .help = "show the track in a window"},
    {"pause-on-violation", .help = "with --view, pause at the instant of each violation"},
    {"speed", "N|max", .help = "simulated seconds per second (max; 1 with a window or Modbus)"},
    {"seed", "N", .help = "for random faults, in place of the scenario's"},
    {"revision", "N", .help = "repeat an earlier result under that revision of the model"},
    {"inject", "FAULT@TIME", .help = "a declared id or TARGET:MODE; may be repeated",
     .repeatable = true},
    {"out", "FILE", .help = "the evidence file, which must be new (a fresh name in evidence/)"},
    {"no-record", .help = "write no evidence"},
    SIGNING_OPTIONS,
    {"paused", .help = "start paused"},
    {"hold", .help = "when nothing more can happen, wait for the operator"},
    {"control", "ENDPOINT", .help = "where `ctl` reaches it (a private socket, if it is paced)"},
    CONTROL_KEY_OPTIONS,
    {"json", .help = "print the result as JSON"},
    {0},
};

const Command RUN_COMMAND = {
    .name = "run",
    .operands = "SCENARIO",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Run a scenario, check the invariants and record the evidence",
    .description = "Without --bench every controller is emulated, and no device is touched.\n"
                   "Exit status: 0 pass, 1 fail, 2 bad usage or input, 3 inconclusive.",
    .example = "railhil run scenarios/normal-traffic.yaml --inject B2.detector:false_clear@30s",
    .options = OPTIONS,
    .run = run_scenario,
};
