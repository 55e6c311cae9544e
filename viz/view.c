#include "viz/view.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "viz/module.h"
#include "viz/view_queue.h"

#define PICTURE_PERIOD_US (SECOND_US / 60)
#define FLASH_PERIOD_US SECOND_US
#define NOTICE_US (6 * SECOND_US)

enum { LIVE_JOURNAL_LIMIT = 1 << 20, DETAIL_SIZE = 1024 };

struct View {
    ViewSetup setup;
    const WindowModule *module;
    DisplayWindow *window;
    ViewQueue view_queue;
    Journal journal;
    Panel *panel;

    ViewVerdict verdict; /* these two are written before `has_verdict` */
    char verdict_detail[DETAIL_SIZE];
    atomic_bool has_verdict;
    atomic_bool pauses_on_violation;
    atomic_bool quitting;

    bool outdated; /* the picture on the screen */
    bool lamps_lit;
    bool titled_with_verdict;
    int64_t notice_ends_us;
};

static int64_t clock_us(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * SECOND_US + now.tv_nsec / 1000;
}

static bool is_replay(const View *self) {
    return self->setup.panel.recording_us != NEVER;
}

static bool build_panel(View *self) {
    const Layout *layout = self->setup.layout;
    bool ok = view_queue_init(&self->view_queue, layout) &&
              journal_init(&self->journal, layout, is_replay(self) ? SIZE_MAX : LIVE_JOURNAL_LIMIT);
    for (const char *const *id = self->setup.invariants; ok && *id != NULL; id++) {
        ok = journal_invariant(&self->journal, *id) != NO_INDEX;
    }
    self->panel = ok ? panel_new(&self->journal, &self->setup.panel) : NULL;
    return self->panel != NULL;
}

static bool open_window(View *self, char error[VIEW_ERROR_SIZE]) {
    const ViewSetup *setup = &self->setup;
    char title[DETAIL_SIZE];
    snprintf(title, sizeof title, "railhil: %s", setup->panel.title);
    self->module = module_load(error);
    if (self->module != NULL) {
        self->window = setup->width_px > 0
                           ? self->module->open_offscreen(setup->width_px, setup->height_px, error)
                           : self->module->open(title, error);
    }
    return self->window != NULL;
}

View *view_new(const ViewSetup *setup, char error[VIEW_ERROR_SIZE]) {
    snprintf(error, VIEW_ERROR_SIZE, "cannot open a window: out of memory");
    View *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return NULL;
    }
    self->setup = *setup;
    self->pauses_on_violation = setup->panel.pause_on_violation;
    self->notice_ends_us = NEVER;
    self->outdated = true;
    if (!build_panel(self) || !open_window(self, error)) {
        view_close(self);
        return NULL;
    }
    return self;
}

void view_close(View *self) {
    if (self == NULL) {
        return;
    }
    if (self->window != NULL) {
        self->module->close(self->window);
    }
    panel_destroy(self->panel);
    journal_release(&self->journal);
    view_queue_release(&self->view_queue);
    free(self);
}

/* The verdict is read first, so that the last frame and every log message come with it. */
static void take_news(View *self, bool with_frame) {
    const bool over = atomic_load(&self->has_verdict);
    self->outdated |= with_frame && view_queue_take_frame(&self->view_queue);
    self->outdated |= view_queue_drain(&self->view_queue, &self->journal);
    if (over && !self->journal.has_verdict) {
        self->journal.has_verdict = self->outdated = true;
        self->journal.verdict = self->verdict;
        self->journal.verdict_detail = self->verdict_detail;
    }
}

static void show_verdict_in_title(View *self) {
    static const char *const NAMES[] = {"pass", "fail", "inconclusive"};
    if (self->journal.has_verdict && !self->titled_with_verdict && !is_replay(self)) {
        char title[DETAIL_SIZE];
        snprintf(title, sizeof title, "railhil: %s - %s", self->setup.panel.title,
                 NAMES[self->verdict]);
        self->module->set_title(self->window, title);
        self->titled_with_verdict = true;
    }
}

static void refresh(View *self, int64_t now_us) {
    Canvas *canvas = self->module->begin(self->window);
    take_news(self, canvas != NULL);
    if (now_us >= self->notice_ends_us) {
        panel_notify(self->panel, NULL, false);
        self->notice_ends_us = NEVER;
    }
    const bool lamps_lit = now_us % FLASH_PERIOD_US < FLASH_PERIOD_US * 6 / 10;
    if (canvas != NULL && (self->outdated || lamps_lit != self->lamps_lit)) {
        panel_draw(self->panel, canvas, view_queue_frame(&self->view_queue), lamps_lit);
        self->module->show(self->window);
        self->lamps_lit = lamps_lit;
        self->outdated = false;
    }
    show_verdict_in_title(self);
}

