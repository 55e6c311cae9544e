/* A link on which the devices poll railhil. A device is heard when it reads its inputs: one that
 * only goes on writing is not following the railway. */
#include <stdlib.h>

#include "bridge/bench/transport.h"
#include "bridge/link/link.h"
#include "bridge/modbus/handshake.h"
#include "bridge/modbus/server.h"
#include "sim/base/monotonic.h"

/* After an injected outage a device first has to time out and reconnect, at a pace of its own. */
#define RECOVERY_US (5 * SECOND_US)

typedef struct {
    Handshake *handshake;
    bool has_inputs;
    bool recovering;      /* it has not polled since it was cut */
    int64_t polled_us;    /* 0 if never */
    int64_t due_us;       /* it must poll before this */
    uint64_t connection;  /* of its last poll */
    int64_t connected_us; /* its first poll on that one */
} PollingDevice;

typedef struct {
    Link *link;
    ModbusServer *server;
    uint16_t *written; /* by wire: outputs as they stand in the tables */
    PollingDevice members[];
} ServerLink;

static bool is_poll(const ServerLink *self, uint32_t member, const ModbusRequest *request) {
    return !self->members[member].has_inputs ||
           (request->read.count > 0 &&
            pointmap_touches(endpoint_group_device(&self->link->group, member), FLOW_INPUTS,
                             request->read));
}

/* Once the link is stopping, the safe values count as one more step. */
static uint64_t offered_step(const ServerLink *self, uint32_t member) {
    return tracker_step(&self->link->members[member].tracker) + (self->link->stopping ? 1 : 0);
}

static uint64_t delivered_step(const ServerLink *self, uint32_t member, int64_t now_us) {
    const PollingDevice *polling = &self->members[member];
    return polling->has_inputs ? handshake_delivered(polling->handshake, now_us)
                               : offered_step(self, member);
}

/* A device that used to keep its connection, and comes back on another, may have restarted. */
static void follow_connection(ServerLink *self, uint32_t member, uint64_t connection,
                              int64_t now_us) {
    PollingDevice *polling = &self->members[member];
    DeviceTracker *tracker = &self->link->members[member].tracker;
    if (connection == polling->connection) {
        return;
    }
    const bool was_kept = polling->polled_us - polling->connected_us > tracker->device->period_us;
    if (was_kept && !polling->recovering &&
        !server_is_connected(self->server, polling->connection)) {
        tracker_failed(tracker, "its connection broke", false, now_us);
    }
    polling->connection = connection;
    polling->connected_us = now_us;
}

static void before_request(void *owner, uint32_t member, const ModbusRequest *request) {
    ServerLink *self = owner;
    PollingDevice *polling = &self->members[member];
    DeviceTracker *tracker = &self->link->members[member].tracker;
    const int64_t now_us = monotonic_us();
    if (!is_poll(self, member, request)) {
        return;
    }
    follow_connection(self, member, request->connection, now_us);
    if (polling->recovering) {
        handshake_excuse(polling->handshake, now_us - polling->polled_us);
        tracker->excused_us = now_us;
    }
    const int64_t last_cycle_us = handshake_cycle_us(polling->handshake, now_us);
    server_supply(self->server, member,
                  handshake_offer(polling->handshake, self->link->values,
                                  offered_step(self, member), request->read, now_us));
    if (last_cycle_us < now_us && handshake_cycle_us(polling->handshake, now_us) == now_us) {
        const int64_t periods = (now_us - last_cycle_us) / tracker->device->period_us;
        tracker_sample(tracker, now_us - last_cycle_us, periods > 1 ? periods - 1 : 0);
    }
    polling->recovering = false;
    polling->polled_us = now_us;
    polling->due_us = now_us + tracker->device->timeout_us;
    tracker_delivered(tracker, delivered_step(self, member, now_us), now_us);
}

static void after_request(void *owner, uint32_t member, const ModbusRequest *request) {
    ServerLink *self = owner;
    PollingDevice *polling = &self->members[member];
    DeviceTracker *tracker = &self->link->members[member].tracker;
    const int64_t now_us = monotonic_us();
    server_collect(self->server, member, self->written);
    const bool complete = handshake_accept(polling->handshake, self->written, request->write,
                                           self->link->values, now_us);
    if (polling->recovering || now_us - polling->polled_us > tracker->device->timeout_us) {
        return;
    }
    /* A device that writes only on change shows by polling on that it had nothing to say. */
    const int64_t lag_us = tracker->device->period_us * (request->write.count > 0 ? 1 : 2);
    tracker_heard(tracker, self->link->values, complete ? now_us - lag_us : 0, now_us);
    link_report(self->link, member, now_us);
}

