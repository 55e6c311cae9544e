#include "sim/session/session.h"

#include <assert.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/breach/judge_clock.h"
#include "sim/session/attached_bench.h"
#include "sim/session/bench_end.h"
#include "sim/session/bench_io.h"
#include "sim/session/bench_start.h"
#include "sim/session/bench_verdict.h"
#include "sim/session/blame.h"
#include "sim/session/delays.h"

int64_t session_present_us(const Session *self) {
    return later_of(engine_now_us(self->engine), self->now_us);
}

void session_note(Session *self, RunNoteKind kind, const char *source, const char *refusal,
                  const char *format, ...) {
    RunNote note = {.step = self->engine->progress->steps,
                    .at_us = session_present_us(self),
                    .kind = kind,
                    .refusal = refusal};
    va_list values;
    va_start(values, format);
    vsnprintf(note.text, sizeof note.text, format, values);
    va_end(values);
    phrase_mend(note.text);
    snprintf(note.source, sizeof note.source, "%s", source);
    recorder_note(self->recorder, &note);
}

__attribute__((format(printf, 2, 0))) static void keep_first(char reason[REASON_BYTES],
                                                             const char *format, va_list values) {
    if (reason[0] == '\0') {
        vsnprintf(reason, REASON_BYTES, format, values);
    }
}

void session_spoil(Session *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    keep_first(self->spoiled, format, values);
    va_end(values);
}

void session_doubt(Session *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    keep_first(self->doubt, format, values);
    va_end(values);
}

static void take_event(void *context, const Event *event) {
    Session *self = context;
    recent_events_add(&self->recent_events, event);
    recorder_event(self->recorder, event);
    if (self->attached != NULL && self->attached->port != NULL) {
        bench_io_event(self->attached, event);
    }
    for (size_t i = 0; i < SESSION_LISTENERS; i++) {
        const SessionListener *listener = &self->plan.listeners[i];
        if (listener->event != NULL) {
            listener->event(listener->context, event);
        }
    }
}

bool session_wants_halt(const Session *self) {
    bool halts = false;
    for (size_t i = 0; i < SESSION_LISTENERS; i++) {
        const SessionListener *listener = &self->plan.listeners[i];
        halts = halts || (listener->halts != NULL && listener->halts(listener->context));
    }
    return halts;
}

bool session_halts_at(const Session *self, const Finding *finding) {
    return rule_is_hazard(finding->rule) && session_wants_halt(self);
}

void session_halt(Session *self) {
    session_pause(self);
    session_note(self, RUN_NOTE_PACE, "violation", NULL, "pause");
}

static void take_finding(void *context, const Finding *finding) {
    Session *self = context;
    FindingReport finding_report;
    finding_report_write(&finding_report, finding, &self->engine->plant,
                         &self->engine->experiment->rulebook, &self->recent_events);
    for (size_t i = 0; i < SESSION_LISTENERS; i++) {
        const SessionListener *listener = &self->plan.listeners[i];
        if (listener->finding != NULL) {
            listener->finding(listener->context, finding);
        }
    }
    if (self->attached != NULL && (self->attached->real_time || self->attached->lost)) {
        blame_hold(self->attached, &finding_report);
    } else {
        self->halting = self->halting || session_halts_at(self, finding);
        recorder_finding_report(self->recorder, &finding_report);
    }
}

static void take_refusal(void *context, const ScriptEntry *entry, const char *why) {
    session_note(context, RUN_NOTE_WARNING, "script", why, "%s", entry->text);
}

static bool scan(void *context, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t *wake_us) {
    const Session *self = context;
    return self->attached != NULL && bench_io_scan(self->attached, controller, in, out, wake_us);
}

Session *session_new(const SessionPlan *plan) {
    assert(plan->requirements != NULL || plan->bench->device_count == 0);
    Session *self = memory_array(1, sizeof *self);
    self->plan = *plan;
    self->pace_clock = (PaceClock){.speed = plan->speed, .paused = plan->paused};
    self->engine = engine_new(&plan->scenario->experiment,
                              (EngineHost){self, take_event, take_finding, take_refusal, scan});
    engine_count_demands(self->engine);
    verdict_prepare(self->engine, plan->scenario, plan->bench->device_count > 0);
    if (bench_is_real_time(plan->bench)) {
        engine_keep_timeline(self->engine);
    }
    if (!engine_mailbox_open(&self->mailbox)) {
        session_spoil(self, "cannot start: %s", strerror(errno));
    }
    self->recorder = recorder_open(plan->evidence, plan->recorder_listener);
    return self;
}

void session_destroy(Session *self) {
    if (self->recorder != NULL) {
        recorder_close(self->recorder);
    }
    if (self->attached != NULL) {
        attached_bench_destroy(self->attached);
    }
    untested_release(&self->untested);
    engine_mailbox_release(&self->mailbox);
    engine_destroy(self->engine);
    free(self);
}

void session_interrupt(Session *self) {
    self->interrupted = true;
    engine_mailbox_ring(&self->mailbox);
}

const DeviceStatus *session_link(const Session *self, uint32_t controller) {
    const AttachedBench *attached = self->attached;
    const uint32_t device = attached != NULL ? attached->remotes[controller].device : NO_INDEX;
    if (device == NO_INDEX) {
        return NULL;
    }
    return attached->port != NULL ? port_device(attached->port, device)
                                  : &attached->devices[device].status;
}

const BreachList *session_breaches(const Session *self) {
    static const BreachList NONE;
    return self->attached != NULL ? run_judges_breaches(self->attached->breach_watch.judges)
                                  : &NONE;
}

