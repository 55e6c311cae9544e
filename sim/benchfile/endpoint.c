#include "sim/benchfile/endpoint.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "bridge/bench/transport.h"
#include "sim/base/phrase.h"
#include "sim/base/reason.h"

#define DIGITS "0123456789"

/* Rewrites a numeric address in its one canonical form. False if it is not one. */
static bool canonical_address(const char *text, char *address, size_t size) {
    const int family = strchr(text, ':') != NULL ? AF_INET6 : AF_INET;
    struct in6_addr bytes;
    return inet_pton(family, text, &bytes) == 1 &&
           inet_ntop(family, &bytes, address, (socklen_t)size) != NULL;
}

/* Makes two spellings of one host compare equal. False if it is neither an address nor a name. */
static bool canonical_host(char host[BENCH_HOST_SIZE]) {
    if (canonical_address(strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host, host,
                          BENCH_HOST_SIZE)) {
        return true;
    }
    for (char *at = host; *at != '\0'; at++) {
        if (!isalnum((unsigned char)*at) && strchr(".-_", *at) == NULL) {
            return false;
        }
        *at = (char)tolower((unsigned char)*at);
    }
    /* A resolver would read "192.168.001.010" as octal. */
    return host[strspn(host, DIGITS ".")] != '\0';
}

static bool is_loopback(const char *host) {
    struct in_addr bytes;
    return strcmp(host, "::1") == 0 ||
           (inet_pton(AF_INET, host, &bytes) == 1 && ntohl(bytes.s_addr) >> 24 == IN_LOOPBACKNET);
}

/* "host:port", "[host]:port", or without the port if there is a default. */
static bool parse_tcp(const char *text, uint16_t default_port, TcpAddress *address) {
    const bool bracketed = text[0] == '[';
    const char *host = text + bracketed;
    const size_t length = strcspn(host, bracketed ? "]" : ":");
    if (length >= sizeof address->host || (bracketed && host[length] != ']')) {
        return false;
    }
    snprintf(address->host, sizeof address->host, "%.*s", (int)length, host);
    const char *rest = host + length + bracketed;
    unsigned long port = default_port;
    if (rest[0] != '\0') {
        const bool numeric = rest[0] == ':' && rest[1 + strspn(rest + 1, DIGITS)] == '\0';
        port = numeric ? strtoul(rest + 1, NULL, 10) : 0;
    }
    address->port = (uint16_t)port;
    return port >= 1 && port <= UINT16_MAX && canonical_host(address->host);
}

static bool read_tcp(const BenchReader *reader, const Node *value, BenchDevice *device) {
    return parse_tcp(value->text, transport_of(device)->default_port, &device->tcp) ||
           diagnostic_fail(reader->diagnostic, value->place,
                           "'%.80s' is not a host and a port from 1 to 65535; write it like "
                           "192.168.0.10:502, plc1.lab:502 or \"[::1]:502\"",
                           value->text);
}

typedef struct {
    SerialLine line;
    const Node *port;
    const Node *baud;
} SerialKeys;

/* libmodbus silently takes any other rate for 9600. */
static const char *const BAUDS[] = {"110",    "300",    "600",    "1200",   "2400",    "4800",
                                    "9600",   "19200",  "38400",  "57600",  "115200",  "230400",
                                    "460800", "500000", "576000", "921600", "1000000", NULL};

const Field SERIAL_FIELDS[] = {
    {"port", FIELD_SCALAR, offsetof(SerialKeys, port), .required = true},
    {"baud", FIELD_SCALAR, offsetof(SerialKeys, baud), .choices = BAUDS},
    {"parity", FIELD_CHOICE, offsetof(SerialKeys, line.parity), .choices = PARITY_NAMES},
    {"stop_bits", FIELD_INTEGER, offsetof(SerialKeys, line.stop_bits), .min = 1, .max = 2},
    {"echo", FIELD_FLAG, offsetof(SerialKeys, line.echo), .required = false},
    {0},
};

static bool read_serial(const BenchReader *reader, const Node *map, SerialLine *line) {
    SerialKeys keys = {.line = *line};
    uint32_t index = 0;
    if (!fields_read(map, SERIAL_FIELDS, "'rtu'", &keys, reader->diagnostic)) {
        return false;
    }
    if (keys.baud != NULL) {
        if (!diagnostic_choose(reader->diagnostic, keys.baud->place, "baud rate", keys.baud->text,
                               BAUDS, &index)) {
            return false;
        }
        keys.line.baud = (uint32_t)strtoul(BAUDS[index], NULL, 10);
    }
    *line = keys.line;
    return bench_reader_path(reader, keys.port, line->port);
}

bool endpoint_check_zmq(const char *text, bool encrypted, const char *how, Place place,
                        Diagnostic *diagnostic) {
    if (strncmp(text, "ipc://", 6) == 0 && text[6] != '\0') {
        return true;
    }
    const bool is_tcp = strncmp(text, "tcp://", 6) == 0;
    char spelled[BENCH_PATH_SIZE] = "";
    if (is_tcp) {
        const bool any = text[6] == '*';
        snprintf(spelled, sizeof spelled, "%s%s", any ? "0.0.0.0" : "", text + 6 + any);
    }
    TcpAddress address;
    if (!parse_tcp(spelled, 0, &address)) {
        return diagnostic_fail(diagnostic, place,
                               "'%.80s' is not a ZeroMQ endpoint; write it like "
                               "tcp://127.0.0.1:5555 or ipc:///run/railhil/plc1",
                               text);
    }
    return encrypted || is_loopback(address.host) ||
           diagnostic_fail(diagnostic, place,
                           "%.80s is beyond loopback, where ZeroMQ needs CURVE keys; make two with "
                           "'railhil keygen', and %s",
                           text, how);
}

