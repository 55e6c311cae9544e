#include "bridge/modbus/server.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/modbus/channel.h"
#include "bridge/os/net.h"
#include "sim/base/monotonic.h"

/* RTU bytes this old belong to no frame. Far above 3.5 characters, since USB adapters, gateways
 * and schedulers all hold bytes back. */
#define RTU_STALE_US (250 * MILLISECOND_US)
#define HOUSEKEEPING_US (100 * MILLISECOND_US)

typedef struct {
    ModbusChannel channel;
    uint8_t bytes[2 * FRAME_MAX];
    size_t size;
    size_t echo_due;   /* bytes of our own reply that have yet to come back */
    int64_t heard_us;  /* the last byte */
    int64_t useful_us; /* the last whole request, or when it connected */
    bool proven;       /* it has sent a whole request */
    uint64_t number;   /* from 1; 0 on a serial line, and once it is closed */
} Connection;

struct ModbusServer {
    const EndpointGroup *group;
    const BenchDevice *first; /* has the endpoint's settings */
    Flow supplied;
    ServerHooks hooks;
    int listener; /* -1 on a serial line, which is connections[0] */
    Reason complaint;
    bool units[UNIT_COUNT];
    ModbusImage *images[UNIT_COUNT];
    Connection connections[SERVER_MAX_CONNECTIONS];
    uint64_t admitted; /* connections so far */
    bool muted[];
};

static bool make_images(ModbusServer *self) {
    for (uint32_t member = 0; member < self->group->count; member++) {
        const BenchDevice *device = endpoint_group_device(self->group, member);
        if (!self->units[device->unit]) {
            self->units[device->unit] = true;
            self->images[device->unit] = calloc(1, sizeof(ModbusImage));
        }
        if (self->images[device->unit] == NULL) {
            return false;
        }
        pointmap_encode_safe(device, FLOW_INPUTS, self->images[device->unit]);
        pointmap_encode_safe(device, FLOW_OUTPUTS, self->images[device->unit]);
    }
    return true;
}

static void close_connection(Connection *connection) {
    channel_close(&connection->channel);
    *connection = (Connection){0};
}

/* Opens the serial port if it is closed, and closes sockets that have been silent for too long. */
static void keep_house(ModbusServer *self, int64_t now_us) {
    if (self->listener < 0) {
        ModbusChannel *line = &self->connections[0].channel;
        if (!channel_is_open(line) &&
            channel_open_serial(line, &self->first->serial, &self->complaint)) {
            self->complaint = (Reason){0};
        }
        return;
    }
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        Connection *connection = &self->connections[i];
        if (channel_is_open(&connection->channel) &&
            now_us - connection->useful_us > self->first->idle_timeout_us) {
            close_connection(connection);
        }
    }
}

ModbusServer *server_new(const EndpointGroup *group, Flow supplied, ServerHooks hooks,
                         Reason *why) {
    ModbusServer *self = calloc(1, sizeof *self + group->count * sizeof(bool));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->group = group;
    self->first = endpoint_group_device(group, 0);
    self->supplied = supplied;
    self->hooks = hooks;
    self->listener = -1;
    bool made = make_images(self) || reason_set(why, "out of memory");
    if (made && transport_of(self->first)->address == ADDRESS_TCP) {
        char endpoint[REASON_SIZE];
        self->listener = net_listen(&self->first->tcp, why);
        made = self->listener >= 0 ||
               reason_set(why, "%s: cannot listen on %s: %s", self->first->name,
                          bench_endpoint_text(self->first, endpoint, sizeof endpoint), why->text);
    }
    if (!made) {
        server_destroy(self);
        return NULL;
    }
    keep_house(self, monotonic_us());
    return self;
}

void server_destroy(ModbusServer *self) {
    if (self == NULL) {
        return;
    }
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        close_connection(&self->connections[i]);
    }
    for (size_t unit = 0; unit < UNIT_COUNT; unit++) {
        free(self->images[unit]);
    }
    if (self->listener >= 0) {
        close(self->listener);
    }
    free(self);
}

uint16_t server_port(const ModbusServer *self) {
    return self->listener < 0 ? 0 : net_port(self->listener);
}

void server_supply(ModbusServer *self, uint32_t member, const uint16_t *values) {
    const BenchDevice *device = endpoint_group_device(self->group, member);
    pointmap_encode(device, self->supplied, values, self->images[device->unit]);
}

void server_collect(const ModbusServer *self, uint32_t member, uint16_t *values) {
    const BenchDevice *device = endpoint_group_device(self->group, member);
    pointmap_decode(device, flow_opposite(self->supplied), self->images[device->unit], values);
}

void server_mute(ModbusServer *self, uint32_t member, bool muted) {
    self->muted[member] = muted;
}

