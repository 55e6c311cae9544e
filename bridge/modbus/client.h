/* A Modbus client for one endpoint, over TCP, RTU or RTU over TCP, shared by the devices there.
 *
 * Calls block, for about the device's timeout at most; after a failure on RTU, for twice that,
 * since the line is first drained of a late reply. The connection is made, and made again, when a
 * request needs it. A reply counts only if it matches its request in every field. */
#pragma once

#include "bridge/bench/pointmap.h"
#include "sim/base/reason.h"

typedef struct Client Client;

typedef enum {
    TROUBLE_UNREACHABLE, /* no such host, route or serial port */
    TROUBLE_REFUSED,     /* nothing listens there */
    TROUBLE_TIMEOUT,     /* connected, but no reply in time */
    TROUBLE_CLOSED,      /* the far end went away */
    TROUBLE_EXCEPTION,   /* the device answered with an exception */
    TROUBLE_WRONG_UNIT,  /* another unit answered */
    TROUBLE_GARBLED,     /* a bad checksum, an echo, or a reply to something else */
} TroubleKind;

typedef struct {
    TroubleKind kind;
    uint8_t exception; /* the code, for TROUBLE_EXCEPTION */
    Reason reason;     /* in plain words, without the device's name */
} Trouble;

/* NULL if out of memory. */
Client *client_new(void);

/* Accepts NULL. */
void client_destroy(Client *self);

/* Each sends one request to `device`, which must be at the same endpoint as in earlier calls.
 * On failure it returns false, describes the trouble and leaves the image alone. */

/* Function 1, 2, 3 or 4. */
bool client_read(Client *self, const BenchDevice *device, Span span, ModbusImage *image,
                 Trouble *trouble);

/* Function 15 or 16; 5 or 6 where the device's limit for that table is 1. */
bool client_write(Client *self, const BenchDevice *device, Span span, const ModbusImage *image,
                  Trouble *trouble);

/* Function 23, on holding registers: the write happens first. */
bool client_write_read(Client *self, const BenchDevice *device, Span write, const ModbusImage *from,
                       Span read, ModbusImage *to, Trouble *trouble);
