#include "sim/benchfile/device.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"
#include "sim/benchfile/endpoint.h"
#include "sim/benchfile/io_list.h"
#include "sim/benchfile/map_entries.h"
#include "sim/benchfile/map_holes.h"
#include "sim/benchfile/point_name.h"
#include "sim/requirement/judge.h"

/* Units above this are reserved; 255 means "the device itself" on TCP, and 0 is RTU's broadcast. */
#define LAST_UNIT 247

/* A timeout that is not given is at least this many periods. */
#define PATIENCE_PERIODS 4

typedef struct {
    BenchDevice device;
    uint32_t unit;
    const Node *controls;
    const Node *notes;
    const Node *limits;
    DeviceRequirementKeys requirements;
    const Node *read_elsewhere; // cppcheck-suppress unusedStructMember
} DeviceKeys;

// clang-format off
#define LIMIT(member, least, most) {#member, FIELD_INTEGER, offsetof(RequestLimits, member), .min = (least), .max = (most)}
static const Field LIMIT_FIELDS[] = {
    LIMIT(read_bits, 1, LIMIT_READ_BITS),
    LIMIT(read_registers, 1, LIMIT_READ_REGISTERS),
    LIMIT(write_bits, 1, LIMIT_WRITE_BITS),
    LIMIT(write_registers, 1, LIMIT_WRITE_REGISTERS),
    LIMIT(read_gap, 0, LIMIT_READ_BITS),
    {0},
};

#define AT(member) offsetof(DeviceKeys, member)
const Field DEVICE_FIELDS[] = {
    {"name", FIELD_NAME, AT(device.name), .required = true},
    {"controls", FIELD_ANY, AT(controls), .required = true},
    {"notes", FIELD_SCALAR, AT(notes), .required = false},
    {"role", FIELD_CHOICE, AT(device.role), .choices = ROLE_NAMES},
    {"tcp", FIELD_SCALAR, AT(read_elsewhere), .required = false},
    {"rtu", FIELD_MAP, AT(read_elsewhere), .keys = SERIAL_FIELDS},
    {"rtu_over_tcp", FIELD_SCALAR, AT(read_elsewhere), .required = false},
    {"zmq", FIELD_ANY, AT(read_elsewhere), .keys = ZMQ_FIELDS},
    {"unit", FIELD_INTEGER, AT(unit), .max = UINT8_MAX},
    {"period", FIELD_TIME, AT(device.period_us), .min = 0.001, .max = 60},
    {"timeout", FIELD_TIME, AT(device.timeout_us), .min = 0.001, .max = 600},
    {"heartbeat_timeout", FIELD_TIME, AT(device.heartbeat_timeout_us), .min = 0.001, .max = 600},
    {"allowed_peers", FIELD_LIST, AT(read_elsewhere), .required = false},
    {"idle_timeout", FIELD_TIME, AT(device.idle_timeout_us), .min = 0.001, .max = 3600},
    {"limits", FIELD_MAP, AT(limits), .keys = LIMIT_FIELDS},
    {"function_23", FIELD_FLAG, AT(device.function_23), .required = false},
    {"word_order", FIELD_CHOICE, AT(device.word_order), .choices = ORDER_NAMES},
    {"byte_order", FIELD_CHOICE, AT(device.byte_order), .choices = ORDER_NAMES},
    {"notation", FIELD_CHOICE, AT(device.notation), .choices = NOTATION_NAMES},
    {"points", FIELD_ANY, AT(read_elsewhere), .required = false},
    {"requirements", FIELD_ANY, AT(requirements.files), .required = false},
    {"waive", FIELD_MAP, AT(requirements.waivers), .may_be_empty = true},
    {"timer_tolerance", FIELD_QUANTITY, AT(requirements.timer_tolerance), .dimension = DIMENSION_PERCENTAGE, .max = 0.5},
    {0},
};
// clang-format on

