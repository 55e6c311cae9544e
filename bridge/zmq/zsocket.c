#include "bridge/zmq/zsocket.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "bridge/bench/endpoint_group.h"
#include "sim/base/monotonic.h"
#include "sim/base/thread.h"

/* libzmq hands a frame to another thread through queues that ThreadSanitizer cannot see into. So
 * it is told to leave the library and its cipher alone, and is shown each frame's handover. */
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#define HAND_OVER(frame) __tsan_release(zmq_msg_data(frame))
#define TAKE_OVER(frame) __tsan_acquire(zmq_msg_data(frame))

const char *__tsan_default_suppressions(void);
const char *__tsan_default_suppressions(void) {
    return "called_from_lib:libzmq.so\ncalled_from_lib:libsodium.so\n";
}
#else
#define HAND_OVER(frame) (void)(frame)
#define TAKE_OVER(frame) (void)(frame)
#endif

#define IPC_PREFIX "ipc://"

enum { LINGER_MS = 100, RECONNECT_MS = 20, FRAME_MAX_SIZE = 1 << 22 };

/* The frames of a request in the ZeroMQ Authentication Protocol (ZeroMQ RFC 27). */
enum { ZAP_REQUEST_ID = 1, ZAP_CLIENT_KEY = 6, ZAP_FRAME_COUNT };

static void set_number(void *socket, int option, int value) {
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static int get_number(void *socket, int option) {
    int value = 0;
    size_t size = sizeof value;
    while (zmq_getsockopt(socket, option, &value, &size) != 0 && errno == EINTR) {
    }
    return value;
}

/* False once the context is ending. */
static bool answer_caller(ZSocket *self) {
    struct {
        uint8_t bytes[KEY_SIZE];
        int size;
    } frames[ZAP_FRAME_COUNT] = {0};
    for (size_t i = 0; i == 0 || get_number(self->gate, ZMQ_RCVMORE); i++) {
        const size_t at = i < ZAP_FRAME_COUNT ? i : 0;
        frames[at].size = zmq_recv(self->gate, frames[at].bytes, KEY_SIZE, 0);
        if (frames[at].size < 0) {
            return false;
        }
    }
    CurveKey caller = {0};
    zmq_z85_encode(caller.text, frames[ZAP_CLIENT_KEY].bytes, KEY_SIZE);
    const bool known = strcmp(caller.text, self->admitted.text) == 0;
    zmq_send(self->gate, "1.0", 3, ZMQ_SNDMORE);
    zmq_send(self->gate, frames[ZAP_REQUEST_ID].bytes,
             (size_t)earlier_of(frames[ZAP_REQUEST_ID].size, KEY_SIZE), ZMQ_SNDMORE);
    zmq_send(self->gate, known ? "200" : "400", 3, ZMQ_SNDMORE);
    zmq_send(self->gate, "", 0, ZMQ_SNDMORE);   /* status text */
    zmq_send(self->gate, "", 0, ZMQ_SNDMORE);   /* user */
    return zmq_send(self->gate, "", 0, 0) == 0; /* metadata */
}

static void *keep_gate(void *argument) {
    ZSocket *self = argument;
    while (answer_caller(self)) {
    }
    zmq_close(self->gate);
    return NULL;
}

static bool secure_listener(ZSocket *self, const ZmqAddress *address, Reason *why) {
    CurveKey secret;
    if (!keys_read_secret(address->server_key, &secret, why) ||
        !keys_read_public(address->client_key, &self->admitted, why)) {
        return false;
    }
    self->gate = zmq_socket(self->context, ZMQ_REP);
    set_number(self->socket, ZMQ_CURVE_SERVER, 1);
    if (zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, secret.text, KEY_TEXT_SIZE) != 0 ||
        zmq_bind(self->gate, "inproc://zeromq.zap.01") != 0 ||
        !thread_start(&self->gatekeeper, keep_gate, self)) {
        reason_set(why, "cannot set up CURVE: %s", zmq_strerror(errno));
        zmq_close(self->gate);
        self->gate = NULL;
    }
    return self->gate != NULL;
}

static bool secure_caller(ZSocket *self, const ZmqAddress *address, Reason *why) {
    CurveKey secret;
    CurveKey own;
    CurveKey server;
    if (!keys_read_secret(address->client_key, &secret, why) ||
        !keys_read_public(address->server_key, &server, why)) {
        return false;
    }
    return (zmq_curve_public(own.text, secret.text) == 0 &&
            zmq_setsockopt(self->socket, ZMQ_CURVE_SERVERKEY, server.text, KEY_TEXT_SIZE) == 0 &&
            zmq_setsockopt(self->socket, ZMQ_CURVE_PUBLICKEY, own.text, KEY_TEXT_SIZE) == 0 &&
            zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, secret.text, KEY_TEXT_SIZE) == 0) ||
           reason_set(why, "cannot set up CURVE: %s", zmq_strerror(errno));
}

