#include "bridge/link/message.h"

#include <string.h>
#include <xxhash.h>

#include "bridge/zmq/zsocket.h"

/* Walks a message in either direction, so that its layout is written down once. */
typedef struct {
    const uint8_t *source; /* when decoding */
    uint8_t *target;       /* when encoding */
    size_t size;
    size_t at;
    bool bad;
} MessageCursor;

/* Passes a big-endian number of `size` bytes, which must not exceed `most`, and returns it. */
static uint64_t pass(MessageCursor *self, uint64_t value, size_t size, uint64_t most) {
    const bool fits = self->at + size <= self->size;
    if (self->source != NULL) {
        value = 0;
        for (size_t i = 0; fits && i < size; i++) {
            value = value << 8 | self->source[self->at + i];
        }
    }
    for (size_t i = 0; self->target != NULL && fits && i < size; i++) {
        self->target[self->at + i] = (uint8_t)(value >> 8 * (size - 1 - i));
    }
    self->at += size;
    self->bad = self->bad || !fits || value > most;
    return value > most ? 0 : value;
}

static void pass_count(MessageCursor *self, uint64_t *count) {
    *count = pass(self, *count, sizeof *count, UINT64_MAX);
}

static void pass_flag(MessageCursor *self, bool *flag) {
    *flag = pass(self, *flag, 1, 1) != 0;
}

static void pass_reason(MessageCursor *self, Reason *reason) {
    const size_t length = pass(self, strlen(reason->text), 1, REASON_SIZE - 1);
    for (size_t i = 0; i < length; i++) {
        reason->text[i] = (char)pass(self, (uint8_t)reason->text[i], 1, UINT8_MAX);
    }
}

static void pass_report(MessageCursor *self, DeviceReport *report) {
    pass_count(self, &report->sequence);
    report->phase = (DevicePhase)pass(self, report->phase, 1, DEVICE_PHASE_COUNT - 1);
    pass_count(self, &report->confirmed_step);
    pass_count(self, &report->alive_step);
    pass_count(self, &report->exchanges);
    pass_count(self, &report->failures);
    pass_count(self, &report->missed_periods);
    report->sample_count = (uint32_t)pass(self, report->sample_count, 1, REPORT_MAX_SAMPLES);
    for (uint32_t i = 0; i < report->sample_count; i++) {
        report->samples_us[i] = (uint32_t)pass(self, report->samples_us[i], 4, UINT32_MAX);
    }
}

/* Everything but the values. */
static void pass_head(MessageCursor *self, BridgeMessage *message, const Bench *bench) {
    const uint64_t version = pass(self, MESSAGE_VERSION, 1, UINT8_MAX);
    self->bad = self->bad || version != MESSAGE_VERSION;
    message->kind = (MessageKind)pass(self, message->kind, 1, MESSAGE_KIND_COUNT - 1);
    message->device = (uint32_t)pass(self, message->device, 4, bench->device_count - 1);
    pass_reason(self, &message->reason);
    if (message->kind == MESSAGE_HELLO) {
        pass_count(self, &message->hello.fingerprint);
        pass_flag(self, &message->hello.resuming);
    } else if (message->kind == MESSAGE_ORDER) {
        pass_count(self, &message->order.step);
        pass_flag(self, &message->order.cut);
    } else if (message->kind == MESSAGE_REPORT) {
        pass_report(self, &message->report);
    }
}

/* The slots of a controller that follow the head. */
static SlotRange carried_slots(const BridgeMessage *self, const Controller *controller) {
    if (self->kind != MESSAGE_ORDER && self->kind != MESSAGE_REPORT) {
        return (SlotRange){0, 0};
    }
    return flow_slots(controller, self->kind == MESSAGE_ORDER ? FLOW_INPUTS : FLOW_OUTPUTS);
}

static size_t carried_count(const BridgeMessage *self, const BenchDevice *device) {
    size_t count = 0;
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const SlotRange slots = carried_slots(self, &device->controllers[i]);
        count += slots.end - slots.first;
    }
    return count;
}