static bool claim(BenchReader *reader, uint32_t index, const Node *id) {
    BenchDevice *device = &reader->bench->devices[index];
    uint32_t controller = 0;
    if (!node_expect(id, NODE_SCALAR, "an item of 'controls'", reader->diagnostic) ||
        !point_name_controller(reader->layout, id->text, id->place, reader->diagnostic,
                               &controller)) {
        return false;
    }
    if (reader->device_of[controller] != NO_INDEX) {
        return diagnostic_fail(reader->diagnostic, id->place,
                               "%s is already controlled by device '%s'; name it only once",
                               id->text,
                               reader->bench->devices[reader->device_of[controller]].name);
    }
    reader->device_of[controller] = index;
    device->controllers =
        memory_grow(device->controllers, device->controller_count, sizeof(Controller));
    device->controllers[device->controller_count++] =
        *layout_controller(reader->layout, controller);
    return true;
}

static bool read_controls(BenchReader *reader, uint32_t index, const Node *controls) {
    if (controls->kind != NODE_LIST) {
        return claim(reader, index, controls);
    }
    for (uint32_t i = 0; i < controls->count; i++) {
        if (!claim(reader, index, controls->items[i])) {
            return false;
        }
    }
    return controls->count > 0 ||
           diagnostic_fail(reader->diagnostic, controls->place,
                           "a device must control something, as in 'controls: [B2]'");
}

static bool check_name(const BenchReader *reader, uint32_t index) {
    const BenchDevice *devices = reader->bench->devices;
    for (uint32_t i = 0; i < index; i++) {
        if (strcasecmp(devices[i].name, devices[index].name) == 0) {
            return diagnostic_fail(
                reader->diagnostic, node_place(bench_reader_device_node(reader, index), "name"),
                "the device on line %u is already called '%s'",
                bench_reader_device_node(reader, i)->place.line, devices[i].name);
        }
    }
    return true;
}

/* A setting that would have no effect is a misunderstanding. */
static bool check_relevance(const BenchReader *reader, const Node *node,
                            const BenchDevice *device) {
    const Transport *transport = transport_of(device);
    const bool listens = device->role == ROLE_SERVER && transport->address == ADDRESS_TCP;
    const struct {
        const char *const *keys;
        bool apply;
        const char *scope;
    } groups[] = {
        {(const char *const[]){"points", "unit", "limits", "function_23", "word_order",
                               "byte_order", "notation", NULL},
         transport->maps_points, "Modbus; ZeroMQ carries every point by name"},
        {(const char *const[]){"allowed_peers", "idle_timeout", NULL}, listens,
         "'role: server' with 'tcp' or 'rtu_over_tcp'"},
    };
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        for (const char *const *key = groups[i].keys; !groups[i].apply && *key != NULL; key++) {
            if (node_get(node, *key) != NULL) {
                return diagnostic_fail(reader->diagnostic, node_place(node, *key),
                                       "'%s' applies only to %s", *key, groups[i].scope);
            }
        }
    }
    return true;
}

static bool check_unit(const BenchReader *reader, const Node *node, const BenchDevice *device) {
    const bool on_tcp = !transport_of(device)->rtu_frames;
    if (device->unit == 0 || device->unit == UINT8_MAX ? on_tcp : device->unit <= LAST_UNIT) {
        return true;
    }
    return diagnostic_fail(reader->diagnostic, node_place(node, "unit"),
                           "unit %u is reserved; on %s a unit is %s", device->unit,
                           on_tcp ? "TCP" : "RTU", on_tcp ? "0 to 247, or 255" : "1 to 247");
}

