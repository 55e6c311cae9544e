#include "bridge/modbus/frame.h"

#include <modbus.h>

/* The form of a request. Offsets count from the function code; 0 means there is no such field. */
typedef struct {
    ModbusTable table;
    uint8_t head_size;   /* up to the data; 0 for a function that is not served */
    uint8_t read_at;     /* address, then quantity */
    uint8_t write_at;    /* address; with a limit also quantity, byte count and data */
    uint16_t read_limit; /* of the quantity */
    uint16_t write_limit;
} RequestForm;

static const RequestForm FORMS[UINT8_MAX + 1] = {
    [MODBUS_FC_READ_COILS] = {TABLE_COIL, 5, 1, 0, LIMIT_READ_BITS, 0},
    [MODBUS_FC_READ_DISCRETE_INPUTS] = {TABLE_DISCRETE, 5, 1, 0, LIMIT_READ_BITS, 0},
    [MODBUS_FC_READ_HOLDING_REGISTERS] = {TABLE_HOLDING, 5, 1, 0, LIMIT_READ_REGISTERS, 0},
    [MODBUS_FC_READ_INPUT_REGISTERS] = {TABLE_INPUT, 5, 1, 0, LIMIT_READ_REGISTERS, 0},
    [MODBUS_FC_WRITE_SINGLE_COIL] = {TABLE_COIL, 5, 0, 1, 0, 0},
    [MODBUS_FC_WRITE_SINGLE_REGISTER] = {TABLE_HOLDING, 5, 0, 1, 0, 0},
    [MODBUS_FC_WRITE_MULTIPLE_COILS] = {TABLE_COIL, 6, 0, 1, 0, LIMIT_WRITE_BITS},
    [MODBUS_FC_WRITE_MULTIPLE_REGISTERS] = {TABLE_HOLDING, 6, 0, 1, 0, LIMIT_WRITE_REGISTERS},
    [MODBUS_FC_MASK_WRITE_REGISTER] = {TABLE_HOLDING, 7, 0, 1, 0, 0},
    [MODBUS_FC_WRITE_AND_READ_REGISTERS] = {TABLE_HOLDING, 10, 1, 5, LIMIT_READ_REGISTERS,
                                            LIMIT_FUNCTION_23_WRITE_REGISTERS},
};

/* The size that a known function's request claims; more than `size` if that cannot be told yet. */
static size_t claimed_size(const uint8_t *pdu, size_t size) {
    const RequestForm *form = &FORMS[pdu[0]];
    const bool has_data = form->write_limit > 0 && size >= form->head_size;
    return form->head_size + (has_data ? (size_t)pdu[form->head_size - 1] : 0);
}

bool frame_crc_ok(const uint8_t *bytes, size_t size) {
    uint16_t crc = 0xFFFF;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++) {
            crc = (uint16_t)(crc >> 1 ^ (crc & 1 ? 0xA001 : 0));
        }
    }
    return size >= 2 + CRC_SIZE && crc == 0;
}

FrameStatus frame_find_mbap(const uint8_t *bytes, size_t size, FrameExtent *found) {
    if (size < MBAP_SIZE - 1) {
        return FRAME_PARTIAL;
    }
    *found = (FrameExtent){.size = MBAP_SIZE - 1 + (size_t)frame_word(bytes + 4)};
    if (frame_word(bytes + 2) != 0 || found->size <= MBAP_SIZE || found->size > FRAME_MAX) {
        return FRAME_BROKEN;
    }
    return size < found->size ? FRAME_PARTIAL : FRAME_WHOLE;
}

FrameStatus frame_find_rtu(const uint8_t *bytes, size_t size, const bool units[UNIT_COUNT],
                           FrameExtent *found) {
    for (size_t start = 0; start + 2 + CRC_SIZE <= size; start++) {
        const uint8_t *pdu = bytes + start + 1;
        const bool known = FORMS[pdu[0]].head_size > 0;
        if (!units[bytes[start]] || (!known && (start > 0 || pdu[0] >= EXCEPTION_FLAG))) {
            continue;
        }
        const size_t frame_size = known ? 1 + claimed_size(pdu, size - start - 1) + CRC_SIZE : size;
        if (frame_size <= size - start && frame_size <= MODBUS_RTU_MAX_ADU_LENGTH &&
            frame_crc_ok(bytes + start, frame_size)) {
            *found = (FrameExtent){start, frame_size};
            return FRAME_WHOLE;
        }
    }
    return FRAME_PARTIAL;
}

/* Reads an address and, if it has a limit, a quantity. Returns the exception they deserve. */
static uint8_t take_span(const uint8_t *field, ModbusTable table, uint16_t limit,
                         ModbusSpan *span) {
    *span = (ModbusSpan){table, frame_word(field), limit > 0 ? frame_word(field + 2) : 1};
    if (limit > 0 && (span->count == 0 || span->count > limit)) {
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    }
    return span->address + span->count > TABLE_SIZE ? MODBUS_EXCEPTION_ILLEGAL_DATA_ADDRESS : 0;
}

static uint8_t take_pdu(const uint8_t *pdu, size_t size, ModbusRequest *request) {
    const RequestForm *form = &FORMS[pdu[0]];
    if (form->head_size == 0) {
        return MODBUS_EXCEPTION_ILLEGAL_FUNCTION;
    }
    if (claimed_size(pdu, size) != size) {
        return MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE;
    }
    uint8_t exception = 0;
    if (form->read_at > 0) {
        exception = take_span(pdu + form->read_at, form->table, form->read_limit, &request->read);
    }
    if (form->write_at > 0 && exception == 0) {
        exception =
            take_span(pdu + form->write_at, form->table, form->write_limit, &request->write);
    }
    const bool bad_count =
        form->write_limit > 0 && size - form->head_size != frame_data_size(request->write);
    const bool bad_coil = pdu[0] == MODBUS_FC_WRITE_SINGLE_COIL && frame_word(pdu + 3) != 0 &&
                          frame_word(pdu + 3) != 0xFF00;
    return exception == 0 && (bad_count || bad_coil) ? MODBUS_EXCEPTION_ILLEGAL_DATA_VALUE
                                                     : exception;
}

ModbusRequest frame_request(const uint8_t *frame, size_t size, bool rtu) {
    const uint8_t *pdu = frame + (rtu ? 1 : MBAP_SIZE);
    ModbusRequest request = {.unit = pdu[-1], .function = pdu[0]};
    request.exception = take_pdu(pdu, size - (rtu ? 1 + CRC_SIZE : MBAP_SIZE), &request);
    if (request.exception != 0) {
        request.read.count = 0;
        request.write.count = 0;
    }
    return request;
}
