/* A Modbus client for one endpoint, over TCP, RTU or RTU over TCP, shared by the devices there.
 *
 * Calls block, for about the device's timeout at most; after a failure on RTU, for twice that,
 * since the line is first drained of a late reply. The connection is made, and made again, when a
 * request needs it. A reply counts only if it matches its request in every field. */
#pragma once

#include "bridge/bench/pointmap.h"
#include "sim/base/reason.h"

typedef struct ModbusClient ModbusClient;

typedef enum {
    REQUEST_ERROR_UNREACHABLE, /* no such host, route or serial port */
    REQUEST_ERROR_REFUSED,     /* nothing listens there */
    REQUEST_ERROR_TIMEOUT,     /* connected, but no reply in time */
    REQUEST_ERROR_CLOSED,      /* the far end went away */
    REQUEST_ERROR_EXCEPTION,   /* the device answered with an exception */
    REQUEST_ERROR_WRONG_UNIT,  /* another unit answered */
    REQUEST_ERROR_GARBLED,     /* a bad checksum, an echo, or a reply to something else */
} RequestErrorKind;

typedef struct {
    RequestErrorKind kind;
    uint8_t exception; /* the code, for REQUEST_ERROR_EXCEPTION */
    Reason reason;     /* in plain words, without the device's name */
} RequestError;

/* NULL if out of memory. */
ModbusClient *client_new(void);

/* Accepts NULL. */
void client_destroy(ModbusClient *self);

/* Each sends one request to `device`, which must be at the same endpoint as in earlier calls.
 * On failure it returns false, describes the trouble and leaves the image alone. */

/* Function 1, 2, 3 or 4. */
bool client_read(ModbusClient *self, const BenchDevice *device, ModbusSpan span, ModbusImage *image,
                 RequestError *error);

/* Function 15 or 16; 5 or 6 where the device's limit for that table is 1. */
bool client_write(ModbusClient *self, const BenchDevice *device, ModbusSpan span,
                  const ModbusImage *image, RequestError *error);

/* Function 23, on holding registers: the write happens first. */
bool client_write_read(ModbusClient *self, const BenchDevice *device, ModbusSpan write,
                       const ModbusImage *from, ModbusSpan read, ModbusImage *to,
                       RequestError *error);