size_t message_encode(const BridgeMessage *self, const Bench *bench, const uint16_t *values,
                      uint8_t *bytes, size_t capacity) {
    MessageCursor cursor = {.target = bytes, .size = capacity};
    BridgeMessage head = *self;
    pass_head(&cursor, &head, bench);
    const BenchDevice *device = &bench->devices[self->device];
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        const SlotRange slots = carried_slots(self, controller);
        for (uint32_t slot = slots.first; slot < slots.end; slot++) {
            pass(&cursor, values[controller_wire(controller, slot)], 2, UINT16_MAX);
        }
    }
    return cursor.at;
}

bool message_decode(BridgeMessage *self, const Bench *bench, uint16_t *values, const uint8_t *bytes,
                    size_t size) {
    MessageCursor cursor = {.source = bytes, .size = size};
    memset(self, 0, sizeof *self);
    pass_head(&cursor, self, bench);
    const BenchDevice *device = &bench->devices[self->device];
    if (cursor.bad || cursor.at + 2 * carried_count(self, device) != size) {
        return false;
    }
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        const SlotRange slots = carried_slots(self, controller);
        for (uint32_t slot = slots.first; slot < slots.end; slot++) {
            values[controller_wire(controller, slot)] = (uint16_t)pass(&cursor, 0, 2, UINT16_MAX);
        }
    }
    return true;
}

bool message_send(const BridgeMessage *self, const Bench *bench, const uint16_t *values,
                  void *socket) {
    zmq_msg_t frame;
    if (zmq_msg_init_size(&frame, message_encode(self, bench, values, NULL, 0)) != 0) {
        return false;
    }
    message_encode(self, bench, values, zmq_msg_data(&frame), zmq_msg_size(&frame));
    const bool sent = zsocket_send(socket, &frame, false);
    zmq_msg_close(&frame);
    return sent;
}

bool message_receive(BridgeMessage *self, const Bench *bench, uint16_t *values, void *socket) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    const bool received = zsocket_receive(socket, &frame);
    if (received &&
        !message_decode(self, bench, values, zmq_msg_data(&frame), zmq_msg_size(&frame))) {
        self->kind = MESSAGE_KIND_COUNT;
    }
    zsocket_skip_rest(socket, &frame);
    return received;
}

static uint64_t mix(uint64_t hash, const uint64_t *numbers, size_t count) {
    for (size_t i = 0; i < count; i++) {
        XXH64_canonical_t portable;
        XXH64_canonicalFromHash(&portable, numbers[i]);
        hash = XXH64(&portable, sizeof portable, hash);
    }
    return hash;
}

uint64_t message_fingerprint(const Bench *bench) {
    uint64_t hash = 0;
    for (uint32_t number = 0; number < bench->device_count; number++) {
        const BenchDevice *device = &bench->devices[number];
        const uint64_t settings[] = {device->role,
                                     device->transport,
                                     device->unit,
                                     device->word_order,
                                     device->byte_order,
                                     (uint64_t)device->period_us,
                                     (uint64_t)device->timeout_us,
                                     (uint64_t)device->heartbeat_timeout_us};
        hash = mix(XXH64(device->name, strlen(device->name), hash), settings, COUNT_OF(settings));
        for (uint32_t i = 0; i < device->controller_count; i++) {
            const uint64_t controller = device->controllers[i].number;
            hash = mix(hash, &controller, 1);
        }
        for (uint32_t i = 0; i < device->point_count; i++) {
            const MappedPoint *point = &device->points[i];
            const uint32_t type =
                controller_type_number(bench_controller(device, point->controller)->type);
            const uint64_t wiring[] = {
                point->wire,       type,          point->contact,  point->at.table,
                point->at.address, point->at.bit, point->at.width, point->inverted};
            hash = mix(hash, wiring, COUNT_OF(wiring));
        }
    }
    return hash;
}
