/* Only the hello carries the session number, and every answer must quote it. So a peer that has
 * restarted, or a second one on the same socket, cannot answer for memory that it does not have. */
#include "bridge/zmq/lockstep.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "bridge/bench/endpoint_group.h"
#include "bridge/zmq/lockstep_codec.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"

struct Lockstep {
    EndpointGroup group;
    const Layout *layout;
    ZSocket peer;
    int64_t session;
    int64_t step;
    int64_t greet_us; /* when to send the next hello */
    bool ready;
    Reason reason;
};

Lockstep *lockstep_open(const Bench *bench, uint32_t device, const Layout *layout, Reason *why) {
    const BenchDevice *first = &bench->devices[device];
    Lockstep *self = calloc(1, sizeof *self);
    reason_set(why, "out of memory");
    if (self == NULL || !endpoint_group_gather(&self->group, bench, device) ||
        !zsocket_open(&self->peer, ZMQ_DEALER, &first->zmq, first->role == ROLE_SERVER, why)) {
        reason_set(why, "%s: %s", first->name, why->text);
        lockstep_close(self);
        return NULL;
    }
    self->layout = layout;
    reason_set(&self->reason, "no lock-step controller has answered at %s%s", first->zmq.endpoint,
               first->zmq.server_key[0] != '\0' ? "; does it have these keys?" : "");
    return self;
}

void lockstep_close(Lockstep *self) {
    if (self == NULL) {
        return;
    }
    if (self->ready) {
        lockstep_codec_send(self->peer.socket, json_pack("{ss}", "type", "bye"), true);
    }
    zsocket_close(&self->peer);
    endpoint_group_release(&self->group);
    free(self);
}

static void pack_flag(void *settings, const char *name, bool value) {
    json_object_set_new(settings, name, json_boolean(value));
}

static void pack_time(void *settings, const char *name, int64_t value_us) {
    char key[NAME_SIZE];
    snprintf(key, sizeof key, "%s_us", name);
    json_object_set_new(settings, key, json_integer(value_us));
}

static json_t *pack_hello(const Lockstep *self, int64_t session) {
    json_t *controllers = json_object();
    for (uint32_t member = 0; member < self->group.count; member++) {
        const BenchDevice *device = endpoint_group_device(&self->group, member);
        for (uint32_t i = 0; i < device->controller_count; i++) {
            const Controller *controller = &device->controllers[i];
            json_t *entry = json_object();
            controller_tell_settings(self->layout, controller,
                                     &(SettingSink){entry, pack_flag, pack_time});
            json_object_set_new(entry, "kind", json_string(controller->type->name));
            json_object_set_new(controllers, layout_name(self->layout, controller->number), entry);
        }
    }
    return json_pack("{ss si sI so}", "type", "hello", "version", LOCKSTEP_VERSION, "session",
                     (json_int_t)session, "controllers", controllers);
}

/* Takes the answer's word for it that something is wrong. */
static bool check_no_error(const json_t *answer, Reason *why) {
    return json_object_get(answer, "error") == NULL ||
           reason_set(why, "it says: %s", lockstep_codec_text(answer, "error"));
}

static bool check_greeting(const Lockstep *self, const json_t *answer, Reason *why) {
    if (!check_no_error(answer, why)) {
        return false;
    }
    if (lockstep_codec_number(answer, "version") != LOCKSTEP_VERSION) {
        return reason_set(why, "it does not speak version %d of the protocol", LOCKSTEP_VERSION);
    }
    return lockstep_codec_number(answer, "session") == self->session ||
           reason_set(why, "its answer does not quote the latest hello's 'session'");
}

const char *lockstep_greet(Lockstep *self, int64_t wall_us) {
    json_t *answer = NULL;
    while (!self->ready && lockstep_codec_receive(self->peer.socket, &answer, &self->reason)) {
        self->ready = answer != NULL && check_greeting(self, answer, &self->reason);
        json_decref(answer);
    }
    /* The clock makes a number that no earlier hello had, and that fits 32 bits. */
    const int64_t session = wall_us % INT32_MAX;
    if (!self->ready && wall_us >= self->greet_us &&
        lockstep_codec_send(self->peer.socket, pack_hello(self, session), true)) {
        self->session = session;
        self->greet_us = wall_us + endpoint_group_device(&self->group, 0)->timeout_us;
    }
    return self->ready ? NULL : self->reason.text;
}

static bool check_answer(const Lockstep *self, const json_t *answer, int64_t now_us,
                         int64_t *wake_us, Reason *why) {
    if (!check_no_error(answer, why)) {
        return false;
    }
    if (lockstep_codec_number(answer, "session") != self->session) {
        return reason_set(why, "the answer has another 'session'; a restart, or a second peer?");
    }
    if (lockstep_codec_number(answer, "step") != self->step) {
        return reason_set(why, "the answer has another 'step'");
    }
    const json_t *wake = json_object_get(answer, "wake_us");
    *wake_us =
        wake == NULL || json_is_null(wake) ? NEVER : lockstep_codec_number(answer, "wake_us");
    return *wake_us > now_us || reason_set(why, "'wake_us' must be an integer after 'now_us'");
}

static json_t *ask(Lockstep *self, json_t *question, int64_t timeout_us, Reason *why) {
    json_t *answer = NULL;
    if (!lockstep_codec_send(self->peer.socket, question, true)) {
        reason_set(why, "the connection was closed");
    } else if (!zsocket_await(self->peer.socket, monotonic_us() + timeout_us, -1) ||
               !lockstep_codec_receive(self->peer.socket, &answer, why)) {
        reason_set(why, "timeout: no answer within %g ms", (double)timeout_us / MILLISECOND_US);
    }
    return answer;
}

bool lockstep_greet_again(Lockstep *self, int64_t timeout_us, Reason *why) {
    self->session = (self->session + 1) % INT32_MAX;
    self->step = 0;
    json_t *answer = ask(self, pack_hello(self, self->session), timeout_us, why);
    const bool good = answer != NULL && check_greeting(self, answer, why);
    json_decref(answer);
    return good || reason_set(why, "%s (to a new hello)", why->text);
}

bool lockstep_scan(Lockstep *self, uint32_t controller, const uint16_t *in, uint16_t *out,
                   int64_t now_us, int64_t *wake_us, int64_t timeout_us, Reason *why) {
    const Controller *scanned = layout_controller(self->layout, controller);
    const char *name = layout_name(self->layout, controller);
    self->step++;
    json_t *question = json_pack("{ss sI ss sI so}", "type", "scan", "step", (json_int_t)self->step,
                                 "controller", name, "now_us", (json_int_t)now_us, "inputs",
                                 lockstep_codec_pack_points(scanned, FLOW_INPUTS, in));
    json_t *answer = ask(self, question, timeout_us, why);
    const bool good = answer != NULL && check_answer(self, answer, now_us, wake_us, why) &&
                      lockstep_codec_unpack_points(json_object_get(answer, "outputs"), scanned,
                                                   FLOW_OUTPUTS, out, why);
    json_decref(answer);
    return good ||
           reason_set(why, "%s (step %" PRId64 ", scanning %s)", why->text, self->step, name);
}
