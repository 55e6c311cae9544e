/* Finds and checks Modbus requests in a stream of bytes. No I/O.
 *
 * libmodbus blocks on half a frame and sleeps on a bad one, so a server that must not stall gives
 * it only requests that have passed through here. */
#pragma once

#include "bridge/bench/pointmap.h"

enum {
    MBAP_SIZE = 7, /* transaction, protocol, length, unit */
    CRC_SIZE = 2,
    FRAME_MAX = 260,
    UNIT_COUNT = 256,
    EXCEPTION_FLAG = 0x80, /* in the function code of a reply */
};

/* Where a frame lies in the stream. */
typedef struct {
    size_t start;
    size_t size;
} FrameExtent;

typedef enum { FRAME_PARTIAL, FRAME_WHOLE, FRAME_BROKEN } FrameStatus;

typedef struct {
    uint8_t unit;
    uint8_t function;
    uint8_t exception;   /* what it deserves whatever the tables hold, or 0 */
    ModbusSpan read;     /* count 0 if it reads nothing, or has an exception */
    ModbusSpan write;    /* likewise */
    uint64_t connection; /* a server's number for the one that it came on; 0 on a serial line */
} ModbusRequest;

/* The MBAP frame at the start of the stream. After a broken one the stream makes no sense. */
FrameStatus frame_find_mbap(const uint8_t *bytes, size_t size, FrameExtent *found);

/* The first whole RTU request for one of `units`, among whatever else a bus carries: noise, and
 * other units' requests and replies. Never FRAME_BROKEN. A request with an unknown function has
 * no known length, and is found only if it is the whole stream. */
FrameStatus frame_find_rtu(const uint8_t *bytes, size_t size, const bool units[UNIT_COUNT],
                           FrameExtent *found);

/* Whether the bytes are one RTU frame with a correct checksum. */
bool frame_crc_ok(const uint8_t *bytes, size_t size);

/* What a frame that was found asks for. */
ModbusRequest frame_request(const uint8_t *frame, size_t size, bool rtu);

static inline uint16_t frame_word(const uint8_t *bytes) {
    return (uint16_t)(bytes[0] << 8 | bytes[1]);
}

/* The bytes that a span's values take in a frame. */
static inline size_t frame_data_size(ModbusSpan span) {
    return table_holds_bits(span.table) ? ((size_t)span.count + 7) / 8 : (size_t)span.count * 2;
}