static void close_link(void *state) {
    ServerLink *self = state;
    if (self == NULL) {
        return;
    }
    for (uint32_t member = 0; member < self->link->group.count; member++) {
        handshake_destroy(self->members[member].handshake);
    }
    server_destroy(self->server);
    free(self->written);
    free(self);
}

static bool prepare(ServerLink *self) {
    const Link *link = self->link;
    self->written = calloc(link->wire_count, sizeof(uint16_t));
    bool made = self->written != NULL;
    for (uint32_t member = 0; made && member < link->group.count; member++) {
        const BenchDevice *device = endpoint_group_device(&link->group, member);
        PollingDevice *polling = &self->members[member];
        for (uint32_t i = 0; i < device->point_count; i++) {
            polling->has_inputs |= device->points[i].flow == FLOW_INPUTS;
        }
        polling->handshake = handshake_new(device, link->wire_count);
        made = polling->handshake != NULL;
    }
    return made;
}

static void *open_link(Link *link, Reason *why) {
    ServerLink *self = calloc(1, sizeof *self + link->group.count * sizeof(PollingDevice));
    reason_set(why, "out of memory");
    if (self == NULL) {
        return NULL;
    }
    self->link = link;
    const ServerHooks hooks = {self, before_request, after_request};
    if (!prepare(self) ||
        (self->server = server_new(&link->group, FLOW_INPUTS, hooks, why)) == NULL) {
        close_link(self);
        return NULL;
    }
    return self;
}

static void note_silence(ServerLink *self, uint32_t member, int64_t now_us) {
    DeviceTracker *tracker = &self->link->members[member].tracker;
    const char *complaint = server_complaint(self->server);
    Reason reason;
    if (self->members[member].polled_us == 0) {
        char endpoint[REASON_SIZE];
        reason_set(&reason, "it has not read its inputs from %s, unit %u",
                   bench_endpoint_text(tracker->device, endpoint, sizeof endpoint),
                   tracker->device->unit);
    } else {
        reason_set(&reason, "timeout: it has not read its inputs for %g ms",
                   (double)tracker->device->timeout_us / MILLISECOND_US);
    }
    if (complaint[0] != '\0') {
        reason_set(&reason, "%s; %s", reason.text, complaint);
    }
    tracker_failed(tracker, reason.text, true, now_us);
    self->members[member].due_us = now_us + KEEP_ALIVE_US;
    link_report(self->link, member, now_us);
}

static void turn(void *state) {
    ServerLink *self = state;
    const Link *link = self->link;
    int64_t now_us = monotonic_us();
    int64_t deadline_us = now_us + KEEP_ALIVE_US;
    for (uint32_t member = 0; member < link->group.count; member++) {
        const DeviceTracker *tracker = &link->members[member].tracker;
        PollingDevice *polling = &self->members[member];
        server_mute(self->server, member, tracker->order.cut);
        if (tracker->order.cut) {
            polling->recovering = true;
            polling->due_us = now_us + tracker->device->timeout_us + RECOVERY_US;
        }
        deadline_us = earlier_of(deadline_us, polling->due_us);
    }
    server_serve(self->server, deadline_us, link_descriptor(link));
    now_us = monotonic_us();
    for (uint32_t member = 0; member < link->group.count; member++) {
        if (now_us >= self->members[member].due_us) {
            note_silence(self, member, now_us);
        }
    }
}

static bool has_safe_values(const ServerLink *self, uint32_t member) {
    return !self->link->members[member].tracker.was_driven ||
           delivered_step(self, member, monotonic_us()) == offered_step(self, member);
}

/* Values cannot be pushed, so the server stays until each device has come for them. */
static void make_safe(void *state) {
    ServerLink *self = state;
    Link *link = self->link;
    const int64_t start_us = monotonic_us();
    for (uint32_t wire = 0; wire < link->wire_count; wire++) {
        link->values[wire] = 0;
    }
    for (uint32_t member = 0; member < link->group.count; member++) {
        server_mute(self->server, member, false);
    }
    for (uint32_t member = 0; member < link->group.count; member++) {
        const int64_t deadline_us =
            start_us + 2 * endpoint_group_device(&link->group, member)->timeout_us;
        while (!has_safe_values(self, member) && monotonic_us() < deadline_us) {
            server_serve(self->server, deadline_us, -1);
        }
        if (!has_safe_values(self, member)) {
            link_note_unsafe(link, member, "it did not poll again");
        }
    }
}

const LinkRole LINK_SERVER = {open_link, turn, make_safe, close_link};
