#include "sim/session/delays.h"

#include <math.h>

#include "sim/benchfile/polling.h"

static int64_t reaction_us(const AttachedBench *self) {
    return self->session->engine->experiment->rulebook.reaction_us;
}

/* A stall that is longer than this, on the wall clock, ends the run at once. */
static int64_t longest_stall_us(const AttachedBench *self) {
    return later_of(reaction_us(self), 10 * self->bench->timing.overrun_us);
}

int64_t delays_simulated_us(const AttachedBench *self, int64_t wall_us) {
    const Session *session = self->session;
    return session->started ? pace_clock_simulated_us(&session->pace_clock, wall_us) : 0;
}

static int64_t at_speed_us(const AttachedBench *self, int64_t wall_span_us) {
    return llround((double)wall_span_us * self->session->pace_clock.speed);
}

static int64_t jitter_us(const AttachedBench *self) {
    return watch_log_jitter_us(reaction_us(self), self->session->pace_clock.speed);
}

void delays_estimate_gaps(AttachedBench *self) {
    Session *session = self->session;
    const Experiment *experiment = session->engine->experiment;
    PollingTimes polling = polling_estimate(self->bench);
    for (uint32_t device = 0; self->port != NULL && device < self->bench->device_count; device++) {
        polling_measure(&polling, device,
                        histogram_percentile(&port_device(self->port, device)->round_trip_us, 50));
    }
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        AttachedDevice *state = &self->devices[device];
        char text[REASON_BYTES];
        Phrase out = phrase_in(text, sizeof text);
        state->sound_gap_us = polling_gap_us(&polling, device);
        if (!state->polled_too_slowly &&
            polling_is_too_slow(&polling, device, &experiment->rulebook, &experiment->conditions,
                                session->pace_clock.speed, &out)) {
            state->polled_too_slowly = true;
            session_note(session, RUN_NOTE_WARNING, "railhil", NULL, "%s", text);
        }
    }
    polling_release(&polling);
}

void delays_note_lateness(AttachedBench *self, int64_t wall_us, int64_t lateness_us) {
    Session *session = self->session;
    const BenchTiming *timing = &self->bench->timing;
    histogram_add(&self->lateness_us, lateness_us);
    if (at_speed_us(self, lateness_us) > jitter_us(self) / 2) {
        intervals_add(&self->late, (Interval){delays_simulated_us(self, wall_us - lateness_us),
                                              delays_simulated_us(self, wall_us)});
    }
    if (lateness_us <= timing->overrun_us) {
        return;
    }
    const Seconds now = phrase_seconds(session->now_us);
    const Seconds late = phrase_seconds(lateness_us);
    session_note(session, RUN_NOTE_BENCH, "railhil", NULL, "overrun: %s late", late.text);
    if (++self->overruns > timing->overrun_budget) {
        session_spoil(session,
                      "the overrun budget was spent at %s: railhil was more than %s late %u times",
                      now.text, phrase_seconds(timing->overrun_us).text, self->overruns);
    } else if (lateness_us > longest_stall_us(self)) {
        session_spoil(session,
                      "overrun at %s: railhil ran %s late, and may have missed a violation",
                      now.text, late.text);
    }
}

static Reason describe_stall(const AttachedBench *self, uint32_t device, Interval stall) {
    const int64_t late_us = intervals_covered_us(&self->late, stall);
    const int64_t extra_us = interval_length_us(stall) - self->watch.devices[device].ordinary_us;
    Reason text;
    const int64_t skipped_us = intervals_covered_us(&self->skipped, stall);
    if (skipped_us > 0 && 2 * skipped_us >= extra_us) {
        reason_set(&text, "the operator stepped over %s up to %s", phrase_seconds(skipped_us).text,
                   phrase_seconds(stall.to_us).text);
    } else if (late_us > 0 && 2 * late_us >= extra_us) {
        reason_set(&text, "railhil ran %s late up to %s", phrase_seconds(late_us).text,
                   phrase_seconds(stall.to_us).text);
    } else {
        reason_set(
            &text, "the link to %s stalled for %s up to %s", self->bench->devices[device].name,
            phrase_seconds(interval_length_us(stall)).text, phrase_seconds(stall.to_us).text);
    }
    return text;
}

