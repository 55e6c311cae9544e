#include "sim/display/playback.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/scenario/verdict.h"
#include "sim/wording/narration.h"

/* At the speed "max", the whole record takes this long. */
#define FASTEST_SHOWING_US (5 * SECOND_US)

static const Scenario *scenario_of(const Screening *self) {
    return &self->player.replay.scenario;
}

Screening *screening_new(const char *path, Diagnostic *diagnostic) {
    Screening *self = memory_array(1, sizeof *self);
    const Layout *layout = &scenario_of(self)->experiment.layout;
    transcript_init(&self->transcript);
    if (!player_open(&self->player, path, diagnostic) ||
        !annals_read(&self->annals, path, layout, diagnostic)) {
        screening_destroy(self);
        return NULL;
    }
    self->devices = memory_array(layout_controller_count(layout), sizeof *self->devices);
    for (uint32_t i = 0; i < layout_controller_count(layout); i++) {
        if (self->annals.device_of[i] != NULL) {
            self->devices[i] =
                (ViewDevice){.name = self->annals.device_of[i], .link = VIEW_LINK_RECORDED};
        }
    }
    for (size_t i = 0; i < self->annals.note_count; i++) {
        transcript_add(&self->transcript, &self->annals.notes[i].note);
    }
    self->status = (RunStatus){.speed = 1, .paused = true, .devices = self->devices};
    return self;
}

void screening_destroy(Screening *self) {
    if (self != NULL) {
        view_close(self->view);
        transcript_release(&self->transcript);
        annals_release(&self->annals);
        player_release(&self->player);
        free(self->devices);
        free(self->violations_us);
        free(self);
    }
}

void screening_seek(Screening *self, int64_t at_us) {
    player_seek(&self->player, at_us);
    view_publish_now(self->view, &self->player.replay.engine->plant, self->player.now_us,
                     &self->status);
}

int64_t screening_next_violation_us(const Screening *self, int64_t after_us) {
    int64_t first_us = NEVER;
    for (size_t i = 0; i < self->violation_count; i++) {
        first_us = self->violations_us[i] > after_us ? earlier_of(first_us, self->violations_us[i])
                                                     : first_us;
    }
    return first_us;
}

static void play_on(void *context, int64_t elapsed_us) {
    Screening *self = context;
    if (self->status.paused) {
        return;
    }
    const int64_t now_us = self->player.now_us;
    const int64_t ended_us = self->player.replay.ended_us;
    const double speed = self->status.speed > 0
                             ? self->status.speed
                             : fmax(1000, (double)ended_us / (double)FASTEST_SHOWING_US);
    const int64_t stop_us = earlier_of(ended_us, view_pauses_on_violation(self->view)
                                                     ? screening_next_violation_us(self, now_us)
                                                     : NEVER);
    const int64_t at_us = earlier_of(stop_us, now_us + (int64_t)(speed * (double)elapsed_us));
    self->status.paused = at_us == stop_us;
    screening_seek(self, at_us);
}

/* Returns the time to go to. Resuming at the end starts again. */
static int64_t obey(Screening *self, const char *command) {
    static const char SPEED[] = "speed ";
    const Player *player = &self->player;
    if (strncmp(command, SPEED, strlen(SPEED)) == 0) {
        self->status.speed = strtod(command + strlen(SPEED), NULL); /* 0 for "max" */
        return player->now_us;
    }
    self->status.paused = strcmp(command, "resume") != 0;
    if (strncmp(command, "step", strlen("step")) == 0) {
        return player_instant_us(player, strcmp(command, "step back") != 0);
    }
    return !self->status.paused && player->now_us == player->replay.ended_us ? 0 : player->now_us;
}

static bool take_request(void *context, const PanelRequest *request, char reply[VIEW_ERROR_SIZE]) {
    Screening *self = context;
    if (request->kind == REQUEST_SAVE) {
        return captions_save_session(&self->transcript, scenario_of(self), reply);
    }
    self->status.paused = self->status.paused || request->kind == REQUEST_SEEK;
    screening_seek(self,
                   request->kind == REQUEST_SEEK ? request->at_us : obey(self, request->command));
    return true;
}

bool screening_open_view(Screening *self, int width_px, int height_px,
                         char error[VIEW_ERROR_SIZE]) {
    const ViewSetup setup = {.panel.recording_us = self->player.replay.ended_us,
                             .width_px = width_px,
                             .height_px = height_px,
                             .context = self,
                             .request = take_request,
                             .tick = play_on};
    self->view = captions_open_view(scenario_of(self), setup, error);
    return self->view != NULL;
}

static void show_notes_until(Screening *self, int64_t at_us) {
    const Annals *annals = &self->annals;
    while (self->notes_shown < annals->note_count &&
           annals->notes[self->notes_shown].note.at_us <= at_us) {
        captions_show_note(self->view, &annals->notes[self->notes_shown++].note);
    }
}

static void take_event(void *context, const Event *event) {
    Screening *self = context;
    show_notes_until(self, event->at_us);
    chronicle_add(&self->chronicle, event);
    view_add_event(self->view, event);
}

static void take_finding(void *context, const Finding *finding) {
    Screening *self = context;
    const Plant *plant = &self->player.replay.engine->plant;
    const Experiment *experiment = &scenario_of(self)->experiment;

    Account account;
    account_write(&account, finding, plant, &experiment->rulebook, &self->chronicle);
    account.doubtful =
        annals_doubt(&self->annals, rulebook_id(&experiment->rulebook, finding->rule),
                     finding->at_us, finding_where(plant->layout, finding));
    captions_show_account(self->view, experiment, &account);
    if (rule_is_hazard(finding->rule)) {
        self->violations_us =
            memory_grow(self->violations_us, self->violation_count, sizeof(int64_t));
        self->violations_us[self->violation_count++] = finding->at_us;
    }
}

bool screening_survey(Screening *self) {
    const Replay *replay = &self->player.replay;
    if (!player_survey(
            &self->player,
            (EngineHost){.context = self, .event = take_event, .finding = take_finding})) {
        return false;
    }
    show_notes_until(self, NEVER);
    Verdict verdict = VERDICT_PASS;
    while (verdict < VERDICT_INCONCLUSIVE && strcmp(VERDICT_NAMES[verdict], replay->verdict) != 0) {
        verdict++;
    }
    captions_show_verdict(self->view, verdict,
                          replay->digest[0] != '\0' ? self->annals.reason
                                                    : "the record breaks off here");
    return true;
}
