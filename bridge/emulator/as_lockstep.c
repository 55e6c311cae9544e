/* Devices that follow simulated time: the answering end of the lock-step protocol. */
#include <stdlib.h>
#include <string.h>

#include "bridge/emulator/role.h"
#include "bridge/zmq/lockstep_codec.h"
#include "bridge/zmq/zsocket.h"
#include "plant/track/layout.h"
#include "sim/base/monotonic.h"

/* Leaves room to add any timer of a controller. */
#define LATEST_US (NEVER / 2)

typedef struct {
    const EmulatedEndpoint *endpoint;
    ZSocket engine;
    int64_t session; /* -1 outside a run */
    ControllerMemories *memories;
    uint16_t values[]; /* by slot, of the controller being scanned */
} LockstepRole;

static void close_role(void *state) {
    LockstepRole *self = state;
    if (self != NULL) {
        zsocket_close(&self->engine);
        free(self->memories);
        free(self);
    }
}

static void *open_role(EmulatedEndpoint *endpoint, Reason *why) {
    const BenchDevice *first = endpoint_group_device(&endpoint->group, 0);
    LockstepRole *self = calloc(1, sizeof *self + endpoint->layout->most_slots * sizeof(uint16_t));
    if (self != NULL) {
        self->memories = calloc(endpoint->layout->memories_size, 1);
    }
    reason_set(why, "out of memory");
    if (self == NULL || self->memories == NULL ||
        !zsocket_open(&self->engine, ZMQ_REP, &first->zmq, first->role == ROLE_CLIENT, why)) {
        reason_set(why, "%s: %s", first->name, why->text);
        close_role(self);
        return NULL;
    }
    self->endpoint = endpoint;
    self->session = -1;
    endpoint->port = zsocket_port(&self->engine);
    return self;
}

/* NO_INDEX, with the reason, unless a device at this endpoint has it. */
static uint32_t find_controller(const LockstepRole *self, const char *name, Reason *why) {
    const EmulatedEndpoint *endpoint = self->endpoint;
    for (uint32_t member = 0; member < endpoint->group.count; member++) {
        const BenchDevice *device = endpoint_group_device(&endpoint->group, member);
        for (uint32_t i = 0; i < device->controller_count; i++) {
            if (strcmp(layout_name(endpoint->layout, device->controllers[i].number), name) == 0) {
                return device->controllers[i].number;
            }
        }
    }
    reason_set(why, "'%s' is not emulated here", name);
    return NO_INDEX;
}

/* These return the answer, or NULL with the reason. */

static json_t *answer_hello(LockstepRole *self, json_t *hello, Reason *why) {
    if (lockstep_codec_number(hello, "version") != LOCKSTEP_VERSION) {
        reason_set(why, "only version %d is spoken here", LOCKSTEP_VERSION);
        return NULL;
    }
    json_t *controllers = json_object_get(hello, "controllers");
    const char *name = NULL;
    json_t *settings = NULL;
    json_object_foreach(controllers, name, settings) {
        if (find_controller(self, name, why) == NO_INDEX) {
            return NULL;
        }
    }
    self->session = lockstep_codec_number(hello, "session");
    memset(self->memories, 0, self->endpoint->layout->memories_size);
    return json_pack("{si sI}", "version", LOCKSTEP_VERSION, "session", (json_int_t)self->session);
}

static json_t *answer_scan(LockstepRole *self, json_t *scan, Reason *why) {
    const Layout *layout = self->endpoint->layout;
    const uint32_t controller = find_controller(self, lockstep_codec_text(scan, "controller"), why);
    const int64_t now_us = lockstep_codec_number(scan, "now_us");
    if (controller == NO_INDEX) {
        return NULL;
    }
    if (self->session < 0 || now_us < 0 || now_us > LATEST_US) {
        reason_set(why, "a scan needs an earlier hello, and 'now_us'");
        return NULL;
    }
    const Controller *scanned = layout_controller(layout, controller);
    if (!lockstep_codec_unpack_points(json_object_get(scan, "inputs"), scanned, FLOW_INPUTS,
                                      self->values, why)) {
        return NULL;
    }
    const int64_t wake_us =
        controller_scan(layout, controller, self->memories, self->values, self->values, now_us);
    return json_pack("{sI sI so so}", "session", (json_int_t)self->session, "step",
                     (json_int_t)lockstep_codec_number(scan, "step"), "outputs",
                     lockstep_codec_pack_points(scanned, FLOW_OUTPUTS, self->values), "wake_us",
                     wake_us == NEVER ? json_null() : json_integer(wake_us));
}

static json_t *answer(LockstepRole *self, json_t *question, Reason *why) {
    const char *type = lockstep_codec_text(question, "type");
    if (strcmp(type, "scan") == 0) {
        return answer_scan(self, question, why);
    }
    if (strcmp(type, "hello") == 0) {
        return answer_hello(self, question, why);
    }
    if (strcmp(type, "bye") == 0) {
        self->session = -1;
        return json_object();
    }
    reason_set(why, "'type' must be hello, scan or bye");
    return NULL;
}

static void play(void *state) {
    LockstepRole *self = state;
    void *socket = self->engine.socket;
    const int stop = self->endpoint->stop;
    while (!monotonic_await(stop, POLLIN, 0) && zsocket_await(socket, NEVER, stop)) {
        json_t *question = NULL;
        Reason why;
        if (!lockstep_codec_receive(socket, &question, &why)) {
            continue;
        }
        json_t *reply = question != NULL ? answer(self, question, &why) : NULL;
        if (reply == NULL) {
            /* A reason that was cut within a character is not valid JSON, but one must answer. */
            reply = json_pack("{so?}", "error", json_string(why.text));
        }
        lockstep_codec_send(socket, reply, false);
        json_decref(question);
    }
}

const EmulatorRole EMULATOR_IN_LOCKSTEP = {open_role, play, close_role};
