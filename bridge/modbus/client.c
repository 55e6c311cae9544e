/* libmodbus's ready-made requests accept a reply from the wrong unit, cannot skip an echo and hide
 * what was received. So requests go through its raw interface, and replies are checked here. */
#include "bridge/modbus/client.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "bridge/bench/transport.h"
#include "bridge/modbus/channel.h"
#include "bridge/modbus/frame.h"
#include "bridge/os/net.h"
#include "sim/base/monotonic.h"

struct ModbusClient {
    ModbusChannel channel;
    uint16_t transaction;
    int64_t quiet_until_us; /* on RTU, whatever arrives before this answers an earlier request */
};

/* A request and its reply, each from the unit on. */
typedef struct {
    const BenchDevice *device;
    ModbusSpan read; /* count 0 if none */
    ModbusSpan write;
    uint8_t request[FRAME_MAX];
    size_t request_size;
    uint8_t received[FRAME_MAX];
    const uint8_t *reply; /* within `received` */
    int64_t deadline_us;
    RequestError *error;
} Transaction;

/* A write is answered with its unit, function, address, and quantity or value. */
enum { WRITE_REPLY_SIZE = 6, READ_REPLY_HEAD_SIZE = 3 };

static const char *const EXCEPTION_TEXTS[] = {
    [MODBUS_EXCEPTION_ILLEGAL_FUNCTION] = "illegal function",
    [MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS] = "illegal data address; addresses count from 0",
    [MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE] = "illegal data value; is the request too long for it?",
    [MODBUS_EXCEPTION_SLAVE_OR_SERVER_FAILURE] = "device failure",
    [MODBUS_EXCEPTION_ACKNOWLEDGE] = "still working on it",
    [MODBUS_EXCEPTION_SLAVE_OR_SERVER_BUSY] = "device busy",
    [MODBUS_EXCEPTION_GATEWAY_PATH] = "the gateway has no path to that unit",
    [MODBUS_EXCEPTION_GATEWAY_TARGET] = "that unit does not answer the gateway",
};

ModbusClient *client_new(void) {
    return calloc(1, sizeof(ModbusClient));
}

void client_destroy(ModbusClient *self) {
    if (self != NULL) {
        channel_close(&self->channel);
        free(self);
    }
}

/* Completes the trouble, whose reason is set, with what was being done. Returns false. */
static bool fail(Transaction *transaction, RequestErrorKind kind) {
    const ModbusSpan span = transaction->write.count > 0 ? transaction->write : transaction->read;
    char last[16] = "";
    if (span.count > 1) {
        snprintf(last, sizeof last, " to %d", span.address + span.count - 1);
    }
    Reason *reason = &transaction->error->reason;
    transaction->error->kind = kind;
    return reason_set(reason, "%s (%s %s %u%s of unit %u, function %u)", reason->text,
                      transaction->write.count > 0 ? "writing" : "reading", TABLE_NAMES[span.table],
                      span.address, last, transaction->device->unit, transaction->request[1]);
}

static bool fail_with(Transaction *transaction, RequestErrorKind kind, const char *text) {
    reason_set(&transaction->error->reason, "%s", text);
    return fail(transaction, kind);
}

static bool connect_to(ModbusClient *self, const BenchDevice *device, RequestError *error) {
    Reason *why = &error->reason;
    error->kind = REQUEST_ERROR_UNREACHABLE;
    if (transport_of(device)->address == ADDRESS_SERIAL) {
        return channel_open_serial(&self->channel, &device->serial, why);
    }
    const int descriptor = net_connect(&device->tcp, monotonic_us() + device->timeout_us, why);
    if (descriptor >= 0) {
        return channel_adopt(&self->channel, descriptor, transport_of(device)->rtu_frames, why);
    }
    const bool refused = errno == ECONNREFUSED;
    char endpoint[REASON_SIZE];
    bench_endpoint_text(device, endpoint, sizeof endpoint);
    if (refused) {
        error->kind = REQUEST_ERROR_REFUSED;
        return reason_set(why, "connection refused: nothing is listening on %s", endpoint);
    }
    return reason_set(why, "cannot reach %s: %s", endpoint, why->text);
}

/* Throws away what arrives until the line is quiet. RTU has no transaction numbers, so this is
 * all that keeps a late reply from answering the next request. */
