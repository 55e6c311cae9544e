#include "sim/analysis/fmea/bench/bench_runner.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"
#include "sim/benchfile/polling.h"
#include "sim/benchfile/unwired.h"
#include "sim/evidence/bench_runs.h"
#include "sim/scenario/derive.h"
#include "sim/session/session.h"
#include "sim/wording/narration.h"

/* Supervision times for a restarted line to come back into service, or to fall out of it again. */
#define RESTART_SPAN 4

/* By the wall clock: what a scheduler takes now and then, and a run's start and end beside the
 * polls of its links. */
#define JITTER_US (25 * MILLISECOND_US)
#define START_AND_END_US (300 * MILLISECOND_US)

/* Polls in a run's start and end, and around each rest: an answer, its read-back, and the proof
 * that nothing followed. */
enum { POLLS_TO_START_AND_END = 8, POLLS_FOR_A_REST = 4 };

static void interrupt(void *session) {
    session_interrupt(session);
}

/* What listens to one session. */
typedef struct {
    const BenchRun *run;
    Observation *observation;
    const Layout *layout;
    bool blamed; /* for a hazard */
} RunWatcher;

static void note_blame(void *context, const FindingReport *finding_report) {
    RunWatcher *self = context;
    self->blamed |= rule_is_hazard(finding_report->finding.rule) && !finding_report->doubtful;
}

static void skip_note(void *context, const RunNote *note) {
    (void)context;
    (void)note;
}

static void trace_event(void *context, const Event *event) {
    const RunWatcher *self = context;
    trace_recorder_event(self->run->recorder, self->layout, event);
}

static void trace_exchange(void *context, uint32_t controller, int64_t at_us, const uint16_t *in,
                           const uint16_t *out, int64_t wake_us) {
    TraceRecorder *recorder = ((const RunWatcher *)context)->run->recorder;
    trace_recorder_exchange(recorder, controller, at_us, in, out);
    trace_recorder_wake(recorder, controller, wake_us);
}

static int64_t find_rest(void *recorder, int64_t now_us) {
    return trace_recorder_rest_us(recorder, now_us);
}

static Session *new_session(const BenchRunner *self, Scenario *scenario, Evidence *evidence,
                            RunWatcher *watcher) {
    const BenchRun *run = watcher->run;
    SessionPlan plan = {
        .scenario = scenario,
        .bench = self->bench,
        .requirements = self->requirements,
        .evidence = evidence,
        .speed = self->speed,
        .recorder_listener = {.context = watcher, .finding_report = note_blame, .note = skip_note},
        .listeners = {{.context = watcher->observation,
                       .event = observation_event,
                       .finding = observation_finding}}};
    if (run->recorder != NULL) {
        trace_recorder_begin(run->recorder, run->trace, run->answers);
        plan.listeners[1] =
            (SessionListener){.context = watcher, .event = trace_event, .exchange = trace_exchange};
    }
    if (run->shortened && run->repeats != NULL) {
        trace_recorder_repeat(run->recorder, run->repeats->changed_us, run->offset_us);
    }
    if (run->shortened) {
        plan.rest_finder = (RestFinder){run->recorder, find_rest};
    }
    return session_new(&plan);
}

/* Why the run says nothing for certain, or NULL. */
static const char *trouble_of(const Session *session) {
    const BreachList *breaches = session_breaches(session);
    if (session->spoiled[0] != '\0' || session->doubt[0] != '\0') {
        return session->spoiled[0] != '\0' ? session->spoiled : session->doubt;
    }
    for (uint32_t i = 0; i < breaches->count; i++) {
        if (breaches->items[i].doubtful) {
            return breaches->items[i].message;
        }
    }
    return NULL;
}

