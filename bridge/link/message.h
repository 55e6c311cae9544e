/* What the port and the bridge say to each other: one ZeroMQ frame each, laid out in
 * docs/protocol.md. Orders and reports carry a whole state, so the next one mends a lost one. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

enum {
    MESSAGE_VERSION = 1,
    REPORT_MAX_SAMPLES = 64,

};

/* How often each end repeats its state, and how long a silence means that the other is gone. */
#define KEEP_ALIVE_US (100 * MILLISECOND_US)
#define SILENCE_LIMIT_US (2 * SECOND_US)

typedef enum {
    /* From the engine. */
    MESSAGE_HELLO,
    MESSAGE_ORDER,
    MESSAGE_BYE,
    /* From the bridge. */
    MESSAGE_WELCOME,
    MESSAGE_REPORT,
    MESSAGE_CLOSED,
    MESSAGE_KIND_COUNT
} MessageKind;

typedef enum {
    DEVICE_PHASE_RESETTING, /* inputs are held at zero */
    DEVICE_PHASE_READY,     /* the device has seen that for long enough */
    DEVICE_PHASE_STARTING,  /* it has real inputs, and its program is given time */
    DEVICE_PHASE_UP,
    DEVICE_PHASE_LOST,
    DEVICE_PHASE_COUNT
} DevicePhase;

typedef struct {
    uint64_t fingerprint; /* message_fingerprint */
    bool resuming;        /* the engine has been welcomed before */
} Hello;

/* Travels with the inputs of the device's controllers. */
typedef struct {
    uint64_t step; /* 0 holds the inputs at zero */
    bool cut;
} DeviceOrder;

/* Travels with the outputs of the device's controllers. Fields are as in DeviceStatus. */
typedef struct {
    uint64_t sequence; /* from 1, for each device */
    DevicePhase phase;
    uint64_t confirmed_step;
    uint64_t alive_step;
    uint64_t exchanges;
    uint64_t failures;
    uint64_t missed_periods;
    uint32_t sample_count; /* round trips since the last report */
    uint32_t samples_us[REPORT_MAX_SAMPLES];
} DeviceReport;

typedef struct {
    MessageKind kind;
    uint32_t device; /* of an order or a report */
    Reason reason;   /* of a report; of MESSAGE_CLOSED, what went wrong, if anything */
    union {
        Hello hello;
        DeviceOrder order;
        DeviceReport report;
    };
} BridgeMessage;

/* `values` is indexed by wire. Only an order's inputs or a report's outputs are used or changed. */

/* Returns the encoded size; writes nothing beyond `capacity`. */
size_t message_encode(const BridgeMessage *self, const Bench *bench, const uint16_t *values,
                      uint8_t *bytes, size_t capacity);

/* False, with `values` unchanged, if the bytes are no message of this version for this bench. */
bool message_decode(BridgeMessage *self, const Bench *bench, uint16_t *values, const uint8_t *bytes,
                    size_t size);

/* Never blocks: false if the socket's queue is full or it has no peer. */
bool message_send(const BridgeMessage *self, const Bench *bench, const uint16_t *values,
                  void *socket);

/* Never blocks: false if nothing is waiting. What cannot be decoded comes out as
 * MESSAGE_KIND_COUNT. */
bool message_receive(BridgeMessage *self, const Bench *bench, uint16_t *values, void *socket);

/* Differs between benches that would carry the same message differently. Addresses of links are
 * left out, since each machine has its own. */
uint64_t message_fingerprint(const Bench *bench);