void session_catch_up(Session *self) {
    engine_run_until(self->engine, self->now_us);
}

bool session_must_stop(Session *self) {
    if (self->interrupted) {
        session_spoil(self, "interrupted at %s", phrase_seconds(session_present_us(self)).text);
    }
    return self->spoiled[0] != '\0' || recorder_failed(self->recorder) ||
           engine_is_jammed(self->engine);
}

void session_wait(Session *self, int64_t wall_us) {
    struct pollfd bell = {self->mailbox.bell, POLLIN, 0};
    const bool rang = self->attached != NULL
                          ? port_wait(self->attached->port, wall_us, bell.fd) == WOKE_DESCRIPTOR
                          : monotonic_poll(&bell, 1, wall_us) > 0;
    if (rang) {
        engine_mailbox_hush(&self->mailbox);
    }
}

/* Threads that start later, such as the bridge's, inherit it; the recorder's has not. */
static void take_priority(Session *self) {
    const struct sched_param wanted = {.sched_priority =
                                           (int)self->plan.bench->timing.realtime_priority};
    prctl(PR_SET_TIMERSLACK, 1UL);
    if (wanted.sched_priority == 0) {
        return;
    }
    const int error = pthread_setschedparam(pthread_self(), SCHED_FIFO, &wanted);
    if (error == 0) {
        session_note(self, RUN_NOTE_BENCH, "railhil", NULL, "running at real-time priority %d",
                     wanted.sched_priority);
    } else {
        session_note(
            self, RUN_NOTE_WARNING, "railhil", NULL,
            "real-time priority was refused (%s), so the run has normal priority; it takes "
            "CAP_SYS_NICE or an rtprio limit",
            strerror(error));
    }
}

void session_warn_of_speed(Session *self, double speed) {
    if (session_has_hardware(self) && speed != 1) {
        self->off_speed = true;
        session_note(
            self, RUN_NOTE_WARNING, "railhil", NULL,
            "speed %g with hardware attached, whose timers keep real time, so the times in "
            "its requirements are checked only to within %.0f %%",
            speed, 100 * judge_clock_tolerance(JUDGE_DEFAULT_TOLERANCE, speed));
    }
}

void session_warn_of_pause(Session *self) {
    if (session_has_hardware(self)) {
        self->pauses++;
        session_note(self, RUN_NOTE_WARNING, "railhil", NULL,
                     "paused with hardware attached, whose timers run on; its requirements are "
                     "not checked during the pause");
    }
}

static void power_up(Session *self) {
    if (self->plan.bench->device_count > 0) {
        take_priority(self);
        self->attached = attached_bench_open(self);
        bench_start_before_power_up(self->attached);
    }
    engine_start(self->engine, self->plan.scenario->experiment.seed);
    if (self->attached != NULL) {
        bench_start_after_power_up(self->attached);
    }
    self->started = !session_must_stop(self);
    self->pace_clock.wall_us = monotonic_us();
    if (self->started && session_has_hardware(self)) {
        delays_estimate_gaps(self->attached);
        breach_watch_note_pace(self->attached);
        session_warn_of_speed(self, self->pace_clock.speed);
        if (self->pace_clock.paused) {
            session_warn_of_pause(self);
        }
    }
}

/* Of a run that was cut short, it would be nearly everything. */
static void warn_of_untested(Session *self) {
    self->untested = untested_list(self->engine, self->plan.bench);
    for (uint32_t i = 0; i < self->untested.count && !self->cut_short; i++) {
        const char *warning = self->untested.items[i].warning;
        if (warning != NULL) {
            session_note(self, RUN_NOTE_WARNING, "railhil", NULL, "%s", warning);
        }
    }
}

static void rule(Session *self) {
    Evidence *evidence = self->plan.evidence;
    const Scenario *scenario = self->plan.scenario;
    verdict_decide(&self->ruling, scenario, self->engine, self->spoiled[0] ? self->spoiled : NULL);
    if (self->attached != NULL && self->ruling.verdict != VERDICT_INCONCLUSIVE) {
        if (self->attached->real_time) {
            bench_verdict_settle(self->attached, &self->ruling);
        }
        run_judges_rule(self->attached->breach_watch.judges, &self->ruling);
    }
    if (evidence == NULL) {
        return;
    }
    if (self->attached != NULL) {
        attached_bench_record(self->attached, evidence);
    }
    if (!evidence_finish(evidence, self->engine, &self->ruling, self->cut_short)) {
        self->spoiled[0] = '\0';
        session_spoil(self, "the evidence could not be written to %s: %s", evidence->path,
                      evidence_error(evidence));
        verdict_decide(&self->ruling, scenario, self->engine, self->spoiled);
    }
}

void session_tick(const Session *self, bool last) {
    for (size_t i = 0; i < SESSION_LISTENERS; i++) {
        const SessionListener *listener = &self->plan.listeners[i];
        if (listener->tick != NULL) {
            listener->tick(listener->context, self, last);
        }
    }
}

void session_run(Session *self) {
    power_up(self);
    session_loop(self);
    engine_mailbox_close(&self->mailbox);
    if (!self->cut_short) {
        engine_finish(self->engine);
    }
    self->now_us = session_present_us(self);
    if (self->cut_short) {
        engine_set_clock(self->engine, earlier_of(self->now_us, engine_next_us(self->engine)));
    }
    warn_of_untested(self);
    if (self->attached != NULL) {
        bench_end_close(self->attached);
    }
    recorder_close(self->recorder);
    self->recorder = NULL;
    rule(self);
    session_tick(self, true);
}