/* A check of the bench has no evidence, so only what fails the campaign is kept of it. */
static void keep_breaches(const BenchRunner *self, const Session *session, BenchRun *run) {
    const BreachList *breaches = session_breaches(session);
    for (const BreachReport *report = breaches->items; report < breaches->items + breaches->count;
         report++) {
        if (report->doubtful || (session->plan.evidence == NULL && !breach_report_fails(report))) {
            continue;
        }
        const CaseBreach breach = {
            .place = run->place,
            .run = run->name,
            .requirement = report->requirement,
            .class_ = REQUIREMENT_CLASS_NAMES[report->class_],
            .controller = layout_name(session->engine->plant.layout, report->controller),
            .at_us = report->at_us,
            .message = report->message};
        run->breached = true;
        if (bench_cases_add_breach(&self->campaign->sql, &breach)) {
            work_host_say(self->plan->host, "In the run %s%s: %s", run->name,
                          breach_report_fails(report) ? ", which fails the campaign" : "",
                          report->message);
        }
    }
}

/* A run ends with `run` at 0. A slow device needs its time to notice that and to clear its outputs,
 * or it would be blamed in the next run for what is left of the last. */
static int64_t reset_length_us(const BenchRunner *self, int64_t slowest_us) {
    const Layout *layout = &self->plan->scenario->experiment.layout;
    const int64_t reaction_us = self->plan->scenario->experiment.rulebook.reaction_us;
    bool resets = false;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        resets |= bench_device_is_real_time(self->bench, bench_device_of(self->bench, i)) &&
                  !bench_leaves_unwired(self->bench, wire_of_common(layout, i, COMMON_RUN));
    }
    if (!resets) {
        return 0;
    }
    return slowest_us > 0 ? earlier_of(2 * slowest_us, reaction_us) : reaction_us;
}

static void await_reset(const BenchRunner *self, const BenchRun *run) {
    const int64_t until_us = (self->reset_us != 0 ? self->reset_us : monotonic_us()) +
                             reset_length_us(self, run->slowest_us);
    while (monotonic_us() < until_us && !work_host_interrupted(self->plan->host)) {
        monotonic_poll(NULL, 0, until_us);
    }
}

/* Returns the session, finished. */
static Session *run_session(BenchRunner *self, Scenario *scenario, Evidence *evidence,
                            const uint32_t faults[CASE_FAULTS], BenchRun *run,
                            Observation *observation) {
    RunWatcher watcher = {run, observation, &scenario->experiment.layout, false};
    await_reset(self, run);
    Session *session = new_session(self, scenario, evidence, &watcher);
    observation_begin(observation, session->engine, faults);
    StopFlag *stop = work_host_stop_flag(self->plan->host);
    const StopHook hook = {interrupt, session};
    stop_flag_set_hook(stop, &hook);
    session_run(session);
    stop_flag_set_hook(stop, NULL);
    self->reset_us = monotonic_us();
    const char *trouble = trouble_of(session);
    observation_end(observation, scenario, trouble);
    if (trouble != NULL && !watcher.blamed) {
        observation->finding_count = 0;
    }
    if (run->recorder != NULL) {
        trace_recorder_end(run->recorder, session->now_us);
    }
    run->bench_us = later_of(session->now_us - session->left_out_us, 0);
    keep_breaches(self, session, run);
    return session;
}

static bool create_evidence(const BenchRunner *self, const Scenario *scenario, const char *stem,
                            Evidence *evidence, Diagnostic *diagnostic) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s.sqlite", self->folder, stem);
    for (uint32_t attempt = 2; access(path, F_OK) == 0; attempt++) {
        snprintf(path, sizeof path, "%s/%s-attempt-%u.sqlite", self->folder, stem, attempt);
    }
    return evidence_create(evidence, path,
                           &(EvidenceHeading){.version = self->plan->version,
                                              .scenario = scenario,
                                              .injections = (const char *const[]){NULL},
                                              .bench_file = self->bench_file,
                                              .bench = self->bench,
                                              .requirements = self->requirements,
                                              .speed = self->speed,
                                              .signer = self->plan->signer},
                           diagnostic);
}