typedef struct {
    const Node *endpoint;
    const Node *server_key;
    const Node *client_key;
} ZmqKeys;

const Field ZMQ_FIELDS[] = {
    {"endpoint", FIELD_SCALAR, offsetof(ZmqKeys, endpoint), .required = true},
    {"server_key", FIELD_SCALAR, offsetof(ZmqKeys, server_key), .required = false},
    {"client_key", FIELD_SCALAR, offsetof(ZmqKeys, client_key), .required = false},
    {0},
};

bool endpoint_read_zmq(const BenchReader *reader, const Node *value, ZmqAddress *address) {
    ZmqKeys keys = {.endpoint = value};
    if (value->kind != NODE_SCALAR &&
        !fields_read(value, ZMQ_FIELDS, "a ZeroMQ endpoint", &keys, reader->diagnostic)) {
        return false;
    }
    if ((keys.server_key == NULL) != (keys.client_key == NULL)) {
        return diagnostic_fail(reader->diagnostic, value->place,
                               "CURVE needs both 'server_key' and 'client_key'");
    }
    if (snprintf(address->endpoint, BENCH_PATH_SIZE, "%s", keys.endpoint->text) >=
        BENCH_PATH_SIZE) {
        return diagnostic_fail(reader->diagnostic, keys.endpoint->place,
                               "the endpoint is longer than %d bytes", BENCH_PATH_SIZE - 1);
    }
    const bool encrypted = keys.server_key != NULL;
    return endpoint_check_zmq(keys.endpoint->text, encrypted,
                              "write {endpoint: ..., server_key: ..., client_key: ...}",
                              keys.endpoint->place, reader->diagnostic) &&
           (!encrypted || (bench_reader_path(reader, keys.server_key, address->server_key) &&
                           bench_reader_path(reader, keys.client_key, address->client_key)));
}

static bool read_peers(const BenchReader *reader, const Node *list, BenchDevice *device) {
    if (list->count > BENCH_MAX_PEERS) {
        return diagnostic_fail(reader->diagnostic, list->place, "at most %d peers can be allowed",
                               BENCH_MAX_PEERS);
    }
    for (uint32_t i = 0; i < list->count; i++) {
        const Node *peer = list->items[i];
        if (peer->kind != NODE_SCALAR ||
            !canonical_address(peer->text, device->allowed_peers[i], BENCH_PEER_SIZE)) {
            return diagnostic_fail(reader->diagnostic, peer->place,
                                   "a peer is one numeric address, such as 192.168.0.10");
        }
    }
    device->allowed_peer_count = list->count;
    return true;
}

static bool read_socket(const BenchReader *reader, const Node *device_node, const Node *value,
                        BenchDevice *device) {
    const Node *peers = node_get(device_node, "allowed_peers");
    if (!read_tcp(reader, value, device) || (peers != NULL && !read_peers(reader, peers, device))) {
        return false;
    }
    return device->role == ROLE_CLIENT || device->allowed_peer_count > 0 ||
           is_loopback(device->tcp.host) ||
           diagnostic_fail(reader->diagnostic, value->place,
                           "listening on %s is beyond loopback, and Modbus lets anyone write; name "
                           "the device's address, as in 'allowed_peers: [192.168.0.10]'",
                           device->tcp.host);
}

static bool fail_without_link(const BenchReader *reader, const Node *device_node,
                              const char *name) {
    char keys[REASON_SIZE];
    Phrase out = phrase_in(keys, sizeof keys);
    for (TransportKind kind = 0; kind < TRANSPORT_COUNT; kind++) {
        phrase_add_separator(&out, kind, TRANSPORT_COUNT, " or ");
        phrase_add(&out, "'%s'", TRANSPORTS[kind].key);
    }
    return diagnostic_fail(reader->diagnostic, device_node->place, "device '%s' needs a link: %s",
                           name, keys);
}

bool endpoint_read(const BenchReader *reader, const Node *device_node, BenchDevice *device) {
    const Node *value = NULL;
    for (TransportKind kind = 0; kind < TRANSPORT_COUNT; kind++) {
        const Node *found = node_get(device_node, TRANSPORTS[kind].key);
        if (found != NULL && value != NULL) {
            return diagnostic_fail(reader->diagnostic, found->place,
                                   "a device has one link, but this one has '%s' and '%s'",
                                   transport_of(device)->key, TRANSPORTS[kind].key);
        }
        if (found != NULL) {
            value = found;
            device->transport = kind;
        }
    }
    if (value == NULL) {
        return fail_without_link(reader, device_node, device->name);
    }
    /* With no default, so that the compiler asks for the case of a new kind of address. */
    switch (transport_of(device)->address) {
    case ADDRESS_TCP:
        return read_socket(reader, device_node, value, device);
    case ADDRESS_SERIAL:
        return read_serial(reader, value, &device->serial);
    case ADDRESS_ZMQ:
        return endpoint_read_zmq(reader, value, &device->zmq);
    }
    return false;
}