static void take_input(View *self, UserInput input) {
    const PanelRequest request = panel_input(self->panel, input);
    atomic_store(&self->pauses_on_violation, panel_pauses_on_violation(self->panel));
    self->outdated = true;
    if (request.kind == REQUEST_NONE) {
        return;
    }
    char reply[VIEW_ERROR_SIZE] = "";
    const bool done = self->setup.request(self->setup.context, &request, reply);
    if (reply[0] != '\0') {
        panel_notify(self->panel, reply, !done);
        self->notice_ends_us = clock_us() + NOTICE_US;
    }
}

/* Takes inputs until it is time for a picture. After a click or key that is at once, so that the
 * next one meets what this one has led to. False if the window is closed. */
static bool take_inputs(View *self, int64_t until_us) {
    for (;;) {
        const int64_t left_ms = (until_us - clock_us()) / MILLISECOND_US;
        const UserInput input =
            self->module->next_input(self->window, left_ms > 0 ? (int)left_ms : 0);
        if (input.kind == INPUT_NONE || input.kind == INPUT_CLOSE) {
            return input.kind == INPUT_NONE;
        }
        take_input(self, input);
        if (input.kind == INPUT_KEY || input.kind == INPUT_PRESS ||
            left_ms * MILLISECOND_US < -PICTURE_PERIOD_US) {
            return true;
        }
    }
}

ViewEnd view_run(View *self) {
    for (int64_t last_us = clock_us(); !atomic_load(&self->quitting);) {
        const int64_t now_us = clock_us();
        if (self->setup.tick != NULL) {
            self->setup.tick(self->setup.context, now_us - last_us);
        }
        last_us = now_us;
        refresh(self, now_us);
        const int64_t drawn_us = clock_us();
        if (!take_inputs(self, drawn_us > now_us + PICTURE_PERIOD_US
                                   ? drawn_us
                                   : now_us + PICTURE_PERIOD_US)) {
            return VIEW_CLOSED_BY_USER;
        }
    }
    return VIEW_QUIT;
}

void view_show_latest_incident(View *self) {
    take_news(self, true);
    const Frame *frame = view_queue_frame(&self->view_queue);
    uint32_t entity = NO_INDEX;
    journal_find_incident_us(&self->journal, frame->now_us + 1, false, &entity);
    panel_show_place(self->panel, frame_place_m(frame, self->setup.layout, entity));
}

bool view_save_picture(View *self, const char *path, char error[VIEW_ERROR_SIZE]) {
    take_news(self, true);
    panel_draw(self->panel, self->module->begin(self->window), view_queue_frame(&self->view_queue),
               true);
    return self->module->save(self->window, path, error);
}

void view_publish(View *self, const Plant *plant, int64_t now_us, const RunStatus *status) {
    if (view_queue_wants_frame(&self->view_queue)) {
        view_publish_now(self, plant, now_us, status);
    }
}

void view_publish_now(View *self, const Plant *plant, int64_t now_us, const RunStatus *status) {
    view_queue_send_frame(&self->view_queue, plant, now_us, status);
}

/* With no other thread to do it, and so that nothing is missed. */
static void drain_if_replay(View *self) {
    if (is_replay(self)) {
        view_queue_drain(&self->view_queue, &self->journal);
    }
}

void view_add_event(View *self, const Event *event) {
    if (journal_wants(self->setup.layout, event)) {
        view_queue_send_event(&self->view_queue, event);
        drain_if_replay(self);
    }
}

void view_add_log_message(View *self, const LogMessage *log_message) {
    view_queue_send_log_message(&self->view_queue, log_message);
    drain_if_replay(self);
}

void view_set_verdict(View *self, ViewVerdict verdict, const char *detail) {
    self->verdict = verdict;
    snprintf(self->verdict_detail, sizeof self->verdict_detail, "%s", detail != NULL ? detail : "");
    atomic_store(&self->has_verdict, true);
}

bool view_pauses_on_violation(const View *self) {
    return atomic_load(&self->pauses_on_violation);
}

void view_quit(View *self) {
    atomic_store(&self->quitting, true);
}
