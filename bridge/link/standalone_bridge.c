#include "bridge/link/standalone_bridge.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/link/bridge.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"

/* Messages taken from one side before the other side, and the clock, get their turn. */
enum { BATCH = 256 };

/* The routing id that ZeroMQ gives a connection. */
typedef struct {
    uint8_t bytes[UINT8_MAX];
    size_t size;
} RoutingId;

struct StandaloneBridge {
    const Bench *bench;
    uint32_t wire_count;
    uint64_t fingerprint;
    StandaloneLog *log;
    ZSocket router;
    Bridge *bridge; /* NULL between runs */
    RoutingId engine;
    int64_t heard_us;
    Reason refusal;    /* the last one that was logged */
    uint16_t values[]; /* by wire; they only pass through */
};

StandaloneBridge *standalone_bridge_open(const Bench *bench, uint32_t wire_count,
                                         StandaloneLog *log, Reason *why) {
    StandaloneBridge *self = calloc(1, sizeof *self + wire_count * sizeof(uint16_t));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->bench = bench;
    self->wire_count = wire_count;
    self->fingerprint = message_fingerprint(bench);
    self->log = log;
    if (!zsocket_open(&self->router, ZMQ_ROUTER, &bench->bridge, true, why)) {
        free(self);
        return NULL;
    }
    return self;
}

static void tell(StandaloneBridge *self, const RoutingId *caller, const BridgeMessage *message) {
    if (zsocket_send_bytes(self->router.socket, caller->bytes, caller->size, true)) {
        message_send(message, self->bench, self->values, self->router.socket);
    }
}

/* `what` completes "the bridge ...". */
static void refuse(StandaloneBridge *self, const RoutingId *caller, const char *what) {
    BridgeMessage closed = {.kind = MESSAGE_CLOSED};
    reason_set(&closed.reason, "%s", what);
    tell(self, caller, &closed);
    if (strcmp(what, self->refusal.text) != 0) {
        self->refusal = closed.reason;
        reason_set(&closed.reason, "an engine was turned away: the bridge %s", what);
        self->log(closed.reason.text);
    }
}

/* Makes the devices safe. Unless the engine asked for that, `excuse` completes "the bridge ...". */
static bool end_run(StandaloneBridge *self, const char *cause, const char *excuse) {
    BridgeMessage closed = {.kind = MESSAGE_CLOSED};
    if (excuse != NULL) {
        /* Before the outputs fall, so that the engine does not blame a controller for it. */
        reason_set(&closed.reason, "%s", excuse);
        tell(self, &self->engine, &closed);
    }
    const bool safe = bridge_stop(self->bridge, &closed.reason);
    self->bridge = NULL;
    if (excuse == NULL) {
        tell(self, &self->engine, &closed);
    }
    Reason line;
    reason_set(&line, "%s; %s", cause,
               safe ? "the devices have their safe values" : closed.reason.text);
    self->log(line.text);
    return safe;
}

static void start_run(StandaloneBridge *self, const RoutingId *caller, Hello hello) {
    Reason why;
    if (hello.resuming) {
        refuse(self, caller, "lost this run, and has reset its devices");
    } else if (self->bridge != NULL) {
        refuse(self, caller, "is busy with another run");
    } else if (hello.fingerprint != self->fingerprint) {
        refuse(self, caller, "has other devices, points or timing; give both the same files");
    } else if ((self->bridge = bridge_start(self->bench, self->wire_count, &why)) == NULL) {
        reason_set(&why, "cannot start: %s", why.text);
        refuse(self, caller, why.text);
    } else {
        self->engine = *caller;
        self->heard_us = monotonic_us();
        self->refusal = (Reason){0};
        self->log("a run has started");
        tell(self, caller, &(BridgeMessage){.kind = MESSAGE_WELCOME});
    }
}

static void obey(StandaloneBridge *self, const BridgeMessage *message) {
    self->heard_us = monotonic_us();
    if (message->kind == MESSAGE_HELLO) {
        tell(self, &self->engine, &(BridgeMessage){.kind = MESSAGE_WELCOME});
    } else if (message->kind == MESSAGE_ORDER) {
        bridge_order(self->bridge, message, self->values);
    } else if (message->kind == MESSAGE_BYE) {
        end_run(self, "the run has ended", NULL);
    } else {
        end_run(self, "the engine sent a malformed message", "got a malformed message");
    }
}

static bool take_caller(StandaloneBridge *self, RoutingId *caller) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    const bool received = zsocket_receive(self->router.socket, &frame);
    caller->size = (size_t)earlier_of((int64_t)zmq_msg_size(&frame), sizeof caller->bytes);
    memcpy(caller->bytes, zmq_msg_data(&frame), caller->size);
    zmq_msg_close(&frame);
    return received;
}

/* False if nothing was waiting. */
static bool hear_caller(StandaloneBridge *self) {
    RoutingId caller;
    BridgeMessage message;
    if (!take_caller(self, &caller) ||
        !message_receive(&message, self->bench, self->values, self->router.socket)) {
        return false;
    }
    if (self->bridge != NULL && caller.size == self->engine.size &&
        memcmp(caller.bytes, self->engine.bytes, caller.size) == 0) {
        obey(self, &message);
    } else if (message.kind == MESSAGE_HELLO) {
        start_run(self, &caller, message.hello);
    } else if (message.kind == MESSAGE_KIND_COUNT) {
        refuse(self, &caller, "speaks another version of the protocol");
    }
    return true;
}

/* False if nothing was waiting. */
static bool pass_report(StandaloneBridge *self) {
    BridgeMessage report;
    if (self->bridge == NULL ||
        !message_receive(&report, self->bench, self->values, bridge_reports(self->bridge))) {
        return false;
    }
    tell(self, &self->engine, &report);
    return true;
}

/* Returns whether more may be waiting. */
static bool take_turn(StandaloneBridge *self) {
    uint32_t reports = 0;
    uint32_t calls = 0;
    while (reports < BATCH && pass_report(self)) {
        reports++;
    }
    const Bridge *before = self->bridge;
    while (calls < BATCH && hear_caller(self)) {
        calls++;
    }
    if (self->bridge != NULL && monotonic_us() - self->heard_us > SILENCE_LIMIT_US) {
        end_run(self, "the engine has gone silent", "took the engine for lost, and ended the run");
    }
    return reports == BATCH || calls == BATCH || self->bridge != before;
}

void standalone_bridge_serve(StandaloneBridge *self, int descriptor) {
    struct pollfd watched[] = {{descriptor, POLLIN, 0},
                               {zsocket_descriptor(self->router.socket), POLLIN, 0},
                               {-1, POLLIN, 0}};
    while (watched[0].revents == 0) {
        const bool more = take_turn(self);
        watched[2].fd =
            self->bridge != NULL ? zsocket_descriptor(bridge_reports(self->bridge)) : -1;
        monotonic_poll(watched, COUNT_OF(watched), more ? 0 : monotonic_us() + KEEP_ALIVE_US);
    }
}

bool standalone_bridge_close(StandaloneBridge *self) {
    const bool safe = self->bridge == NULL || end_run(self, "stopped during a run", "was stopped");
    zsocket_close(&self->router);
    free(self);
    return safe;
}