static bool drain(ModbusClient *self, Transaction *transaction) {
    const ModbusChannel *channel = &self->channel;
    const int64_t give_up_us = later_by(monotonic_us(), 2 * transaction->device->timeout_us);
    while (monotonic_await(channel->descriptor, POLLIN, self->quiet_until_us)) {
        uint8_t stale[FRAME_MAX];
        if (channel_read(channel, stale, sizeof stale) < 0) {
            return fail_with(transaction, REQUEST_ERROR_CLOSED, "the connection was closed");
        }
        const int64_t now_us = monotonic_us();
        if (now_us > give_up_us && now_us > self->quiet_until_us) {
            return fail_with(transaction, REQUEST_ERROR_GARBLED,
                             "the line is never quiet; a second master?");
        }
        self->quiet_until_us = later_of(self->quiet_until_us, now_us + channel->gap_us);
    }
    return true;
}

/* libmodbus numbers every raw request 0, so on TCP the header is written here. */
static bool send_request(ModbusClient *self, Transaction *transaction) {
    bool sent = false;
    if (self->channel.rtu) {
        sent = modbus_send_raw_request(self->channel.context, transaction->request,
                                       (int)transaction->request_size) > 0;
    } else {
        self->transaction++;
        uint8_t frame[MBAP_SIZE + FRAME_MAX] = {
            (uint8_t)(self->transaction >> 8),
            (uint8_t)self->transaction, [5] = (uint8_t)transaction->request_size};
        const size_t size = MBAP_SIZE - 1 + transaction->request_size;
        memcpy(frame + MBAP_SIZE - 1, transaction->request, transaction->request_size);
        sent = send(self->channel.descriptor, frame, size, MSG_NOSIGNAL) == (ssize_t)size;
    }
    return sent || fail_with(transaction, REQUEST_ERROR_CLOSED, "the connection was closed");
}

static bool skip_echo(const ModbusClient *self, Transaction *transaction) {
    uint8_t echo[FRAME_MAX];
    const size_t size = transaction->request_size + CRC_SIZE;
    for (size_t got = 0; got < size;) {
        if (!monotonic_await(self->channel.descriptor, POLLIN, transaction->deadline_us)) {
            return fail_with(transaction, REQUEST_ERROR_TIMEOUT,
                             "timeout: no echo, although `echo` is set");
        }
        const int count = channel_read(&self->channel, echo + got, size - got);
        if (count < 0) {
            return fail_with(transaction, REQUEST_ERROR_CLOSED, "the serial port went away");
        }
        got += (size_t)count;
    }
    return (memcmp(echo, transaction->request, transaction->request_size) == 0 &&
            frame_crc_ok(echo, size)) ||
           fail_with(transaction, REQUEST_ERROR_GARBLED,
                     "the echo differs from the request; does it echo?");
}

/* libmodbus has taken in at least this much of an echo when it gives up on it. */
static bool looks_like_echo(const ModbusClient *self, const Transaction *transaction) {
    const size_t size =
        transaction->read.count > 0 ? READ_REPLY_HEAD_SIZE + CRC_SIZE : WRITE_REPLY_SIZE + 1;
    return self->channel.rtu && memcmp(transaction->received, transaction->request, size) == 0;
}

static bool explain_silence(const ModbusClient *self, Transaction *transaction, int error) {
    if (looks_like_echo(self, transaction)) {
        return fail_with(transaction, REQUEST_ERROR_GARBLED,
                         "the request came back; the line needs `echo`");
    }
    if (error == ETIMEDOUT) {
        reason_set(&transaction->error->reason, "timeout: no reply within %g ms",
                   (double)transaction->device->timeout_us / MILLISECOND_US);
        return fail(transaction, REQUEST_ERROR_TIMEOUT);
    }
    if (error == EMBBADCRC) {
        return fail_with(transaction, REQUEST_ERROR_GARBLED,
                         "bad checksum; check baud rate, parity and wiring");
    }
    return error == EMBBADDATA
               ? fail_with(transaction, REQUEST_ERROR_GARBLED, "the reply is too long")
               : fail_with(transaction, REQUEST_ERROR_CLOSED, "the connection was closed");
}

