/* railhil ctl: gives an order or a query to a run that is under way. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridge/zmq/zsocket.h"
#include "sim/base/phrase.h"
#include "sim/cli/options/control_options.h"
#include "sim/control/discovery.h"
#include "sim/scenario/order_text.h"
#include "sim/session/session.h"

#define POLL_US (20 * MILLISECOND_US)

typedef struct {
    const Arguments *arguments;
    ZmqAddress address;
    ZSocket socket;
    int64_t timeout_us;
    bool json;
} Client;

/* The answer, or NULL after saying that there was none. */
static json_t *ask(Client *self, const char *line) {
    const int64_t deadline_us = monotonic_us() + self->timeout_us;
    const bool sent = zsocket_send_bytes(self->socket.socket, line, strlen(line), false);
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    json_t *answer = NULL;
    if (sent && zsocket_await(self->socket.socket, deadline_us, -1) &&
        zsocket_receive(self->socket.socket, &frame)) {
        answer = json_loadb(zmq_msg_data(&frame), zmq_msg_size(&frame), 0, NULL);
    }
    zmq_msg_close(&frame);
    if (!json_is_boolean(json_object_get(answer, "ok"))) {
        json_decref(answer);
        command_error(self->arguments, EXIT_INCONCLUSIVE,
                      "no run answered at %s within %s; it may have ended, or need other keys. If "
                      "it is only busy, it may still act on this",
                      self->address.endpoint, phrase_seconds(self->timeout_us).text);
        return NULL;
    }
    return answer;
}