void bench_runner_run(BenchRunner *self, const CaseRunner *case_runner,
                      const FaultPresence presences[CASE_FAULTS], BenchRun *run,
                      Observation *observation) {
    Scenario scenario = {0};
    Evidence evidence = {0};
    Diagnostic diagnostic;
    if (scenario_from_text(&scenario, case_runner_text(case_runner, presences, NULL),
                           &diagnostic) &&
        create_evidence(self, &scenario, run->name, &evidence, &diagnostic)) {
        session_destroy(
            run_session(self, &scenario, &evidence, case_runner->faults, run, observation));
        bench_runs_add(self->campaign, run->name, &evidence);
    } else {
        run->bench_us = 0;
        observation_begin(observation, case_runner->engine, case_runner->faults);
        snprintf(observation->trouble, sizeof observation->trouble, "%s", diagnostic.text);
    }
    evidence_release(&evidence);
    scenario_release(&scenario);
}

/* Barriers that were down need their travel time too. */
static int64_t check_length_us(const BenchRunner *self) {
    const Layout *layout = &self->plan->scenario->experiment.layout;
    int64_t length_us = RESTART_SPAN * layout->supervision_us;
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        const CrossingSpec *crossing = &layout->crossings[i];
        if (bench_device_of(self->bench, layout_crossing(layout, i)) != NO_INDEX &&
            crossing->raising_us + layout->supervision_us > length_us) {
            length_us = crossing->raising_us + layout->supervision_us;
        }
    }
    return length_us + self->plan->scenario->experiment.rulebook.reaction_us;
}

static char *restart_text(const BenchRunner *self) {
    const Scenario *origin = self->plan->scenario;
    const Layout *layout = &origin->experiment.layout;
    const uint32_t count = 1 + layout->crossing_count;
    char(*texts)[2 * NAME_SIZE] = memory_array(count, sizeof *texts);
    TimedOrder *orders = memory_array(count, sizeof *orders);
    for (uint32_t i = 0; i < count; i++) {
        snprintf(texts[i], sizeof texts[i], "restart %s",
                 layout_name(layout, layout_station(layout, SIDE_SECOND) + i));
        orders[i] = (TimedOrder){0, texts[i]};
    }
    char *text = scenario_derive(origin, &(Derivation){.name = "Check of the bench",
                                                       .duration_us = check_length_us(self),
                                                       .dormant_faults = true,
                                                       .orders = orders,
                                                       .order_count = count});
    free(orders);
    free(texts);
    return text;
}

/* The line with no train and no fault, and with those restarts as its only script. */
static bool load_empty_line(const BenchRunner *self, Scenario *scenario, Diagnostic *diagnostic) {
    if (!scenario_from_text(scenario, restart_text(self), diagnostic)) {
        return false;
    }
    Experiment *experiment = &scenario->experiment;
    const Layout *layout = &experiment->layout;
    for (uint32_t i = 0; i + 1 + layout->crossing_count < experiment->script_entry_count; i++) {
        experiment->script_entries[i].at_us = NEVER;
        experiment->script_entries[i].when = NO_INDEX;
    }
    for (uint32_t i = 0; i < layout->train_count; i++) {
        layout->trains[i].depart_us += 2 * experiment->duration_us;
    }
    return true;
}

static void find_ill_health(Phrase *out, const Session *session, const Observation *observation) {
    const Plant *plant = &session->engine->plant;
    const Layout *layout = plant->layout;
    phrase_add(out, "%s", observation->trouble);
    for (uint32_t i = 0; i < layout_controller_count(layout) && out->length == 0; i++) {
        const uint16_t alarms = plant_alarms(plant, i);
        if (alarms != 0) {
            phrase_add(out, "after a restart %s still has the alarm ", layout_name(layout, i));
            narrate_value(out, layout, wire_of_common(layout, i, COMMON_ALARMS), alarms);
        } else if (layout_is_crossing(layout, i) &&
                   plant_value(plant, i, CROSSING_BARRIER) != SENSED_UP) {
            phrase_add(out, "after a restart the barriers of %s are not up",
                       layout_name(layout, i));
        }
    }
    if (out->length == 0 && plant_is_safe_state(plant)) {
        phrase_add(out, "after a restart the line is still in its safe state");
    }
    for (uint32_t i = 0; i < observation->finding_count && out->length == 0; i++) {
        const Finding *finding = &observation->findings[i].finding;
        /* A controller is free to show red against the traffic. */
        const bool is_free =
            finding->rule == RULE_LIT_AGAINST_TRAFFIC && finding->value == ASPECT_S1;
        if (!is_free && monitor_persists(&session->engine->monitor, finding)) {
            phrase_add(out, "a signal is wrong on the empty line: ");
            narrate_finding(out, layout, &session->engine->experiment->rulebook, finding);
        }
    }
}

