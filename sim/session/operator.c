/* The operator's commands, from `ctl` or the window. */
#include <stdio.h>

#include "sim/base/phrase.h"
#include "sim/input/word_reader.h"
#include "sim/scenario/order_text.h"
#include "sim/session/attached_bench.h"

typedef enum { PAUSE, RESUME, STEP, SPEED, FINISH, ABORT, PACE_COUNT } PaceVerb;

/* The furthest that one `step TIME` may go, since the engine does nothing else meanwhile. */
#define MAX_STEP_S 3600

const PaceSyntax PACE_SYNTAX[PACE_COUNT + 1] = {
    [PAUSE] = {"pause", "", "stops simulated time"},
    [RESUME] = {"resume", "", "lets it go on"},
    [STEP] = {"step", "[TIME]", "pauses, then goes on to the next event, or for that long"},
    [SPEED] = {"speed", "N|max", "sets the simulated seconds per second"},
    [FINISH] = {"finish", "", "lets a run with --hold end once nothing more can happen"},
    [ABORT] = {"abort", "", "ends the run at once, as inconclusive"},
};

typedef struct {
    Session *session;
    const char *source;
    const char *text;
    Diagnostic answer;
    bool done;
} OperatorRequest;

static void retime(Session *session, double speed, bool paused) {
    session->pace_clock = (PaceClock){monotonic_us(), session->now_us, speed, paused};
    if (session_has_hardware(session)) {
        breach_watch_note_pace(session->attached);
    }
}

void session_pause(Session *self) {
    if (!self->pace_clock.paused) {
        session_warn_of_pause(self);
    }
    retime(self, self->pace_clock.speed, true);
}

/* Goes to the first instant at which anything happens, or a reaction time runs out. */
static void run_to_next_event(Session *session) {
    Engine *engine = session->engine;
    const uint64_t events = session->recent_events.count;
    const uint32_t windows = engine->monitor.summary->open_windows;
    do {
        engine_run_until(engine, engine_next_us(engine));
    } while (engine_has_more(session->engine) && session->recent_events.count == events &&
             engine->monitor.summary->open_windows == windows);
}

static bool step(OperatorRequest *self, const char *operand) {
    Session *session = self->session;
    Engine *engine = session->engine;
    int64_t span_us = NEVER;
    if (*operand != '\0' && !quantity_parse_time(operand, 1e-6, MAX_STEP_S, "step", (Place){0},
                                                 &self->answer, &span_us)) {
        return false;
    }
    if (span_us != NEVER && session_has_hardware(session)) {
        return diagnostic_fail(&self->answer, (Place){0},
                               "with hardware attached a step goes to the next event only, so that "
                               "the devices see each one");
    }
    if (span_us == NEVER && !engine_has_more(engine)) {
        return diagnostic_fail(&self->answer, (Place){0}, "no event is pending");
    }
    session_pause(session);
    const int64_t from_us = session->now_us;
    if (span_us != NEVER) {
        engine_run_until(engine, earlier_of(session->now_us + span_us, engine_limit_us(engine)));
    } else {
        run_to_next_event(session);
    }
    session->now_us = engine_now_us(engine);
    retime(session, session->pace_clock.speed, true);
    if (session_has_hardware(session)) {
        intervals_add(&session->attached->skipped, (Interval){from_us, session->now_us});
    }
    return true;
}

static bool set_speed(OperatorRequest *self, const char *operand) {
    Session *session = self->session;
    double speed = 0;
    if (!pace_clock_parse_speed(operand, &speed)) {
        return diagnostic_fail(&self->answer, (Place){0},
                               "a speed is 'max' or a number from %g to %.0f, not '%.40s'",
                               PACE_CLOCK_SLOWEST, PACE_CLOCK_FASTEST, operand);
    }
    if (session_has_hardware(session) && speed == 0) {
        return diagnostic_fail(&self->answer, (Place){0},
                               "a Modbus device keeps real time, so the speed cannot be max");
    }
    session_warn_of_speed(session, speed);
    retime(session, speed, session->pace_clock.paused);
    return true;
}

static bool pace(OperatorRequest *self, PaceVerb verb, const char *operand) {
    Session *session = self->session;
    if (*operand != '\0' && PACE_SYNTAX[verb].operands[0] == '\0') {
        return diagnostic_fail(&self->answer, (Place){0}, "'%s' takes nothing after it",
                               PACE_SYNTAX[verb].verb);
    }
    if ((verb == STEP && !step(self, operand)) || (verb == SPEED && !set_speed(self, operand))) {
        return false;
    }
    if (verb == PAUSE) {
        session_pause(session);
    } else if (verb == RESUME || verb == FINISH) {
        session->finishing = session->finishing || verb == FINISH;
        if (session->pace_clock.paused) {
            retime(session, session->pace_clock.speed, false);
        }
    } else if (verb == ABORT) {
        session_spoil(session, "aborted by the operator at %s",
                      phrase_seconds(session->now_us).text);
    }
    session_note(session, RUN_NOTE_PACE, self->source, NULL, "%s", self->text);
    return true;
}

/* The note goes first, since a lock-step device's answers to the order are recorded after it. */
static bool give_order(OperatorRequest *self) {
    Session *session = self->session;
    Order order;
    if (!order_parse(session->plan.scenario, self->text, (Place){0}, &self->answer, &order)) {
        return false;
    }
    session_catch_up(session);
    const char *why = order_objection(order, &session->engine->plant);
    session_note(session, RUN_NOTE_ORDER, self->source, why, "%s", self->text);
    engine_order(session->engine, order);
    session->interventions += why == NULL;
    return why == NULL || diagnostic_fail(&self->answer, (Place){0}, "refused: %s", why);
}

static bool carry_out(OperatorRequest *self) {
    WordReader words = word_reader_of(self->text, (Place){0});
    Suggestion suggestion = suggestion_for(words.word.text);
    for (OrderKind kind = 0; kind < ORDER_KIND_COUNT; kind++) {
        if (word_reader_is(&words, ORDER_SYNTAX[kind].verb)) {
            return give_order(self);
        }
        suggestion_offer(&suggestion, ORDER_SYNTAX[kind].verb);
    }
    for (PaceVerb verb = 0; verb < PACE_COUNT; verb++) {
        if (word_reader_take(&words, PACE_SYNTAX[verb].verb)) {
            return pace(self, verb, words.word.start);
        }
        suggestion_offer(&suggestion, PACE_SYNTAX[verb].verb);
    }
    return suggestion_fail(&suggestion, &self->answer, (Place){0}, "command");
}

static void serve(void *context) {
    OperatorRequest *self = context;
    self->done = carry_out(self);
    if (self->done) {
        snprintf(self->answer.text, sizeof self->answer.text, "done at %s",
                 phrase_seconds(self->session->now_us).text);
    }
}

bool session_submit(Session *self, const char *source, const char *text, char answer[ANSWER_SIZE]) {
    OperatorRequest request = {self, source, text, {.text = "the run is over"}, false};
    engine_mailbox_call(&self->mailbox, serve, &request);
    snprintf(answer, ANSWER_SIZE, "%s", request.answer.text);
    return request.done;
}
