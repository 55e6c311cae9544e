#include "sim/benchfile/sharing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"

static bool same_peers(const BenchDevice *a, const BenchDevice *b) {
    return memcmp(a->allowed_peers, b->allowed_peers, sizeof a->allowed_peers) == 0;
}

/* The key of the first setting of the endpoint on which two devices differ, or NULL. */
static const char *disagreement(const BenchDevice *a, const BenchDevice *b) {
    const struct {
        const char *key;
        bool same;
    } settings[] = {
        {"role", a->role == b->role},
        {"baud", a->serial.baud == b->serial.baud},
        {"parity", a->serial.parity == b->serial.parity},
        {"stop_bits", a->serial.stop_bits == b->serial.stop_bits},
        {"echo", a->serial.echo == b->serial.echo},
        {"allowed_peers", same_peers(a, b)},
        {"idle_timeout", a->idle_timeout_us == b->idle_timeout_us},
        {"server_key", strcmp(a->zmq.server_key, b->zmq.server_key) == 0},
        {"client_key", strcmp(a->zmq.client_key, b->zmq.client_key) == 0},
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (!settings[i].same) {
            return settings[i].key;
        }
    }
    return NULL;
}

static bool check_pair(const BenchReader *reader, const BenchDevice *earlier, uint32_t index) {
    const BenchDevice *device = &reader->bench->devices[index];
    const Place place =
        node_place(bench_reader_device_node(reader, index), transport_of(device)->key);
    const bool same_address = transport_of(device)->address == transport_of(earlier)->address &&
                              transport_of(device)->same_address(device, earlier);
    if (!bench_same_endpoint(earlier, device)) {
        return !same_address ||
               diagnostic_fail(reader->diagnostic, place,
                               "device '%s' has this address too, but speaks %s; one port speaks "
                               "one protocol",
                               earlier->name, transport_of(earlier)->key);
    }
    const char *key = disagreement(earlier, device);
    return key == NULL ||
           diagnostic_fail(reader->diagnostic, place,
                           "device '%s' shares this endpoint but has another '%s'; make them alike",
                           earlier->name, key);
}

/* `unit_of` is, for each device, the first device that has the same Modbus tables. */
static uint64_t address_key(const MapEntry *entry, const uint32_t *unit_of) {
    const ModbusLocation at = entry->point.at;
    return ((uint64_t)unit_of[entry->device] * TABLE_COUNT + at.table) << 32 | at.address;
}

static int by_address(const void *a, const void *b, void *unit_of) {
    const uint64_t x = address_key(a, unit_of) * 16 + ((const MapEntry *)a)->point.at.bit;
    const uint64_t y = address_key(b, unit_of) * 16 + ((const MapEntry *)b)->point.at.bit;
    return (x > y) - (x < y);
}

/* A register is written whole, so its bits must all have the same writer. */
static bool may_share_register(const MapEntry *a, const MapEntry *b) {
    return a->device == b->device && a->point.flow == b->point.flow;
}

static bool fail_overlap(const BenchReader *reader, const MapEntry *a, const MapEntry *b,
                         bool distinct_bits) {
    const bool a_is_later =
        a->device != b->device ? a->device > b->device : a->place.line > b->place.line;
    const MapEntry *later = a_is_later ? a : b;
    const MapEntry *earlier = a_is_later ? b : a;
    char names[2][POINT_NAME_SIZE];
    char addresses[2][LOCATION_TEXT_SIZE];
    const char *advice = "give each its own address";
    if (distinct_bits) {
        advice = "a register is written whole, so it holds bits of one device, and either inputs "
                 "or outputs";
    } else if (a->by_default || b->by_default) {
        advice = "a default map starts at holding 0, so give the devices different units, or "
                 "'points'";
    }
    return diagnostic_fail(
        reader->diagnostic, later->place, "%s at %s overlaps %s at %s (%s:%u); %s",
        point_name(reader->layout, later->point.wire, later->point.contact, names[0]),
        location_text(&later->point, addresses[0]),
        point_name(reader->layout, earlier->point.wire, earlier->point.contact, names[1]),
        location_text(&earlier->point, addresses[1]), earlier->place.file, earlier->place.line,
        advice);
}

static bool check_overlaps(BenchReader *reader, uint32_t *unit_of) {
    if (reader->entry_count > 0) {
        qsort_r(reader->entries, reader->entry_count, sizeof(MapEntry), by_address, unit_of);
    }
    for (uint32_t i = 1; i < reader->entry_count; i++) {
        const MapEntry *a = &reader->entries[i - 1];
        const MapEntry *b = &reader->entries[i];
        if (address_key(b, unit_of) >= address_key(a, unit_of) + location_span(a->point.at)) {
            continue;
        }
        const bool distinct_bits =
            a->point.at.width == 1 && b->point.at.width == 1 && a->point.at.bit != b->point.at.bit;
        if (!distinct_bits || !may_share_register(a, b)) {
            return fail_overlap(reader, a, b, distinct_bits);
        }
    }
    return true;
}

bool sharing_check(BenchReader *reader) {
    const Bench *bench = reader->bench;
    uint32_t *unit_of = memory_array(bench->device_count, sizeof *unit_of);
    bool ok = true;
    for (uint32_t i = 0; ok && i < bench->device_count; i++) {
        unit_of[i] = i;
        for (uint32_t j = 0; ok && j < i; j++) {
            const BenchDevice *earlier = &bench->devices[j];
            ok = check_pair(reader, earlier, i);
            if (bench_same_endpoint(earlier, &bench->devices[i]) &&
                earlier->unit == bench->devices[i].unit) {
                unit_of[i] = unit_of[j];
            }
        }
    }
    ok = ok && check_overlaps(reader, unit_of);
    free(unit_of);
    return ok;
}
