/* An open socket or serial port, with the libmodbus context that speaks on it. */
#pragma once

#include <modbus.h>

#include "bridge/bench/bench.h"
#include "sim/base/reason.h"

/* All zero is closed. */
typedef struct {
    modbus_t *context;
    int descriptor; /* does not block */
    bool rtu;       /* RTU frames, else MBAP ones */
    bool serial;
    bool echo;
    int64_t byte_us; /* time on the wire; 0 on a socket */
    int64_t gap_us;  /* silence due between frames; 0 on a socket */
} ModbusChannel;

/* How long a byte takes on a serial line, and the silence that is due between two frames. */
int64_t serial_byte_us(const SerialLine *line);
int64_t serial_gap_us(const SerialLine *line);

/* Opens the port and locks it against other users. False with the reason. */
bool channel_open_serial(ModbusChannel *self, const SerialLine *line, Reason *why);

/* Takes over a connected socket, also on failure. libmodbus writes RTU frames in a way that can
 * raise SIGPIPE, so for those the calling thread has that signal blocked from here on. */
bool channel_adopt(ModbusChannel *self, int descriptor, bool rtu, Reason *why);

void channel_close(ModbusChannel *self);

/* Reads what has arrived: the number of bytes, which may be 0, or -1 if the far end is gone. */
int channel_read(const ModbusChannel *self, uint8_t *bytes, size_t capacity);

static inline bool channel_is_open(const ModbusChannel *self) {
    return self->context != NULL;
}
