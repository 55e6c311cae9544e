#include "sim/display/playback.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/scenario/verdict.h"
#include "sim/wording/narration.h"

/* At the speed "max", the whole record takes this long. */
#define FASTEST_SHOWING_US (5 * SECOND_US)

static const Scenario *scenario_of(const Playback *self) {
    return &self->run.replay.scenario;
}

Playback *playback_new(const char *path, Diagnostic *diagnostic) {
    Playback *self = memory_array(1, sizeof *self);
    const Layout *layout = &scenario_of(self)->experiment.layout;
    order_log_init(&self->order_log);
    if (!seekable_run_open(&self->run, path, diagnostic) ||
        !recorded_notes_read(&self->recorded_notes, path, layout, diagnostic)) {
        playback_destroy(self);
        return NULL;
    }
    self->devices = memory_array(layout_controller_count(layout), sizeof *self->devices);
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        if (self->recorded_notes.device_of[i] != NULL) {
            self->devices[i] =
                (ViewDevice){.name = self->recorded_notes.device_of[i], .link = VIEW_LINK_RECORDED};
        }
    }
    for (size_t i = 0; i < self->recorded_notes.note_count; i++) {
        order_log_add(&self->order_log, &self->recorded_notes.notes[i].note);
    }
    self->status = (RunStatus){.speed = 1, .paused = true, .devices = self->devices};
    return self;
}

void playback_destroy(Playback *self) {
    if (self != NULL) {
        view_close(self->view);
        order_log_release(&self->order_log);
        recorded_notes_release(&self->recorded_notes);
        seekable_run_release(&self->run);
        free(self->devices);
        free(self->violations_us);
        free(self);
    }
}

void playback_seek(Playback *self, int64_t at_us) {
    seekable_run_seek(&self->run, at_us);
    view_publish_now(self->view, &self->run.replay.engine->plant, self->run.now_us, &self->status);
}

int64_t playback_next_violation_us(const Playback *self, int64_t after_us) {
    int64_t first_us = NEVER;
    for (size_t i = 0; i < self->violation_count; i++) {
        first_us = self->violations_us[i] > after_us ? earlier_of(first_us, self->violations_us[i])
                                                     : first_us;
    }
    return first_us;
}

static void play_on(void *context, int64_t elapsed_us) {
    Playback *self = context;
    if (self->status.paused) {
        return;
    }
    const int64_t now_us = self->run.now_us;
    const int64_t ended_us = self->run.replay.ended_us;
    const double speed = self->status.speed > 0
                             ? self->status.speed
                             : fmax(1000, (double)ended_us / (double)FASTEST_SHOWING_US);
    const int64_t stop_us = earlier_of(ended_us, view_pauses_on_violation(self->view)
                                                     ? playback_next_violation_us(self, now_us)
                                                     : NEVER);
    const int64_t at_us = earlier_of(stop_us, now_us + (int64_t)(speed * (double)elapsed_us));
    self->status.paused = at_us == stop_us;
    playback_seek(self, at_us);
}

/* Returns the time to go to. Resuming at the end starts again. */
static int64_t obey(Playback *self, const char *command) {
    static const char SPEED[] = "speed ";
    const SeekableRun *run = &self->run;
    if (strncmp(command, SPEED, strlen(SPEED)) == 0) {
        self->status.speed = strtod(command + strlen(SPEED), NULL); /* 0 for "max" */
        return run->now_us;
    }
    self->status.paused = strcmp(command, "resume") != 0;
    if (strncmp(command, "step", strlen("step")) == 0) {
        return seekable_run_instant_us(run, strcmp(command, "step back") != 0);
    }
    return !self->status.paused && run->now_us == run->replay.ended_us ? 0 : run->now_us;
}

static bool take_request(void *context, const PanelRequest *request, char reply[VIEW_ERROR_SIZE]) {
    Playback *self = context;
    if (request->kind == REQUEST_SAVE) {
        return run_view_save_session(&self->order_log, scenario_of(self), reply);
    }
    self->status.paused = self->status.paused || request->kind == REQUEST_SEEK;
    playback_seek(self,
                  request->kind == REQUEST_SEEK ? request->at_us : obey(self, request->command));
    return true;
}

bool playback_open_view(Playback *self, int width_px, int height_px, char error[VIEW_ERROR_SIZE]) {
    const ViewSetup setup = {.panel.recording_us = self->run.replay.ended_us,
                             .width_px = width_px,
                             .height_px = height_px,
                             .context = self,
                             .request = take_request,
                             .tick = play_on};
    self->view = run_view_open(scenario_of(self), setup, error);
    return self->view != NULL;
}

static void stop_at(Playback *self, int64_t at_us) {
    self->violations_us = memory_grow(self->violations_us, self->violation_count, sizeof(int64_t));
    self->violations_us[self->violation_count++] = at_us;
}

/* One that began after the last event is shown at the end. */
static void show_breaches_until(Playback *self, int64_t at_us) {
    const BreachList *breaches = &self->recorded_notes.breaches;
    while (self->breaches_shown < breaches->count &&
           breaches->items[self->breaches_shown].at_us <= at_us) {
        BreachReport breach = breaches->items[self->breaches_shown++];
        breach.at_us = later_of(0, earlier_of(breach.at_us, self->run.replay.ended_us));
        run_view_show_breach(self->view, &breach);
        if (breach_report_fails(&breach)) {
            stop_at(self, breach.at_us);
        }
    }
}

static void show_notes_until(Playback *self, int64_t at_us) {
    const RecordedNotes *recorded_notes = &self->recorded_notes;
    show_breaches_until(self, at_us - 1);
    while (self->notes_shown < recorded_notes->note_count &&
           recorded_notes->notes[self->notes_shown].note.at_us <= at_us) {
        run_view_show_note(self->view, &recorded_notes->notes[self->notes_shown++].note);
    }
}

static void take_event(void *context, const Event *event) {
    Playback *self = context;
    show_notes_until(self, event->at_us);
    recent_events_add(&self->recent_events, event);
    view_add_event(self->view, event);
}

static void take_finding(void *context, const Finding *finding) {
    Playback *self = context;
    const Plant *plant = &self->run.replay.engine->plant;
    const Experiment *experiment = &scenario_of(self)->experiment;

    FindingReport finding_report;
    finding_report_write(&finding_report, finding, plant, &experiment->rulebook,
                         &self->recent_events);
    finding_report.doubtful = recorded_notes_is_doubtful(
        &self->recorded_notes, rulebook_id(&experiment->rulebook, finding->rule), finding->at_us,
        finding_where(plant->layout, finding));
    run_view_show_finding(self->view, experiment, &finding_report);
    if (rule_is_hazard(finding->rule)) {
        stop_at(self, finding->at_us);
    }
}

bool playback_load_run(Playback *self) {
    const Replay *replay = &self->run.replay;
    if (!seekable_run_index(
            &self->run,
            (EngineHost){.context = self, .event = take_event, .finding = take_finding})) {
        return false;
    }
    show_notes_until(self, NEVER);
    run_view_show_verdict(self->view, verdict_named(replay->verdict),
                          replay->digest[0] != '\0' ? self->recorded_notes.reason
                                                    : "the record breaks off here");
    return true;
}
