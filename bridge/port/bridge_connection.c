#include "bridge/port/bridge_connection.h"

#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/link/bridge.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"

/* A bridge that comes back has reset its devices, so a run is never resumed. */
typedef enum { CONNECTION_CALLING, CONNECTION_JOINED, CONNECTION_OVER } ConnectionState;

struct BridgeConnection {
    const Bench *bench;
    Bridge *local; /* NULL if the bridge stands alone */
    ZSocket remote;
    void *socket; /* on which reports arrive */
    int descriptor;
    uint16_t *ignored; /* by wire: outputs that arrive while closing */
    uint64_t fingerprint;
    ConnectionState state;
    int64_t heard_us;
    Reason trouble;
};

static bool attach(BridgeConnection *self, uint32_t wire_count, Reason *why) {
    const ZmqAddress *address = &self->bench->bridge;
    if (address->endpoint[0] == '\0') {
        self->state = CONNECTION_JOINED;
        self->local = bridge_start(self->bench, wire_count, why);
        self->socket = self->local != NULL ? bridge_reports(self->local) : NULL;
    } else if (zsocket_open(&self->remote, ZMQ_DEALER, address, false, why)) {
        self->socket = self->remote.socket;
        self->fingerprint = message_fingerprint(self->bench);
        reason_set(&self->trouble,
                   "no answer from the bridge at %s; is `railhil bridge` running%s?",
                   address->endpoint, address->server_key[0] != '\0' ? ", with these keys" : "");
    }
    return self->socket != NULL;
}

BridgeConnection *bridge_connection_open(const Bench *bench, uint32_t wire_count, Reason *why) {
    BridgeConnection *self = calloc(1, sizeof *self);
    reason_set(why, "out of memory");
    if (self == NULL) {
        return NULL;
    }
    *self = (BridgeConnection){.bench = bench, .ignored = calloc(wire_count, sizeof(uint16_t))};
    if (self->ignored == NULL || !attach(self, wire_count, why)) {
        free(self->ignored);
        free(self);
        return NULL;
    }
    self->descriptor = zsocket_descriptor(self->socket);
    return self;
}

/* The devices at one endpoint are made safe in turn, after the exchange that is under way. */
static int64_t longest_stop_us(const Bench *bench) {
    int64_t longest_us = 0;
    for (uint32_t a = 0; a < bench->device_count; a++) {
        int64_t span_us = 0;
        for (uint32_t b = 0; b < bench->device_count; b++) {
            if (bench_same_endpoint(&bench->devices[a], &bench->devices[b])) {
                span_us += 4 * bench->devices[b].timeout_us;
            }
        }
        longest_us = later_of(span_us, longest_us);
    }
    return longest_us;
}

static bool say_goodbye(BridgeConnection *self, Reason *why) {
    BridgeMessage message = {.kind = MESSAGE_BYE};
    const bool sent = message_send(&message, self->bench, NULL, self->socket);
    if (self->state == CONNECTION_CALLING) {
        return true;
    }
    const int64_t deadline_us = monotonic_us() + SILENCE_LIMIT_US + longest_stop_us(self->bench);
    while (sent && self->state == CONNECTION_JOINED && monotonic_us() < deadline_us &&
           zsocket_await(self->socket, deadline_us, -1)) {
        if (message_receive(&message, self->bench, self->ignored, self->socket) &&
            message.kind == MESSAGE_CLOSED) {
            return message.reason.text[0] == '\0' ||
                   reason_set(why, "the bridge says: %s", message.reason.text);
        }
    }
    return reason_set(why, "the bridge at %s has not confirmed the devices' safe values",
                      self->bench->bridge.endpoint);
}

bool bridge_connection_close(BridgeConnection *self, Reason *why) {
    if (self == NULL) {
        return true;
    }
    const bool safe = self->local != NULL ? bridge_stop(self->local, why) : say_goodbye(self, why);
    zsocket_close(&self->remote);
    free(self->ignored);
    free(self);
    return safe;
}

bool bridge_connection_order(BridgeConnection *self, const BridgeMessage *order,
                             const uint16_t *values) {
    if (self->local != NULL) {
        return bridge_order(self->local, order, values);
    }
    if (self->state == CONNECTION_JOINED) {
        message_send(order, self->bench, values, self->socket);
    }
    return false;
}

static void note_trouble(BridgeConnection *self, const char *what) {
    reason_set(&self->trouble, "the bridge at %s %s", self->bench->bridge.endpoint, what);
    self->state = self->state == CONNECTION_CALLING ? CONNECTION_CALLING : CONNECTION_OVER;
}

bool bridge_connection_receive(BridgeConnection *self, BridgeMessage *report, uint16_t *values) {
    while (message_receive(report, self->bench,
                           self->state == CONNECTION_JOINED ? values : self->ignored,
                           self->socket)) {
        self->heard_us = monotonic_us();
        if (self->state == CONNECTION_OVER) {
            continue;
        }
        if (report->kind == MESSAGE_WELCOME) {
            self->state = CONNECTION_JOINED;
        } else if (report->kind == MESSAGE_CLOSED) {
            note_trouble(self, report->reason.text);
        } else if (report->kind != MESSAGE_REPORT) {
            note_trouble(self, "speaks another version of the protocol");
        } else if (self->state == CONNECTION_JOINED) {
            return true;
        }
    }
    return false;
}

void bridge_connection_keep_alive(BridgeConnection *self, int64_t now_us) {
    if (self->local != NULL || self->state == CONNECTION_OVER) {
        return;
    }
    const bool joined = self->state == CONNECTION_JOINED;
    if (joined && now_us - self->heard_us > SILENCE_LIMIT_US) {
        note_trouble(self, "has gone silent");
        return;
    }
    const BridgeMessage hello = {.kind = MESSAGE_HELLO, .hello = {self->fingerprint, joined}};
    message_send(&hello, self->bench, NULL, self->socket);
}

const char *bridge_connection_trouble(const BridgeConnection *self) {
    return self->state == CONNECTION_JOINED ? NULL : self->trouble.text;
}

int bridge_connection_descriptor(const BridgeConnection *self) {
    return self->descriptor;
}