/* For a timeout that runs between polls, and so would always expire if it were the shorter. */
static bool outlast_period(const BenchReader *reader, const Node *node, const char *key,
                           int64_t period_us, int64_t *timeout_us) {
    if (node_get(node, key) == NULL && *timeout_us < PATIENCE_PERIODS * period_us) {
        *timeout_us = PATIENCE_PERIODS * period_us;
    }
    return *timeout_us > period_us ||
           diagnostic_fail(reader->diagnostic, node_place(node, key),
                           "'%s' must be longer than the period, which is %g ms", key,
                           seconds_of(period_us) * 1e3);
}

static bool check_timeouts(const BenchReader *reader, const Node *node, BenchDevice *device) {
    const int64_t period_us = device->period_us;
    return outlast_period(reader, node, "heartbeat_timeout", period_us,
                          &device->heartbeat_timeout_us) &&
           (device->role == ROLE_CLIENT ||
            (outlast_period(reader, node, "timeout", period_us, &device->timeout_us) &&
             outlast_period(reader, node, "idle_timeout", period_us, &device->idle_timeout_us)));
}

static bool read_notes(const BenchReader *reader, const Node *notes, BenchDevice *device) {
    return notes == NULL ||
           snprintf(device->notes, BENCH_NOTES_SIZE, "%s", notes->text) < BENCH_NOTES_SIZE ||
           diagnostic_fail(reader->diagnostic, notes->place,
                           "'notes' is longer than %d bytes; put the rest in a comment",
                           BENCH_NOTES_SIZE - 1);
}

bool device_read_settings(BenchReader *reader, uint32_t index) {
    const Node *node = bench_reader_device_node(reader, index);
    BenchDevice *device = &reader->bench->devices[index];
    DeviceKeys keys = {.device = bench_device_defaults()};
    keys.unit = keys.device.unit;
    if (!fields_read(node, DEVICE_FIELDS, "a device", &keys, reader->diagnostic)) {
        return false;
    }
    *device = keys.device;
    device->unit = (uint8_t)keys.unit;
    return check_name(reader, index) && read_notes(reader, keys.notes, device) &&
           read_controls(reader, index, keys.controls) && endpoint_read(reader, node, device) &&
           check_relevance(reader, node, device) && check_unit(reader, node, device) &&
           check_timeouts(reader, node, device) &&
           (keys.limits == NULL || fields_read(keys.limits, LIMIT_FIELDS, "'limits'",
                                               &device->limits, reader->diagnostic));
}

bool device_read_requirement_keys(const Node *node, DeviceRequirementKeys *requirements,
                                  Diagnostic *diagnostic) {
    DeviceKeys keys = {.requirements.timer_tolerance = JUDGE_DEFAULT_TOLERANCE};
    const bool ok = fields_read(node, DEVICE_FIELDS, "a device", &keys, diagnostic);
    *requirements = keys.requirements;
    return ok;
}

static bool read_map(BenchReader *reader, uint32_t device, const Node *points) {
    if (points == NULL) {
        return map_entries_add_default(reader, device);
    }
    if (points->kind == NODE_SCALAR) {
        return io_list_read(reader, device, points);
    }
    if (points->kind == NODE_LIST) {
        return diagnostic_fail(reader->diagnostic, points->place,
                               "'points' must be lines like 'B2.detector: holding 0', without "
                               "dashes, or the path of a CSV file");
    }
    for (uint32_t i = 0; i < points->count; i++) {
        const Node *name = points->keys[i];
        const Node *address = points->items[i];
        const MapLine line = {name->text, name->place, address->text, address->place, ""};
        if (!node_expect(address, NODE_SCALAR, "an address", reader->diagnostic) ||
            !map_entries_add(reader, device, &line)) {
            return false;
        }
    }
    return true;
}

bool device_read_points(BenchReader *reader, uint32_t index) {
    if (!transport_of(&reader->bench->devices[index])->maps_points) {
        return true;
    }
    const uint32_t first = reader->entry_count;
    return read_map(reader, index, node_get(bench_reader_device_node(reader, index), "points")) &&
           map_entries_finish(reader, index, first) && map_holes_check(reader, index, first);
}