bool bench_runner_is_healthy(BenchRunner *self, char why[REASON_BYTES]) {
    Phrase phrase = phrase_in(why, REASON_BYTES);
    Scenario scenario = {0};
    Diagnostic diagnostic;
    if (!load_empty_line(self, &scenario, &diagnostic)) {
        phrase_add(&phrase, "%s", diagnostic.text);
        return false;
    }
    Observation observation = {0};
    Session *session = run_session(self, &scenario, NULL, (const uint32_t[]){NO_INDEX, NO_INDEX},
                                   &(BenchRun){.name = CHECK_RUN}, &observation);
    find_ill_health(&phrase, session, &observation);
    session_destroy(session);
    observation_release(&observation);
    scenario_release(&scenario);
    return phrase.length == 0;
}

double bench_runner_cost_s(const BenchRunner *self, int64_t length_us) {
    if (self->speed == 0) {
        return 0;
    }
    /* Before a run ends, a station is given longer than a block to act by itself. */
    const Layout *layout = &self->plan->scenario->experiment.layout;
    const bool has_station =
        bench_device_of(self->bench, layout_station(layout, SIDE_FIRST)) != NO_INDEX ||
        bench_device_of(self->bench, layout_station(layout, SIDE_SECOND)) != NO_INDEX;
    const int64_t settle_us =
        self->bench->timing.settle_us + (has_station ? RESTART_SPAN : 1) * layout->supervision_us;
    return seconds_of(check_length_us(self) + length_us) / self->speed +
           seconds_of(settle_us + 2 * reset_length_us(self, 0));
}

/* The longest of any device, by the wall clock. */
static int64_t poll_gap_us(const BenchRunner *self) {
    PollingTimes polling = polling_estimate(self->bench);
    int64_t gap_us = 0;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (bench_device_is_real_time(self->bench, device)) {
            gap_us = later_of(gap_us, polling_gap_us(&polling, device));
        }
    }
    polling_release(&polling);
    return gap_us;
}

double bench_runner_shortened_cost_s(const BenchRunner *self, const DeviceTrace *trace,
                                     uint32_t known_legs) {
    if (!bench_is_real_time(self->bench)) {
        return bench_runner_cost_s(self, trace->ended_us);
    }
    const int64_t polls = POLLS_TO_START_AND_END + POLLS_FOR_A_REST * (int64_t)trace->leg_count;
    int64_t length_us = 0;
    for (uint32_t i = 0; i < trace->leg_count; i++) {
        length_us += i < known_legs ? trace->legs[i].repeated_us : trace->legs[i].length_us;
    }
    return seconds_of(length_us) / self->speed +
           seconds_of(START_AND_END_US + polls * poll_gap_us(self) +
                      reset_length_us(self, poll_gap_us(self))) +
           (bench_runner_starts_cold(self) ? 0 : bench_runner_cost_s(self, 0));
}

bool bench_runner_starts_cold(const BenchRunner *self) {
    const Layout *layout = &self->plan->scenario->experiment.layout;
    bool cold = true;
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        cold &= !bench_leaves_unwired(self->bench, wire_of_common(layout, i, COMMON_RUN));
    }
    return cold;
}

int64_t bench_runner_link_us(const BenchRunner *self) {
    return bench_is_real_time(self->bench)
               ? llround((double)(2 * poll_gap_us(self) + JITTER_US) * self->speed)
               : 0;
}