const char *server_complaint(const ModbusServer *self) {
    return self->complaint.text;
}

static bool touches(const BenchDevice *device, Flow flow, ModbusSpan span) {
    return span.count > 0 && pointmap_touches(device, flow, span);
}

static bool reads_from(const BenchDevice *device, const ModbusRequest *request) {
    return touches(device, FLOW_INPUTS, request->read) ||
           touches(device, FLOW_OUTPUTS, request->read);
}

static bool concerns(const ModbusServer *self, uint32_t member, const ModbusRequest *request) {
    const BenchDevice *device = endpoint_group_device(self->group, member);
    return device->unit == request->unit &&
           (reads_from(device, request) ||
            touches(device, flow_opposite(self->supplied), request->write));
}

/* The exception that a request deserves, or 0. */
static uint8_t judge(ModbusServer *self, const ModbusRequest *request) {
    if (!self->units[request->unit]) {
        reason_set(&self->complaint, "a peer asked for unit %u", request->unit);
        return MODBUS_EXCEPTION_GATEWAY_TARGET;
    }
    if (request->exception != 0) {
        reason_set(&self->complaint, "a request with function %u got exception %u",
                   request->function, request->exception);
        return request->exception;
    }
    bool readable = request->read.count == 0;
    bool writable = request->write.count == 0;
    bool overwrites = false;
    for (uint32_t member = 0; member < self->group->count; member++) {
        const BenchDevice *device = endpoint_group_device(self->group, member);
        if (device->unit == request->unit) {
            readable = readable || reads_from(device, request);
            writable = writable || touches(device, flow_opposite(self->supplied), request->write);
            overwrites = overwrites || touches(device, self->supplied, request->write);
        }
    }
    if (readable && writable && !overwrites) {
        return 0;
    }
    const ModbusSpan span = readable ? request->write : request->read;
    reason_set(&self->complaint, "a peer tried to %s %s %u to %d, where %s",
               readable ? "write" : "read", TABLE_NAMES[span.table], span.address,
               span.address + span.count - 1,
               readable && overwrites ? "it may only read" : "nothing is mapped");
    return MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS;
}

static void call_hook(ModbusServer *self, void (*hook)(void *, uint32_t, const ModbusRequest *),
                      const ModbusRequest *request) {
    for (uint32_t member = 0; hook != NULL && member < self->group->count; member++) {
        if (concerns(self, member, request)) {
            hook(self->hooks.owner, member, request);
        }
    }
}

static int reply_from_tables(ModbusServer *self, const ModbusChannel *channel, const uint8_t *frame,
                             size_t size, const ModbusRequest *request) {
    ModbusImage *image = self->images[request->unit];
    modbus_mapping_t tables = {.nb_bits = TABLE_SIZE,
                               .nb_input_bits = TABLE_SIZE,
                               .nb_input_registers = TABLE_SIZE,
                               .nb_registers = TABLE_SIZE,
                               .tab_bits = image->coil,
                               .tab_input_bits = image->discrete,
                               .tab_input_registers = image->input,
                               .tab_registers = image->holding};
    call_hook(self, self->hooks.before, request);
    const int sent = modbus_reply(channel->context, frame, (int)size, &tables);
    call_hook(self, self->hooks.after, request);
    return sent;
}

/* False if the peer does not take the reply. */
static bool answer(ModbusServer *self, Connection *connection, const uint8_t *frame, size_t size) {
    const ModbusChannel *channel = &connection->channel;
    ModbusRequest request = frame_request(frame, size, channel->rtu);
    request.connection = connection->number;
    if (!self->units[request.unit] && (request.unit == 0 || request.unit == MODBUS_TCP_SLAVE)) {
        request.unit = self->first->unit;
    }
    for (uint32_t member = 0; member < self->group->count; member++) {
        if (self->muted[member] && concerns(self, member, &request)) {
            return true;
        }
    }
    if (channel->serial) {
        monotonic_poll(NULL, 0, connection->heard_us + channel->gap_us);
    }
    const uint8_t exception = judge(self, &request);
    const int sent = exception != 0 ? modbus_reply_exception(channel->context, frame, exception)
                                    : reply_from_tables(self, channel, frame, size, &request);
    connection->echo_due += channel->echo && sent > 0 ? (size_t)sent : 0;
    return sent > 0;
}

static void discard(Connection *connection, size_t count) {
    connection->size -= count;
    memmove(connection->bytes, connection->bytes + count, connection->size);
}