Reason delays_describe(const AttachedBench *self, Interval during) {
    const WatchLog *watch = &self->watch;
    const uint32_t stalled = watch_log_stalled_in(watch, during);
    if (stalled != NO_INDEX) {
        return describe_stall(self, stalled,
                              *intervals_meeting(&watch->devices[stalled].stalls, during));
    }
    uint32_t slowest = 0;
    while (watch->devices[slowest].ordinary_us < watch_log_ordinary_us(watch)) {
        slowest++;
    }
    Reason text;
    reason_set(&text, "up to %s passed between two reads of %s",
               phrase_seconds(watch->devices[slowest].ordinary_us).text,
               self->bench->devices[slowest].name);
    return text;
}

static Reason describe_missed_input(const AttachedBench *self, uint32_t device) {
    const Layout *layout = self->session->engine->plant.layout;
    const SentInput *missed = &self->watch.devices[device].missed;
    Reason text;
    reason_set(&text, "%s.%s changed at %s for only %s, which %s may never have seen",
               layout_name(layout, wire_controller(layout, missed->wire)),
               layout_point(layout, missed->wire)->name, phrase_seconds(missed->at_us).text,
               phrase_seconds(missed->undone_us - missed->at_us).text,
               self->bench->devices[device].name);
    return text;
}

bool delays_find_missed_input(const AttachedBench *self, int64_t before_us, Reason *which) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        const SentInput *missed = &self->watch.devices[device].missed;
        if (missed->step != 0 && missed->at_us <= before_us) {
            *which = describe_missed_input(self, device);
            return true;
        }
    }
    return false;
}

void delays_conclude(AttachedBench *self) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        watch_log_end(&self->watch, device, self->session->now_us);
        if (self->watch.devices[device].missed.step != 0) {
            session_note(self->session, RUN_NOTE_WARNING, self->bench->devices[device].name, NULL,
                         "%s, so its answer to that was not tested",
                         describe_missed_input(self, device).text);
        }
    }
}

/* Either sign of a restart is warned of once for each device, and then only noted. */
static void note_restart(AttachedBench *self, uint32_t device, const char *sign) {
    AttachedDevice *state = &self->devices[device];
    const char *name = self->bench->devices[device].name;
    session_note(self->session, RUN_NOTE_BENCH, name, NULL, "%s", sign);
    if (!state->may_have_restarted) {
        session_note(self->session, RUN_NOTE_WARNING, name, NULL,
                     "device %s may have been restarted at %s, and have lost its state: %s", name,
                     phrase_seconds(self->session->now_us).text, sign);
    }
    state->may_have_restarted = true;
}

static void look_for_restart(AttachedBench *self, uint32_t device, const DeviceStatus *status) {
    AttachedDevice *state = &self->devices[device];
    const bool counts = self->session->started && !state->recovering;
    if (counts && status->heartbeat_resets > state->heartbeat_resets) {
        note_restart(self, device, "its heartbeat began again");
    } else if (counts && status->failures > state->failures) {
        note_restart(self, device, "its link failed, and came back");
    }
    state->heartbeat_resets = status->heartbeat_resets;
    state->failures = status->failures;
}

void delays_note_report(AttachedBench *self, uint32_t device, int64_t wall_us) {
    Session *session = self->session;
    AttachedDevice *state = &self->devices[device];
    DeviceWatchLog *watch = &self->watch.devices[device];
    const DeviceStatus *status = port_device(self->port, device);
    /* A step that is too old to be kept was sent no earlier than the one confirmed before. */
    const SentStep sent = status->confirmed_step + KEPT_STEPS > self->step
                              ? self->sent[status->confirmed_step % KEPT_STEPS]
                              : state->confirmed;
    watch->sound_gap_us = at_speed_us(self, state->sound_gap_us) + jitter_us(self);
    self->slowest_speed = fmin(self->slowest_speed, session->pace_clock.speed);
    const Interval gap =
        watch_log_confirmed(&self->watch, device,
                            (Confirmation){status->confirmed_step, sent.at_us,
                                           delays_simulated_us(self, wall_us), status->exchanges});
    const bool is_stall = interval_length_us(gap) > watch->sound_gap_us;
    if (is_stall && !state->stalled) {
        session_note(session, RUN_NOTE_BENCH, self->bench->devices[device].name, NULL,
                     "not watched for %s", phrase_seconds(interval_length_us(gap)).text);
    }
    if (is_stall && !state->recovering && !self->closing &&
        wall_us - state->confirmed.wall_us > longest_stall_us(self) + 2 * state->sound_gap_us) {
        session_spoil(session, "%s, which may have hidden a violation",
                      describe_stall(self, device, gap).text);
    }
    breach_watch_note_report(self, device, gap);
    look_for_restart(self, device, status);
    state->stalled = is_stall;
    state->confirmed = sent;
    state->recovering =
        state->recovering && (state->outages > 0 || status->confirmed_step < state->restored_step);
}