static const char *text_of(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

static void print_plain(json_t *value, const char *joint) {
    json_t *item = NULL;
    size_t index = 0;
    if (json_is_string(value)) {
        printf("%s", json_string_value(value));
    } else if (json_is_real(value)) {
        printf("%.3f", json_real_value(value));
    } else if (json_is_array(value)) {
        json_array_foreach(value, index, item) {
            printf("%s", index > 0 ? joint : "");
            print_plain(item, ", ");
        }
    } else if (json_is_object(value)) {
        for (void *at = json_object_iter(value); at != NULL;
             at = json_object_iter_next(value, at)) {
            printf("%s%s ", index++ > 0 ? ", " : "", json_object_iter_key(at));
            print_plain(json_object_iter_value(at), ", ");
        }
    } else {
        json_dumpf(value, stdout, JSON_ENCODE_ANY);
    }
    printf("%s", index == 0 && (json_is_array(value) || json_is_object(value)) ? "none" : "");
}

static ExitStatus give(Client *self, const char *line) {
    json_t *answer = ask(self, line);
    if (answer == NULL) {
        return EXIT_INCONCLUSIVE;
    }
    const bool ok = json_is_true(json_object_get(answer, "ok"));
    const char *key = NULL;
    json_t *item = NULL;
    if (!ok) {
        command_error(self->arguments, EXIT_BAD_INPUT, "%s", text_of(answer, "error"));
    } else if (!self->json && json_object_get(answer, "message") != NULL) {
        printf("%s\n", text_of(answer, "message"));
    }
    json_object_foreach(self->json ? NULL : json_object_get(answer, "state"), key, item) {
        printf("%-16s ", key);
        print_plain(item, "; ");
        putchar('\n');
    }
    if (self->json) {
        command_print_json(json_incref(answer));
    }
    json_decref(answer);
    return ok ? EXIT_PASS : EXIT_BAD_INPUT;
}

static void print_events(const Client *self, const json_t *answer) {
    const json_int_t missed = json_integer_value(json_object_get(answer, "missed"));
    if (missed > 0) {
        fprintf(stderr, "warning: %lld events went by too fast to follow; the evidence has them\n",
                (long long)missed);
    }
    size_t index = 0;
    json_t *event = NULL;
    json_array_foreach(json_object_get(answer, "events"), index, event) {
        if (self->json) {
            json_dumpf(event, stdout, JSON_REAL_PRECISION(15));
            putchar('\n');
        } else {
            printf("%12.3f s  %-16s %s\n", json_number_value(json_object_get(event, "at_s")),
                   text_of(event, "kind"), text_of(event, "text"));
        }
    }
}

static ExitStatus follow(Client *self) {
    char line[NAME_SIZE];
    snprintf(line, sizeof line, "events%s", arguments_flag(self->arguments, "all") ? " 0" : "");
    for (bool over = false; !over;) {
        json_t *answer = ask(self, line);
        if (answer == NULL) {
            return EXIT_INCONCLUSIVE;
        }
        print_events(self, answer);
        if (*text_of(answer, "verdict") != '\0') {
            printf(self->json ? "{\"verdict\": \"%s\"}\n" : "The run is over: %s\n",
                   text_of(answer, "verdict"));
            over = true;
        }
        over = fflush(stdout) != 0 || over;
        snprintf(line, sizeof line, "events %lld",
                 (long long)json_integer_value(json_object_get(answer, "next")));
        if (!over && !json_is_true(json_object_get(answer, "more"))) {
            monotonic_poll(NULL, 0, monotonic_us() + POLL_US);
        }
        json_decref(answer);
    }
    return EXIT_PASS;
}

static bool find_run(Client *self, Diagnostic *diagnostic) {
    const char *to = arguments_value(self->arguments, "to");
    const char *timeout = arguments_value(self->arguments, "timeout");
    if (timeout != NULL && !quantity_parse_time(timeout, 0.001, 3600, "--timeout", (Place){0},
                                                diagnostic, &self->timeout_us)) {
        return false;
    }
    if (to != NULL && (to[strspn(to, "0123456789")] != '\0' || strlen(to) > 9 || to[0] == '0')) {
        return control_options_read(self->arguments, "to", &self->address, diagnostic);
    }
    Reason why;
    return discovery_find(to != NULL ? (pid_t)strtol(to, NULL, 10) : 0, self->address.endpoint,
                          &why) ||
           diagnostic_fail(diagnostic, (Place){0}, "%s", why.text);
}

static ExitStatus ctl(const Arguments *arguments) {
    Client self = {.arguments = arguments,
                   .timeout_us = 10 * SECOND_US,
                   .json = arguments_flag(arguments, "json")};
    Diagnostic diagnostic;
    Reason why;
    if (!find_run(&self, &diagnostic)) {
        return command_error(arguments, EXIT_BAD_INPUT, "%s", diagnostic.text);
    }
    if (!zsocket_open(&self.socket, ZMQ_REQ, &self.address, false, &why)) {
        return command_error(arguments, EXIT_BAD_INPUT, "%s", why.text);
    }
    char line[1024];
    Phrase phrase = phrase_in(line, sizeof line);
    for (uint32_t i = 0; i < arguments->operand_count; i++) {
        phrase_add(&phrase, "%s%s", i > 0 ? " " : "", arguments->operands[i]);
    }
    const ExitStatus status = strcasecmp(line, "follow") == 0 ? follow(&self) : give(&self, line);
    zsocket_close(&self.socket);
    return status;
}

static bool nth_command(uint32_t index, Verb *verb) {
    static const Verb OWN[] = {
        {"query", "[NAME[.STATE]]", "shows the run's status, or named state such as B2"},
        {"follow", "", "prints events and findings until the run ends"},
    };
    if (index < ORDER_KIND_COUNT) {
        const OrderSyntax *order = &ORDER_SYNTAX[index];
        *verb = (Verb){order->verb, order->operands, order->meaning};
        return true;
    }
    index -= ORDER_KIND_COUNT;
    for (const PaceSyntax *syntax = PACE_SYNTAX; syntax->verb != NULL; syntax++) {
        if (index-- == 0) {
            *verb = (Verb){syntax->verb, syntax->operands, syntax->meaning};
            return true;
        }
    }
    if (index >= COUNT_OF(OWN)) {
        return false;
    }
    *verb = OWN[index];
    return true;
}

static const Option OPTIONS[] = {
    {"to", "PID|ENDPOINT", .help = "which run (the only one of yours that is listening)"},
    CONTROL_KEY_OPTIONS,
    {"timeout", "TIME", .help = "how long to wait for an answer (10 s)"},
    {"all", .help = "with follow: start from the oldest event that is still kept"},
    {"json", .help = "print the answer as JSON; with follow, one object a line"},
    {0},
};

const Command CTL_COMMAND = {
    .name = "ctl",
    .operands = "COMMAND...",
    .min_operands = 1,
    .max_operands = UINT32_MAX,
    .summary = "Give a command to a running simulation, or question it",
    .description = "Every intervention goes into the run's evidence, with its time.\n"
                   "Exit status: 0 done, 2 refused, 3 no answer.",
    .example = "railhil ctl inject B2.signal:wrong_aspect from=S1 to=S2",
    .options = OPTIONS,
    .run = ctl,
    .verb = nth_command,
};