/* Keeps of a bus's other traffic only what could still be the start of a request. */
static void trim_rtu(ModbusServer *self, Connection *connection) {
    if (frame_crc_ok(connection->bytes, connection->size) && !self->units[connection->bytes[0]]) {
        reason_set(&self->complaint, "there is traffic for unit %u", connection->bytes[0]);
        connection->size = 0;
    } else if (connection->size > FRAME_MAX) {
        discard(connection, connection->size - FRAME_MAX);
    }
}

/* Answers the whole requests in the buffer. False if the connection should close. */
static bool answer_all(ModbusServer *self, Connection *connection) {
    for (;;) {
        FrameExtent found = {0};
        const bool rtu = connection->channel.rtu;
        const FrameStatus framed =
            rtu ? frame_find_rtu(connection->bytes, connection->size, self->units, &found)
                : frame_find_mbap(connection->bytes, connection->size, &found);
        if (framed == FRAME_BROKEN) {
            return reason_set(&self->complaint, "a peer sent something that is not Modbus TCP");
        }
        if (framed == FRAME_PARTIAL) {
            if (rtu) {
                trim_rtu(self, connection);
            }
            return true;
        }
        connection->useful_us = connection->heard_us;
        connection->proven = true;
        if (!answer(self, connection, connection->bytes + found.start, found.size)) {
            return false;
        }
        discard(connection, found.start + found.size);
    }
}

/* One read for each turn, so that a peer that floods cannot keep the others waiting. */
static bool hear(ModbusServer *self, Connection *connection) {
    const int64_t now_us = monotonic_us();
    if (connection->channel.rtu && now_us - connection->heard_us > RTU_STALE_US) {
        connection->size = 0;
    }
    connection->heard_us = now_us;
    uint8_t *fresh = connection->bytes + connection->size;
    const int count =
        channel_read(&connection->channel, fresh, sizeof connection->bytes - connection->size);
    if (count < 0) {
        return false;
    }
    const size_t echo = connection->echo_due < (size_t)count ? connection->echo_due : (size_t)count;
    memmove(fresh, fresh + echo, (size_t)count - echo);
    connection->echo_due -= echo;
    connection->size += (size_t)count - echo;
    return answer_all(self, connection);
}

static bool is_allowed(const ModbusServer *self, const char *peer) {
    bool listed = false;
    for (uint32_t member = 0; member < self->group->count; member++) {
        const BenchDevice *device = endpoint_group_device(self->group, member);
        for (uint32_t i = 0; i < device->allowed_peer_count; i++) {
            if (net_same_host(peer, device->allowed_peers[i])) {
                return true;
            }
            listed = true;
        }
    }
    return !listed;
}

/* A free place; else the longest silent, sparing if possible those that have made a request. */
static Connection *make_room(ModbusServer *self) {
    Connection *worst = &self->connections[0];
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        Connection *other = &self->connections[i];
        if (other->proven == worst->proven ? other->useful_us < worst->useful_us : worst->proven) {
            worst = other;
        }
    }
    close_connection(worst);
    return worst;
}

static void admit(ModbusServer *self) {
    char peer[BENCH_PEER_SIZE];
    const int descriptor = net_accept(self->listener, peer);
    if (descriptor < 0) {
        return;
    }
    if (!is_allowed(self, peer)) {
        reason_set(&self->complaint, "%s connected, but is not an allowed peer", peer);
        close(descriptor);
        return;
    }
    Connection *connection = make_room(self);
    if (channel_adopt(&connection->channel, descriptor, transport_of(self->first)->rtu_frames,
                      &self->complaint)) {
        connection->useful_us = monotonic_us();
        connection->number = ++self->admitted;
    }
}

bool server_is_connected(const ModbusServer *self, uint64_t connection) {
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        if (self->connections[i].number == connection) {
            return true;
        }
    }
    return false;
}

bool server_serve(ModbusServer *self, int64_t deadline_us, int descriptor) {
    enum { CALLERS = SERVER_MAX_CONNECTIONS, OWNERS };
    const int64_t now_us = monotonic_us();
    keep_house(self, now_us);
    struct pollfd watched[] = {[CALLERS] = {.fd = self->listener, .events = POLLIN},
                               [OWNERS] = {.fd = descriptor, .events = POLLIN}};
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        const ModbusChannel *channel = &self->connections[i].channel;
        watched[i] =
            (struct pollfd){channel_is_open(channel) ? channel->descriptor : -1, POLLIN, 0};
    }
    monotonic_poll(watched, COUNT_OF(watched), earlier_of(deadline_us, now_us + HOUSEKEEPING_US));
    for (size_t i = 0; i < SERVER_MAX_CONNECTIONS; i++) {
        if (watched[i].revents != 0 && !hear(self, &self->connections[i])) {
            close_connection(&self->connections[i]);
        }
    }
    if (watched[CALLERS].revents != 0) {
        admit(self);
    }
    return watched[OWNERS].revents != 0;
}
