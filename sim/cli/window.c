#include "sim/cli/window.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/display/run_view.h"

/* A Modbus device's count of exchanges lags by up to 100 ms; standing still for this much longer
 * than two of its periods, it is stale. */
#define STALE_AFTER_US (300 * MILLISECOND_US)

/* While nothing changes in a paused run, only the links' figures need refreshing. */
#define PAUSED_REFRESH_US (200 * MILLISECOND_US)

#define SAVING_PATIENCE_US (5 * SECOND_US)

/* How much less the drawing thread gets of a busy processor than the engine and the bridge. */
#define DRAWING_NICENESS 5

typedef struct {
    uint64_t exchanges;
    int64_t since_us; /* when that count last moved */
} ExchangeCount;

typedef struct {
    int64_t wall_us;
    uint64_t events;
    PaceClock pace_clock;
} PublishedState;

struct Window {
    View *view;
    const Scenario *scenario;
    const Bench *bench;
    OrderLog order_log;
    uint32_t order_count; /* that it must have before it is saved */

    /* The engine's thread's. */
    ViewDevice *devices;            /* by controller */
    ExchangeCount *exchange_counts; /* by device */
    PublishedState published;

    Session *session;
    pthread_t engine_thread;
    bool stay_open;
    EngineJob *finished;
    void *context;
};

/* The window that this thread is drawing. */
static _Thread_local Window *drawn;

static void count_orders(void *context) {
    Window *self = context;
    self->order_count = self->session->interventions;
}

/* Orders reach the order log by way of the disk, so the latest may still be on their way. */
static bool save_session(Window *self, char reply[VIEW_ERROR_SIZE]) {
    if (!engine_mailbox_call(&self->session->mailbox, count_orders, self)) {
        count_orders(self);
    }
    const int64_t deadline_us = monotonic_us() + SAVING_PATIENCE_US;
    while (atomic_load(&self->order_log.count) < self->order_count) {
        if (monotonic_us() > deadline_us) {
            snprintf(reply, VIEW_ERROR_SIZE, "Not saved: the last orders are not on the disk yet.");
            return false;
        }
        usleep(MILLISECOND_US);
    }
    return run_view_save_session(&self->order_log, self->scenario, reply);
}

static bool take_request(void *context, const PanelRequest *request, char reply[VIEW_ERROR_SIZE]) {
    Window *self = context;
    if (request->kind == REQUEST_SAVE) {
        return save_session(self, reply);
    }
    char answer[ANSWER_SIZE];
    const bool done = session_submit(self->session, "window", request->command, answer);
    if (!done) {
        Phrase phrase = phrase_in(reply, VIEW_ERROR_SIZE);
        phrase_add(&phrase, "%s: %s", request->command, answer);
    }
    return done;
}

Window *window_open(const SessionPlan *plan, bool pause_on_violation, Diagnostic *diagnostic) {
    const Layout *layout = &plan->scenario->experiment.layout;
    Window *self = memory_array(1, sizeof *self);
    self->scenario = plan->scenario;
    self->bench = plan->bench;
    self->devices = memory_array(layout_controller_count(layout), sizeof *self->devices);
    self->exchange_counts = memory_array(plan->bench->device_count, sizeof *self->exchange_counts);
    order_log_init(&self->order_log);
    const ViewSetup setup = {.panel = {.recording_us = NEVER,
                                       .pause_on_violation = pause_on_violation,
                                       .waits_for_finish = plan->hold},
                             .context = self,
                             .request = take_request};
    char error[VIEW_ERROR_SIZE];
    self->view = run_view_open(plan->scenario, setup, error);
    if (self->view == NULL) {
        diagnostic_fail(diagnostic, (Place){.file = "--view"}, "%s", error);
        window_close(self);
        return NULL;
    }
    return self;
}

