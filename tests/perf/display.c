/* Measures the display on a line of 200 blocks with 50 trains on it.
 *
 *     xvfb-run -s '-noreset -screen 0 3840x2160x24' perf_display
 *
 * It times whole pictures in a real window, from the engine's state to the X server. Then it runs
 * the engine flat out with no view, with a window that draws, and with one that has hung; they take
 * turns, so that they meet the same load. Exits with 1 if a target is missed. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/histogram.h"
#include "sim/base/monotonic.h"
#include "sim/engine/engine.h"
#include "sim/scenario/scenario.h"
#include "sim/wording/narration.h"
#include "viz/module.h"
#include "viz/view.h"

#define LINE_FULL_US (7400 * SECOND_US)
#define PICTURE_TARGET_US (SECOND_US / 60)

enum { PICTURES = 1200, SPEED = 10, TURNS = 15, STEPS_PER_PUBLICATION = 64 };

static const double ENGINE_TARGET = 1.25;

typedef struct {
    Scenario scenario;
    const Layout *layout;
    Engine *engine;
    Journal *journal; /* where events go: one of these, or neither */
    View *view;
    int64_t took_us; /* by the last run */
} Fixture;

static void require(bool condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "perf_display: %s\n", what);
        exit(2);
    }
}

static void take_event(void *context, const Event *event) {
    Fixture *self = context;
    if (self->journal != NULL) {
        journal_add_event(self->journal, event);
    } else if (self->view != NULL) {
        view_add_event(self->view, event);
    }
}

static void describe(const Layout *layout, const Event *event, char *text, size_t size) {
    Phrase phrase = phrase_in(text, size);
    narrate_event(&phrase, layout, event);
}

static void load(Fixture *self) {
    char text[4096];
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, "format: 1\n"
                        "trains: [{id: T, count: 60, every: 150 s, from: West, length: 200 m,\n"
                        "          max_speed: 40 m/s, acceleration: 0.5 m/s2, braking: 0.7 m/s2}]\n"
                        "line:\n  stations: [West, East]\n  direction: forward\n"
                        "  blocks: [{count: 200, length: 1500 m}]\n  crossings:\n");
    for (int i = 1; i <= 20; i++) {
        phrase_add(&phrase, "    - {id: X%d, at: %d m}\n", i, 15000 * i - 9750);
    }
    Diagnostic diagnostic;
    require(scenario_load_text(&self->scenario, "the scenario", text, NULL, &diagnostic),
            diagnostic.text);
    self->layout = &self->scenario.experiment.layout;
    self->engine =
        engine_new(&self->scenario.experiment, (EngineHost){.context = self, .event = take_event});
}

static const PanelSetup PANEL = {.title = "Benchmark", .recording_us = NEVER, .describe = describe};

/* Follows a train, so that all of the line moves in every picture. */
static bool measure_pictures(Fixture *self, const char *scale) {
    static Histogram picture_us;
    char error[WINDOW_ERROR_SIZE];
    setenv("RAILHIL_SCALE", scale, true);
    const WindowModule *module = module_load(error);
    require(module != NULL, error);
    DisplayWindow *window = module->open("perf_display", error);
    require(window != NULL, error);
    Journal journal;
    Frame frame;
    require(journal_init(&journal, self->layout, SIZE_MAX) && frame_init(&frame, self->layout),
            "out of memory");
    Panel *panel = panel_new(&journal, &PANEL);
    self->journal = &journal;
    engine_start(self->engine, 1);
    picture_us = (Histogram){0};
    Canvas *canvas = NULL;
    for (int64_t i = 0; i < PICTURES; i++) {
        engine_run_until(self->engine, LINE_FULL_US + i * SPEED * PICTURE_TARGET_US);
        const int64_t start_us = monotonic_us();
        frame_capture(&frame, &self->engine->plant, engine_now_us(self->engine),
                      &(RunStatus){.speed = SPEED});
        require((canvas = module->begin(window)) != NULL, "the window is hidden");
        panel_draw(panel, canvas, &frame, true);
        module->show(window);
        histogram_add(&picture_us, monotonic_us() - start_us);
        panel_input(panel, (UserInput){.kind = i < 25 ? INPUT_KEY : INPUT_NONE, .key = 'f'});
    }
    require(frame.body_count >= 50, "fewer than 50 trains are on the line");
    const int64_t worst_us = histogram_percentile(&picture_us, 99);
    printf("%d x %d: %.0f pictures a second; median %.1f ms, 99th percentile %.1f ms\n",
           canvas->width_px, canvas->height_px, PICTURES / seconds_of(picture_us.sum),
           (double)histogram_percentile(&picture_us, 50) / 1000, (double)worst_us / 1000);
    self->journal = NULL;
    panel_destroy(panel);
    frame_release(&frame);
    journal_release(&journal);
    module->close(window);
    return picture_us.sum <= PICTURES * PICTURE_TARGET_US;
}

static void *run_engine(void *context) {
    Fixture *self = context;
    Engine *engine = self->engine;
    const int64_t start_us = monotonic_us();
    for (engine_start(engine, 1); engine_has_more(engine); engine_step(engine)) {
        if (self->view != NULL && engine->progress->steps % STEPS_PER_PUBLICATION == 0) {
            view_publish(self->view, &engine->plant, engine_now_us(engine), &(RunStatus){0});
        }
    }
    self->took_us = monotonic_us() - start_us;
    if (self->view != NULL) {
        view_quit(self->view);
    }
    return NULL;
}

typedef enum { NO_VIEW, DRAWING, HUNG, VIEW_STATE_COUNT } ViewState;

static int64_t time_run_us(Fixture *self, ViewState state) {
    static const char *const NONE[] = {NULL};
    char error[VIEW_ERROR_SIZE];
    const ViewSetup setup = {.layout = self->layout, .panel = PANEL, .invariants = NONE};
    self->view = state != NO_VIEW ? view_new(&setup, error) : NULL;
    require(state == NO_VIEW || self->view != NULL, error);
    pthread_t thread;
    require(pthread_create(&thread, NULL, run_engine, self) == 0, "cannot start a thread");
    if (state == DRAWING) {
        view_run(self->view);
    }
    pthread_join(thread, NULL);
    view_close(self->view);
    self->view = NULL;
    return self->took_us;
}

static bool measure_engine(Fixture *self) {
    int64_t best_us[VIEW_STATE_COUNT] = {NEVER, NEVER, NEVER};
    setenv("RAILHIL_SCALE", "1", true);
    for (uint32_t turn = 0; turn < TURNS * VIEW_STATE_COUNT; turn++) {
        const ViewState state = (ViewState)(turn % VIEW_STATE_COUNT);
        best_us[state] = earlier_of(best_us[state], time_run_us(self, state));
    }
    const double drawing = (double)best_us[DRAWING] / (double)best_us[NO_VIEW];
    const double hung = (double)best_us[HUNG] / (double)best_us[NO_VIEW];
    printf(
        "engine flat out: %.0f ms with no view; %.2f times that beside a window that draws, %.2f "
        "beside one that has hung\n",
        (double)best_us[NO_VIEW] / 1000, drawing, hung);
    return drawing <= ENGINE_TARGET && hung <= ENGINE_TARGET;
}

int main(void) {
    static Fixture fixture;
    load(&fixture);
    bool met = measure_pictures(&fixture, "1");
    met = measure_pictures(&fixture, "2") && met;
    met = measure_engine(&fixture) && met;
    engine_destroy(fixture.engine);
    scenario_release(&fixture.scenario);
    return met ? 0 : 1;
}
