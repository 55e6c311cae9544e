#include "sim/control/control.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "bridge/bench/endpoint_group.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/memory.h"
#include "sim/base/thread.h"
#include "sim/control/discovery.h"
#include "sim/control/event_feed.h"
#include "sim/control/query.h"
#include "sim/input/word_reader.h"

#define MAX_REQUEST_BYTES 511

/* After the run, followers are served until none has asked for this long, and no longer than ten
 * times that. */
#define FOLLOWER_US (300 * MILLISECOND_US)

struct Control {
    ZSocket socket;
    char endpoint[BENCH_PATH_SIZE];
    Session *session;
    pthread_t thread;
    int stop;
    atomic_bool over;
    int64_t followed_us;
    EventFeed feed;
};

typedef struct {
    const Session *session;
    const char *name; /* NULL for the status */
    json_t *answer;
    Diagnostic diagnostic;
} StateQuery;

static json_t *failure(const char *message) {
    json_t *text = json_string(message);
    return json_pack("{sb so}", "ok", false, "error", text != NULL ? text : json_string("refused"));
}

static void ask(void *context) {
    StateQuery *self = context;
    self->answer = self->name == NULL ? query_status(self->session)
                                      : query_state(self->session, self->name, &self->diagnostic);
}

static json_t *answer_query(Control *self, const char *name) {
    StateQuery question = {
        self->session, name[0] != '\0' ? name : NULL, NULL, {.text = "the run is over"}};
    engine_mailbox_call(&self->session->mailbox, ask, &question);
    return question.answer != NULL ? json_pack("{sb so}", "ok", true, "state", question.answer)
                                   : failure(question.diagnostic.text);
}

static json_t *answer_events(Control *self, const char *from) {
    if (from[strspn(from, "0123456789")] != '\0') {
        return failure("expected 'events', or 'events' and the 'next' of the last answer");
    }
    /* Whatever was announced before the end is in the feed by then. */
    const bool over = self->over;
    json_t *answer = event_feed_read(&self->feed, &self->session->plan.scenario->experiment.layout,
                                     from[0] != '\0' ? strtoull(from, NULL, 10) : UINT64_MAX);
    const bool ends = over && !json_is_true(json_object_get(answer, "more"));
    json_object_set_new(answer, "ok", json_true());
    json_object_set_new(answer, "verdict",
                        ends ? json_string(VERDICT_NAMES[self->session->ruling.verdict])
                             : json_null());
    self->followed_us = monotonic_us();
    return answer;
}

static json_t *answer_line(Control *self, const char *line) {
    WordReader words = word_reader_of(line, (Place){0});
    if (word_reader_take(&words, "query") || word_reader_take(&words, "status")) {
        return answer_query(self, words.word.start);
    }
    if (word_reader_take(&words, "events")) {
        return answer_events(self, words.word.start);
    }
    char answer[ANSWER_SIZE];
    return session_submit(self->session, "ctl", words.word.start, answer)
               ? json_pack("{sb ss}", "ok", true, "message", answer)
               : failure(answer);
}

static json_t *answer_frame(Control *self, zmq_msg_t *frame) {
    const char *bytes = zmq_msg_data(frame);
    size_t size = zmq_msg_size(frame);
    while (size > 0 && isspace((unsigned char)bytes[size - 1])) {
        size--;
    }
    json_t *text =
        size <= MAX_REQUEST_BYTES && !zmq_msg_more(frame) ? json_stringn(bytes, size) : NULL;
    const bool is_line = text != NULL && strlen(json_string_value(text)) == size;
    json_t *answer = is_line
                         ? answer_line(self, json_string_value(text))
                         : failure("a request is one frame of UTF-8 text, of 511 bytes at most");
    json_decref(text);
    return answer;
}

static void serve_one(Control *self) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    if (!zsocket_receive(self->socket.socket, &frame)) {
        zmq_msg_close(&frame);
        return;
    }
    json_t *answer = answer_frame(self, &frame);
    zsocket_skip_rest(self->socket.socket, &frame);
    char *text = memory_checked(json_dumps(answer, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    zsocket_send_bytes(self->socket.socket, text, strlen(text), false);
    free(text);
    json_decref(answer);
}

static void *serve(void *context) {
    Control *self = context;
    while (!monotonic_await(self->stop, POLLIN, 0)) {
        if (zsocket_await(self->socket.socket, NEVER, self->stop)) {
            serve_one(self);
        }
    }
    const int64_t last_us = monotonic_us() + 10 * FOLLOWER_US;
    while (monotonic_us() < last_us &&
           zsocket_await(self->socket.socket, self->followed_us + FOLLOWER_US, -1)) {
        serve_one(self);
    }
    return NULL;
}

Control *control_open(const ZmqAddress *address, Reason *why) {
    Control *self = memory_array(1, sizeof *self);
    pthread_mutex_init(&self->feed.lock, NULL);
    self->stop = eventfd(0, EFD_CLOEXEC);
    if ((self->stop >= 0 || reason_set(why, "no descriptor is left")) &&
        zsocket_open(&self->socket, ZMQ_REP, address, true, why)) {
        zsocket_endpoint(&self->socket, self->endpoint);
        return self;
    }
    close(self->stop);
    free(self);
    return NULL;
}

const char *control_endpoint(const Control *self) {
    return self->endpoint;
}

static void take_event(void *context, const Event *event) {
    event_feed_event(&((Control *)context)->feed, event);
}

static void tick(void *context, const Session *session, bool last) {
    (void)session;
    ((Control *)context)->over = last;
}

SessionListener control_listener(Control *self) {
    return (SessionListener){.context = self, .event = take_event, .tick = tick};
}

void control_serve(Control *self, Session *session) {
    self->session = session;
    if (!thread_start(&self->thread, serve, self)) {
        memory_checked(NULL);
    }
}

void control_finding_report(Control *self, const FindingReport *finding_report) {
    event_feed_finding_report(&self->feed, self->session->plan.scenario, finding_report);
}

void control_breach(Control *self, const BreachReport *breach) {
    event_feed_breach(&self->feed, breach);
}

void control_note(Control *self, const RunNote *note) {
    event_feed_note(&self->feed, note);
}

void control_close(Control *self) {
    if (self == NULL) {
        return;
    }
    if (self->session != NULL) {
        eventfd_write(self->stop, 1);
        pthread_join(self->thread, NULL);
    }
    discovery_leave(self->endpoint);
    zsocket_close(&self->socket);
    close(self->stop);
    free(self);
}
