#include "bridge/modbus/channel.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/file.h>
#include <sys/select.h>
#include <termios.h>
#include <unistd.h>

/* Modbus over Serial Line 1.02, 2.5.1.1: a character is 11 bits, and frames are 3.5 characters
 * apart, but no less than 1750 µs. */
enum { CHARACTER_BITS = 11, SHORTEST_GAP_US = 1750 };

int64_t serial_byte_us(const SerialLine *line) {
    return CHARACTER_BITS * SECOND_US / line->baud + 1;
}

int64_t serial_gap_us(const SerialLine *line) {
    return later_of(serial_byte_us(line) * 7 / 2, SHORTEST_GAP_US);
}

/* libmodbus waits with select(), which would write past its set. */
static bool check_descriptor(ModbusChannel *self, Reason *why) {
    if (self->descriptor < FD_SETSIZE) {
        return true;
    }
    channel_close(self);
    return reason_set(why, "too many open files: libmodbus needs a descriptor below %d",
                      FD_SETSIZE);
}

static const char *serial_advice(int error) {
    switch (error) {
    case EACCES:
        return "; is this user in the group 'dialout'?";
    case ENOENT:
        return "; is the adapter plugged in?";
    case EINVAL:
        return "; the port does not take this baud rate or parity";
    default:
        return "";
    }
}

/* Locks before libmodbus opens the port, which would change the settings under its present user.
 * Returns the descriptor that holds the lock, or -1. */
static int lock_serial(const char *path, Reason *why) {
    const int descriptor = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0) {
        reason_set(why, "cannot open %s: %s%s", path, strerror(errno), serial_advice(errno));
    } else if (!isatty(descriptor)) {
        reason_set(why, "%s is not a serial port", path);
    } else if (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        reason_set(why, "%s is in use by another program", path);
    } else {
        return descriptor;
    }
    if (descriptor >= 0) {
        close(descriptor);
    }
    return -1;
}

bool channel_open_serial(ModbusChannel *self, const SerialLine *line, Reason *why) {
    static const char PARITY_LETTERS[] = {
        [PARITY_NONE] = 'N', [PARITY_EVEN] = 'E', [PARITY_ODD] = 'O'};
    const int locked = lock_serial(line->port, why);
    if (locked < 0) {
        return false;
    }
    modbus_t *context = modbus_new_rtu(line->port, (int)line->baud, PARITY_LETTERS[line->parity], 8,
                                       (int)line->stop_bits);
    if (context == NULL || modbus_connect(context) != 0) {
        reason_set(why, "cannot set up %s: %s%s", line->port, strerror(errno),
                   serial_advice(errno));
        modbus_free(context);
        close(locked);
        return false;
    }
    close(modbus_get_socket(context));
    modbus_set_socket(context, locked);
    tcflush(locked, TCIFLUSH);
    *self = (ModbusChannel){.context = context,
                            .descriptor = locked,
                            .rtu = true,
                            .serial = true,
                            .echo = line->echo,
                            .byte_us = serial_byte_us(line),
                            .gap_us = serial_gap_us(line)};
    return check_descriptor(self, why);
}

bool channel_adopt(ModbusChannel *self, int descriptor, bool rtu, Reason *why) {
    /* These contexts never connect, so their settings mean nothing. */
    modbus_t *context = rtu ? modbus_new_rtu("socket", 19200, 'N', 8, 1) : modbus_new_tcp(NULL, 0);
    if (context == NULL) {
        close(descriptor);
        return reason_set(why, "out of memory");
    }
    if (rtu) {
        sigset_t broken_pipe;
        sigemptyset(&broken_pipe);
        sigaddset(&broken_pipe, SIGPIPE);
        pthread_sigmask(SIG_BLOCK, &broken_pipe, NULL);
    }
    modbus_set_socket(context, descriptor);
    *self = (ModbusChannel){.context = context, .descriptor = descriptor, .rtu = rtu};
    return check_descriptor(self, why);
}

void channel_close(ModbusChannel *self) {
    if (self->serial) {
        modbus_close(self->context); /* puts the port's settings back */
    } else if (channel_is_open(self)) {
        close(self->descriptor);
    }
    modbus_free(self->context);
    *self = (ModbusChannel){0};
}

int channel_read(const ModbusChannel *self, uint8_t *bytes, size_t capacity) {
    const ssize_t count = read(self->descriptor, bytes, capacity);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR ? 0 : -1;
    }
    if (count > 0) {
        return (int)count;
    }
    /* A serial port also reads 0 when it merely has nothing. */
    struct termios settings;
    return self->serial && tcgetattr(self->descriptor, &settings) == 0 ? 0 : -1;
}