static ViewDevice look_at_device(const BenchDevice *spec, const DeviceStatus *status,
                                 ExchangeCount *counted, int64_t wall_us) {
    if (counted->since_us == 0 || status->exchanges != counted->exchanges) {
        *counted = (ExchangeCount){status->exchanges, wall_us};
    }
    const int64_t silence_us = wall_us - counted->since_us;
    const bool silent =
        transport_of(spec)->real_time && silence_us > 2 * spec->period_us + STALE_AFTER_US;
    ViewDevice device = {spec->name, VIEW_LINK_UP, histogram_percentile(&status->round_trip_us, 50),
                         silence_us};
    if (status->state == DEVICE_WAITING) {
        device.link = VIEW_LINK_WAITING;
    } else if (status->state == DEVICE_LOST || status->cut || silent) {
        device.link = VIEW_LINK_STALE;
    }
    return device;
}

static void look_at_bench(Window *self, const Session *session, int64_t wall_us) {
    for (uint32_t i = 0; i < self->bench->device_count; i++) {
        const BenchDevice *spec = &self->bench->devices[i];
        const DeviceStatus *status = session_link(session, spec->controllers[0].number);
        const ViewDevice device = look_at_device(spec, status, &self->exchange_counts[i], wall_us);
        for (uint32_t j = 0; j < spec->controller_count; j++) {
            self->devices[spec->controllers[j].number] = device;
        }
    }
}

static void tick(void *context, const Session *session, bool last) {
    Window *self = context;
    const PublishedState *before = &self->published;
    const PublishedState now = {monotonic_us(), session->recent_events.count, session->pace_clock};
    if (!last && now.pace_clock.paused && now.pace_clock.wall_us == before->pace_clock.wall_us &&
        now.events == before->events && now.wall_us - before->wall_us < PAUSED_REFRESH_US) {
        return;
    }
    self->published = now;
    look_at_bench(self, session, now.wall_us);
    const RunStatus status = {now.pace_clock.speed, now.pace_clock.paused, self->devices};
    (last || status.paused ? view_publish_now : view_publish)(self->view, &session->engine->plant,
                                                              session->now_us, &status);
    if (last) {
        run_view_show_verdict(self->view, session->ruling.verdict, session->ruling.reasons[0]);
    }
}

static void take_event(void *context, const Event *event) {
    view_add_event(((Window *)context)->view, event);
}

static bool halts(void *context) {
    return view_pauses_on_violation(((Window *)context)->view);
}

SessionListener window_listener(Window *self) {
    return (SessionListener){.context = self, .event = take_event, .tick = tick, .halts = halts};
}

void window_finding_report(Window *self, const FindingReport *finding_report) {
    run_view_show_finding(self->view, &self->scenario->experiment, finding_report);
}

void window_breach(Window *self, const BreachReport *breach) {
    run_view_show_breach(self->view, breach);
}

void window_note(Window *self, const RunNote *note) {
    order_log_add(&self->order_log, note);
    run_view_show_note(self->view, note);
}

static void *run_session(void *context) {
    Window *self = context;
    session_run(self->session);
    self->finished(self->context);
    if (!self->stay_open) {
        view_quit(self->view);
    }
    return NULL;
}

static void end_session(Window *self) {
    drawn = NULL;
    session_interrupt(self->session);
    pthread_join(self->engine_thread, NULL);
}

/* Xlib exits with status 1 when it loses its server. The devices must still go to their safe values
 * and the evidence be finished, and the status must be the verdict's. */
static void outlive_display(void) {
    Window *self = drawn;
    if (self != NULL) {
        end_session(self);
        fflush(NULL);
        _exit((int)exit_status_of(self->session->ruling.verdict));
    }
}

void window_run(Window *self, Session *session, bool stay_open, EngineJob *finished,
                void *context) {
    self->session = session;
    self->stay_open = stay_open;
    self->finished = finished;
    self->context = context;
    if (atexit(outlive_display) != 0 ||
        pthread_create(&self->engine_thread, NULL, run_session, self) != 0) {
        memory_checked(NULL);
    }
    /* On Linux this concerns one thread alone. */
    const id_t thread = (id_t)gettid();
    setpriority(PRIO_PROCESS, thread, getpriority(PRIO_PROCESS, thread) + DRAWING_NICENESS);
    drawn = self;
    view_run(self->view);
    end_session(self);
}

void window_quit(Window *self) {
    view_quit(self->view);
}

void window_close(Window *self) {
    if (self != NULL) {
        view_close(self->view);
        order_log_release(&self->order_log);
        free(self->devices);
        free(self->exchange_counts);
        free(self);
    }
}