static bool receive_reply(const ModbusClient *self, Transaction *transaction) {
    modbus_t *context = self->channel.context;
    const int64_t now_us = monotonic_us();
    const int64_t left_us = later_of(transaction->deadline_us - now_us, 1);
    /* Without a byte timeout the limit covers the whole reply, however slowly it drips. */
    modbus_set_byte_timeout(context, 0, 0);
    modbus_set_response_timeout(context, (uint32_t)(left_us / SECOND_US),
                                (uint32_t)(left_us % SECOND_US));
    modbus_set_slave(context, transaction->device->unit);
    const int size = modbus_receive_confirmation(context, transaction->received);
    if (size < 0) {
        return explain_silence(self, transaction, errno);
    }
    const uint8_t *frame = transaction->received;
    transaction->reply = self->channel.rtu ? frame : frame + MBAP_SIZE - 1;
    if (!self->channel.rtu &&
        (frame_word(frame) != self->transaction || frame_word(frame + 2) != 0 ||
         frame_word(frame + 4) != size - (MBAP_SIZE - 1))) {
        return fail_with(transaction, REQUEST_ERROR_GARBLED,
                         "the reply's header does not match the request");
    }
    if (transaction->reply[0] != transaction->device->unit) {
        reason_set(&transaction->error->reason, "the reply came from unit %u",
                   transaction->reply[0]);
        return fail(transaction, REQUEST_ERROR_WRONG_UNIT);
    }
    /* libmodbus filters by unit before it checks the sum, and cannot filter on 248 to 254. */
    return size > 0 || fail_with(transaction, REQUEST_ERROR_GARBLED, "RTU units run from 1 to 247");
}

static bool check_reply(Transaction *transaction) {
    const uint8_t *reply = transaction->reply;
    if (reply[1] == (transaction->request[1] | EXCEPTION_FLAG)) {
        const char *text = reply[2] < COUNT_OF(EXCEPTION_TEXTS) ? EXCEPTION_TEXTS[reply[2]] : NULL;
        transaction->error->exception = reply[2];
        reason_set(&transaction->error->reason, "exception %u: %s", reply[2],
                   text != NULL ? text : "not a standard code");
        return fail(transaction, REQUEST_ERROR_EXCEPTION);
    }
    const bool matches =
        transaction->read.count > 0
            ? reply[1] == transaction->request[1] && reply[2] == frame_data_size(transaction->read)
            : memcmp(reply, transaction->request, WRITE_REPLY_SIZE) == 0;
    return matches ||
           fail_with(transaction, REQUEST_ERROR_GARBLED, "the reply answers another request");
}

static bool converse(ModbusClient *self, Transaction *transaction) {
    const ModbusChannel *channel = &self->channel;
    if (channel->rtu && !drain(self, transaction)) {
        return false;
    }
    const size_t bytes = transaction->request_size + WRITE_REPLY_SIZE +
                         frame_data_size(transaction->read) + (size_t)2 * CRC_SIZE;
    transaction->deadline_us =
        monotonic_us() + transaction->device->timeout_us + (int64_t)bytes * channel->byte_us;
    return send_request(self, transaction) && (!channel->echo || skip_echo(self, transaction)) &&
           receive_reply(self, transaction) && check_reply(transaction);
}

static bool transact(ModbusClient *self, Transaction *transaction) {
    transaction->error->exception = 0;
    if (!channel_is_open(&self->channel) &&
        !connect_to(self, transaction->device, transaction->error)) {
        return false;
    }
    const bool done = converse(self, transaction);
    const int64_t now_us = monotonic_us();
    if (done || transaction->error->kind == REQUEST_ERROR_EXCEPTION) {
        self->quiet_until_us = now_us + self->channel.gap_us;
        return done;
    }
    /* The true reply may still come. A new connection sheds it on TCP, but not behind a gateway. */
    const RequestErrorKind kind = transaction->error->kind;
    if (kind != REQUEST_ERROR_CLOSED) {
        self->quiet_until_us = kind == REQUEST_ERROR_TIMEOUT
                                   ? now_us + transaction->device->timeout_us
                                   : transaction->deadline_us;
    }
    if (kind == REQUEST_ERROR_CLOSED || !self->channel.serial) {
        channel_close(&self->channel);
    }
    return false;
}