/* ZeroMQ lets a second listener on an ipc:// path take it from the first. */
static bool lock_path(ZSocket *self, const char *endpoint, Reason *why) {
    if (strncmp(endpoint, IPC_PREFIX, strlen(IPC_PREFIX)) != 0) {
        return true;
    }
    char path[BENCH_PATH_SIZE + sizeof ".lock"];
    snprintf(path, sizeof path, "%s.lock", endpoint + strlen(IPC_PREFIX));
    const int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    self->lock = file < 0 ? 0 : file;
    return (file >= 0 && flock(file, LOCK_EX | LOCK_NB) == 0) ||
           reason_set(why, "cannot listen on %s: %s", endpoint,
                      strerror(errno == EWOULDBLOCK ? EADDRINUSE : errno));
}

static bool attach(ZSocket *self, const ZmqAddress *address, bool listens, Reason *why) {
    const int64_t max_size = FRAME_MAX_SIZE;
    zmq_setsockopt(self->socket, ZMQ_MAXMSGSIZE, &max_size, sizeof max_size);
    set_number(self->socket, ZMQ_LINGER, LINGER_MS);
    set_number(self->socket, ZMQ_RECONNECT_IVL, RECONNECT_MS);
    /* So that nothing piles up for a peer that is not there. It also drops what a departing peer
     * sent last, which would cost a REQ socket its answer from a run that ends just after it. */
    set_number(self->socket, ZMQ_IMMEDIATE, get_number(self->socket, ZMQ_TYPE) != ZMQ_REQ);
    set_number(self->socket, ZMQ_IPV6, strchr(address->endpoint, '[') != NULL);
    if (address->server_key[0] != '\0' &&
        !(listens ? secure_listener : secure_caller)(self, address, why)) {
        return false;
    }
    if (listens && !lock_path(self, address->endpoint, why)) {
        return false;
    }
    return (listens ? zmq_bind : zmq_connect)(self->socket, address->endpoint) == 0 ||
           reason_set(why, "cannot %s %s: %s", listens ? "listen on" : "connect to",
                      address->endpoint, zmq_strerror(errno));
}

bool zsocket_open(ZSocket *self, int type, const ZmqAddress *address, bool listens, Reason *why) {
    *self = (ZSocket){.context = zmq_ctx_new()};
    self->socket = zmq_socket(self->context, type);
    if (self->socket == NULL) {
        reason_set(why, "cannot make a ZeroMQ socket: %s", zmq_strerror(errno));
    } else if (attach(self, address, listens, why)) {
        return true;
    }
    zsocket_close(self);
    return false;
}

void zsocket_endpoint(const ZSocket *self, char endpoint[BENCH_PATH_SIZE]) {
    size_t size = BENCH_PATH_SIZE;
    zmq_getsockopt(self->socket, ZMQ_LAST_ENDPOINT, endpoint, &size);
}

uint16_t zsocket_port(const ZSocket *self) {
    char endpoint[BENCH_PATH_SIZE] = "";
    zsocket_endpoint(self, endpoint);
    const bool is_tcp = strncmp(endpoint, "tcp:", 4) == 0;
    return is_tcp ? (uint16_t)strtoul(strrchr(endpoint, ':') + 1, NULL, 10) : 0;
}

void zsocket_close(ZSocket *self) {
    zmq_close(self->socket);
    zsocket_end_context(self->context);
    if (self->gate != NULL) {
        pthread_join(self->gatekeeper, NULL);
    }
    if (self->lock != 0) {
        close(self->lock);
    }
    *self = (ZSocket){0};
}

void *zsocket_inproc(void *context, int type, const char *endpoint) {
    void *socket = zmq_socket(context, type);
    if (socket == NULL) {
        return NULL;
    }
    set_number(socket, ZMQ_LINGER, 0);
    if ((type == ZMQ_PULL ? zmq_bind : zmq_connect)(socket, endpoint) != 0) {
        zmq_close(socket);
        return NULL;
    }
    return socket;
}

void zsocket_end_context(void *context) {
    while (context != NULL && zmq_ctx_term(context) != 0 && errno == EINTR) {
    }
}

bool zsocket_send(void *socket, zmq_msg_t *frame, bool more) {
    HAND_OVER(frame);
    while (zmq_msg_send(frame, socket, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0)) < 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

bool zsocket_receive(void *socket, zmq_msg_t *frame) {
    while (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR) {
            return false;
        }
    }
    TAKE_OVER(frame);
    return true;
}

bool zsocket_send_bytes(void *socket, const void *bytes, size_t size, bool more) {
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, size) != 0) {
        return false;
    }
    memcpy(zmq_msg_data(&frame), bytes, size);
    const bool sent = zsocket_send(socket, &frame, more);
    zmq_msg_close(&frame);
    return sent;
}

void zsocket_skip_rest(void *socket, zmq_msg_t *frame) {
    while (zmq_msg_more(frame) && zsocket_receive(socket, frame)) {
    }
    zmq_msg_close(frame);
}

int zsocket_descriptor(void *socket) {
    return get_number(socket, ZMQ_FD);
}

bool zsocket_has_input(void *socket) {
    return (get_number(socket, ZMQ_EVENTS) & ZMQ_POLLIN) != 0;
}

bool zsocket_await(void *socket, int64_t deadline_us, int descriptor) {
    struct pollfd watched[] = {{zsocket_descriptor(socket), POLLIN, 0}, {descriptor, POLLIN, 0}};
    while (!zsocket_has_input(socket)) {
        if (watched[1].revents != 0 ||
            monotonic_poll(watched, COUNT_OF(watched), deadline_us) == 0) {
            return false;
        }
    }
    return true;
}
