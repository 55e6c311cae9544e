/* ZeroMQ sockets as railhil wants them: bounded, never lingering long, and secured if keys are
 * given. CURVE alone would let in anyone who knows the server's public key, so the listening end
 * also checks the caller's. */
#pragma once

#include <pthread.h>
#include <zmq.h>

#include "bridge/bench/bench.h"
#include "bridge/zmq/curve_keys.h"

/* A socket to another process, with its own context. All zero is closed. */
typedef struct {
    void *context;
    void *socket;
    void *gate; /* answers ZeroMQ's question of who may come in */
    pthread_t gatekeeper;
    CurveKey admitted;
    int lock; /* keeps others from an ipc:// path; 0 if there is none */
} ZSocket;

/* Binds, or starts connecting. `self` must not move until it is closed. False with the reason. */
bool zsocket_open(ZSocket *self, int type, const ZmqAddress *address, bool listens, Reason *why);

/* Where it listens, with a wildcard port filled in. */
void zsocket_endpoint(const ZSocket *self, char endpoint[BENCH_PATH_SIZE]);

/* The port of that endpoint; 0 unless it is a tcp:// one. */
uint16_t zsocket_port(const ZSocket *self);

/* Gives what was sent a moment to leave. */
void zsocket_close(ZSocket *self);

/* A socket within one context: ZMQ_PULL binds, and any other type connects. NULL on failure. */
void *zsocket_inproc(void *context, int type, const char *endpoint);

/* Ends a context whose sockets are closed, whatever signals arrive. Accepts NULL. */
void zsocket_end_context(void *context);

/* Neither blocks, and a signal fails neither. False if there is no room, no peer or no frame. */
bool zsocket_send(void *socket, zmq_msg_t *frame, bool more);
bool zsocket_receive(void *socket, zmq_msg_t *frame);

/* Sends a copy of the bytes as one frame. */
bool zsocket_send_bytes(void *socket, const void *bytes, size_t size, bool more);

/* Closes a received frame, and drops any that follow it in the same message. */
void zsocket_skip_rest(void *socket, zmq_msg_t *frame);

/* Becomes readable when something happens after zsocket_has_input, or a receive, found nothing. */
int zsocket_descriptor(void *socket);

bool zsocket_has_input(void *socket);

/* Whether a message is waiting, or comes before the deadline and before `descriptor` (or -1) is
 * readable. */
bool zsocket_await(void *socket, int64_t deadline_us, int descriptor);