static void put_byte(Transaction *transaction, size_t value) {
    transaction->request[transaction->request_size++] = (uint8_t)value;
}

static void put_word(Transaction *transaction, uint16_t value) {
    put_byte(transaction, value >> 8);
    put_byte(transaction, value);
}

static void put_head(Transaction *transaction, uint8_t function, uint16_t address, uint16_t word) {
    put_byte(transaction, transaction->device->unit);
    put_byte(transaction, function);
    put_word(transaction, address);
    put_word(transaction, word);
}

static void put_data(Transaction *transaction, const ModbusImage *image) {
    const ModbusSpan span = transaction->write;
    put_byte(transaction, frame_data_size(span));
    if (span.table == TABLE_HOLDING) {
        for (uint32_t i = 0; i < span.count; i++) {
            put_word(transaction, image->holding[span.address + i]);
        }
        return;
    }
    for (uint32_t i = 0; i < span.count; i += 8) {
        const uint32_t bits = span.count - i < 8 ? span.count - i : 8;
        put_byte(transaction,
                 modbus_get_byte_from_bits(image->coil, (int)(span.address + i), bits));
    }
}

static bool transact_and_store(ModbusClient *self, Transaction *transaction, ModbusImage *image) {
    if (!transact(self, transaction)) {
        return false;
    }
    const ModbusSpan span = transaction->read;
    const uint8_t *data = transaction->reply + READ_REPLY_HEAD_SIZE;
    if (table_holds_bits(span.table)) {
        uint8_t *bits = span.table == TABLE_COIL ? image->coil : image->discrete;
        modbus_set_bits_from_bytes(bits, span.address, span.count, data);
        return true;
    }
    uint16_t *registers = span.table == TABLE_HOLDING ? image->holding : image->input;
    for (size_t i = 0; i < span.count; i++) {
        registers[span.address + i] = frame_word(data + 2 * i);
    }
    return true;
}

bool client_read(ModbusClient *self, const BenchDevice *device, ModbusSpan span, ModbusImage *image,
                 RequestError *error) {
    static const uint8_t FUNCTIONS[TABLE_COUNT] = {
        [TABLE_COIL] = MODBUS_FC_READ_COILS,
        [TABLE_DISCRETE] = MODBUS_FC_READ_DISCRETE_INPUTS,
        [TABLE_INPUT] = MODBUS_FC_READ_INPUT_REGISTERS,
        [TABLE_HOLDING] = MODBUS_FC_READ_HOLDING_REGISTERS};
    Transaction transaction = {.device = device, .read = span, .error = error};
    put_head(&transaction, FUNCTIONS[span.table], span.address, span.count);
    return transact_and_store(self, &transaction, image);
}

bool client_write(ModbusClient *self, const BenchDevice *device, ModbusSpan span,
                  const ModbusImage *image, RequestError *error) {
    Transaction transaction = {.device = device, .write = span, .error = error};
    const bool coils = span.table == TABLE_COIL;
    const uint32_t limit = coils ? device->limits.write_bits : device->limits.write_registers;
    if (limit > 1 || span.count > 1) {
        put_head(&transaction,
                 coils ? MODBUS_FC_WRITE_MULTIPLE_COILS : MODBUS_FC_WRITE_MULTIPLE_REGISTERS,
                 span.address, span.count);
        put_data(&transaction, image);
    } else if (coils) {
        put_head(&transaction, MODBUS_FC_WRITE_SINGLE_COIL, span.address,
                 image->coil[span.address] ? 0xFF00 : 0);
    } else {
        put_head(&transaction, MODBUS_FC_WRITE_SINGLE_REGISTER, span.address,
                 image->holding[span.address]);
    }
    return transact(self, &transaction);
}

bool client_write_read(ModbusClient *self, const BenchDevice *device, ModbusSpan write,
                       const ModbusImage *from, ModbusSpan read, ModbusImage *to,
                       RequestError *error) {
    Transaction transaction = {.device = device, .read = read, .write = write, .error = error};
    put_head(&transaction, MODBUS_FC_WRITE_AND_READ_REGISTERS, read.address, read.count);
    put_word(&transaction, write.address);
    put_word(&transaction, write.count);
    put_data(&transaction, from);
    return transact_and_store(self, &transaction, to);
}
