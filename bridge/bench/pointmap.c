#include "bridge/bench/pointmap.h"

#include "plant/io/contacts.h"

/* Its own inverse, so it serves both ways. */
static uint16_t in_byte_order(const BenchDevice *device, uint16_t word) {
    return (uint16_t)(device->byte_order == ORDER_LITTLE ? word << 8 | word >> 8 : word);
}

static uint16_t load(const BenchDevice *device, const ModbusImage *image, ModbusTable table,
                     uint32_t address) {
    if (table_holds_bits(table)) {
        return (table == TABLE_COIL ? image->coil : image->discrete)[address] != 0;
    }
    return in_byte_order(device, (table == TABLE_INPUT ? image->input : image->holding)[address]);
}

static void store(const BenchDevice *device, ModbusImage *image, ModbusTable table,
                  uint32_t address, uint16_t word) {
    if (table_holds_bits(table)) {
        (table == TABLE_COIL ? image->coil : image->discrete)[address] = (uint8_t)word;
    } else {
        (table == TABLE_INPUT ? image->input : image->holding)[address] =
            in_byte_order(device, word);
    }
}

/* Of a pair of registers. */
static uint32_t word_address(const BenchDevice *device, ModbusLocation at, bool high) {
    return at.address + (high == (device->word_order == ORDER_LITTLE) ? 1U : 0U);
}

static bool bit_for(const MappedPoint *point, uint16_t value) {
    if (point->contact != NO_INDEX) {
        return (contacts_encode(point->spec, value) >> point->contact & 1) != 0;
    }
    return point->spec->common == COMMON_HEARTBEAT ? value % 2 != 0 : value != 0;
}

static void encode_point(const BenchDevice *device, const MappedPoint *point, uint16_t value,
                         ModbusImage *image) {
    const ModbusLocation at = point->at;
    if (at.width == 1) {
        const uint32_t others = load(device, image, at.table, at.address) & ~(1U << at.bit);
        const uint32_t bit = bit_for(point, value) != point->inverted;
        store(device, image, at.table, at.address, (uint16_t)(others | bit << at.bit));
    } else if (at.width == 16) {
        store(device, image, at.table, at.address, value);
    } else {
        store(device, image, at.table, word_address(device, at, true), 0);
        store(device, image, at.table, word_address(device, at, false), value);
    }
}

static uint16_t decode_point(const BenchDevice *device, const MappedPoint *point,
                             const ModbusImage *image) {
    const ModbusLocation at = point->at;
    if (at.width == 1) {
        return ((load(device, image, at.table, at.address) >> at.bit & 1) != 0) != point->inverted;
    }
    if (at.width == 16) {
        return load(device, image, at.table, at.address);
    }
    const bool too_large = load(device, image, at.table, word_address(device, at, true)) != 0;
    if (too_large && point->spec->common != COMMON_HEARTBEAT) {
        return UINT16_MAX;
    }
    return load(device, image, at.table, word_address(device, at, false));
}

/* Without `values`, zeros. */
static void encode_flow(const BenchDevice *device, Flow flow, const uint16_t *values,
                        ModbusImage *image) {
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (point->flow == flow) {
            encode_point(device, point, values != NULL ? values[point->wire] : 0, image);
        }
    }
}

void pointmap_encode(const BenchDevice *device, Flow flow, const uint16_t *values,
                     ModbusImage *image) {
    encode_flow(device, flow, values, image);
}

void pointmap_encode_safe(const BenchDevice *device, Flow flow, ModbusImage *image) {
    encode_flow(device, flow, NULL, image);
}

void pointmap_decode(const BenchDevice *device, Flow flow, const ModbusImage *image,
                     uint16_t *values) {
    uint16_t closed = 0;
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (point->flow != flow) {
            continue;
        }
        const uint16_t raw = decode_point(device, point, image);
        if (point->contact == NO_INDEX) {
            values[point->wire] = raw;
            continue;
        }
        closed |= (uint16_t)(raw << point->contact);
        if (i + 1 == device->point_count || point[1].wire != point->wire) {
            values[point->wire] = contacts_decode(point->spec, closed);
            closed = 0;
        }
    }
}

bool pointmap_is_wired(const BenchDevice *device, uint32_t wire) {
    uint32_t low = 0;
    uint32_t high = device->point_count;
    while (low < high) {
        const uint32_t middle = low + (high - low) / 2;
        if (device->points[middle].wire < wire) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < device->point_count && device->points[low].wire == wire;
}

bool pointmap_touches(const BenchDevice *device, Flow flow, ModbusSpan span) {
    for (uint32_t i = 0; i < device->point_count; i++) {
        const MappedPoint *point = &device->points[i];
        if (point->flow == flow && span_holds(span, point->at)) {
            return true;
        }
    }
    return false;
}
