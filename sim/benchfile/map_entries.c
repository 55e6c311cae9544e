#include "sim/benchfile/map_entries.h"

#include <stdlib.h>

#include "plant/io/contacts.h"
#include "sim/base/memory.h"
#include "sim/benchfile/location.h"
#include "sim/benchfile/point_name.h"

#define DEFAULT_OUTPUT_ALIGNMENT 100

static void append(BenchReader *reader, MapEntry entry) {
    reader->entries = memory_grow(reader->entries, reader->entry_count, sizeof entry);
    reader->entries[reader->entry_count++] = entry;
}

/* Whichever end is the Modbus client must be able to write what it supplies. */
static bool check_table(const BenchReader *reader, const MapEntry *entry, const char *name) {
    const Role role = reader->bench->devices[entry->device].role;
    const bool is_input = entry->point.flow == FLOW_INPUTS;
    const ModbusTable table = entry->point.at.table;
    if (table_is_writable(table) || is_input != (role == ROLE_CLIENT)) {
        return true;
    }
    return diagnostic_fail(reader->diagnostic, entry->place,
                           "%s is an %s of the controller, so %s, the Modbus client, must write "
                           "it, but the %s table is read-only; use '%s'%s",
                           name, is_input ? "input" : "output", is_input ? "railhil" : "the device",
                           TABLE_NAMES[table], table_holds_bits(table) ? "coil" : "holding",
                           is_input ? ", or let the device poll railhil with 'role: server'" : "");
}

static bool check_width(const BenchReader *reader, const MapEntry *entry, const char *name) {
    const MappedPoint *point = &entry->point;
    if (point->contact != NO_INDEX) {
        return point->at.width == 1 ||
               diagnostic_fail(reader->diagnostic, entry->place,
                               "%s is one contact; give it a coil, a discrete input, or a bit as "
                               "in '%s %u bit 0'",
                               name, TABLE_NAMES[point->at.table], point->at.address);
    }
    const RequestLimits *limits = &reader->bench->devices[entry->device].limits;
    if (point->at.width == 32 && (limits->read_registers < 2 || limits->write_registers < 2)) {
        return diagnostic_fail(reader->diagnostic, entry->place,
                               "%s takes two registers, but 'limits' allows one to a request; "
                               "raise the limit, or use 16 bits",
                               name);
    }
    const PointSpec *spec = point->spec;
    if (point->at.width > 1 || spec->type == POINT_FLAG || spec->common == COMMON_HEARTBEAT) {
        return true;
    }
    const char *contact = contacts_names(point->spec)[0];
    if (contact == NULL) {
        return diagnostic_fail(reader->diagnostic, entry->place,
                               "%s goes from 0 to %u, which one bit cannot carry; use a register",
                               name, point_max(spec));
    }
    return diagnostic_fail(reader->diagnostic, entry->place,
                           "%s goes from 0 to %u, which one bit cannot carry; use a register, or "
                           "wire its contacts, such as %s.%s",
                           name, point_max(spec), name, contact);
}

static bool read_address(const BenchReader *reader, const MapLine *line, MapEntry *entry) {
    const bool paired = line->modicon[0] != '\0';
    AddressStyle style = {reader->bench->devices[entry->device].notation,
                          node_get(bench_reader_device_node(reader, entry->device), "notation") !=
                              NULL};
    if (paired) {
        Diagnostic ignored;
        if (location_parse(&entry->point, line->address, (AddressStyle){NOTATION_WIRE, true},
                           entry->place, &ignored) &&
            location_has_reference(entry->point.at, line->modicon)) {
            return true;
        }
        style.declared = true;
    }
    if (!location_parse(&entry->point, line->address, style, entry->place, reader->diagnostic)) {
        return false;
    }
    char reference[LOCATION_TEXT_SIZE];
    return !paired || location_has_reference(entry->point.at, line->modicon) ||
           diagnostic_fail(reader->diagnostic, entry->place,
                           "'%.80s' is %s in Modicon notation, but the 'modicon' column says "
                           "%.20s; correct one of them, or leave that cell empty",
                           line->address, location_modicon(entry->point.at, reference),
                           line->modicon);
}

bool map_entries_add(BenchReader *reader, uint32_t device, const MapLine *line) {
    const BenchDevice *owner = &reader->bench->devices[device];
    const char *name = line->name;
    MapEntry entry = {.device = device, .place = line->address_place};
    if (!point_name_parse(&entry.point, name, reader->layout, line->name_place,
                          reader->diagnostic)) {
        return false;
    }
    const uint32_t controller = entry.point.controller;
    if (reader->device_of[controller] != device) {
        return diagnostic_fail(reader->diagnostic, line->name_place,
                               "device '%s' does not control %s; add it to 'controls', or remove "
                               "this point",
                               owner->name, layout_name(reader->layout, controller));
    }
    if (!read_address(reader, line, &entry) || !check_table(reader, &entry, name) ||
        !check_width(reader, &entry, name)) {
        return false;
    }
    append(reader, entry);
    return true;
}

/* Returns the address after the last. */
static uint32_t add_default_flow(BenchReader *reader, MapEntry entry, Flow flow, uint32_t address) {
    const BenchDevice *device = &reader->bench->devices[entry.device];
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const Controller *controller = &device->controllers[i];
        const SlotRange slots = flow_slots(controller, flow);
        for (uint32_t slot = slots.first; slot < slots.end; slot++) {
            if (controller_point(controller, slot)->name != NULL) {
                entry.point = mapped_point(controller, slot);
                entry.point.at = (ModbusLocation){TABLE_HOLDING, (uint16_t)address++, .width = 16};
                append(reader, entry);
            }
        }
    }
    return address;
}

bool map_entries_add_default(BenchReader *reader, uint32_t device) {
    const MapEntry entry = {.device = device,
                            .place = bench_reader_device_node(reader, device)->place,
                            .by_default = true};
    const uint32_t inputs = add_default_flow(reader, entry, FLOW_INPUTS, 0);
    const uint32_t first_output = (inputs + DEFAULT_OUTPUT_ALIGNMENT - 1) /
                                  DEFAULT_OUTPUT_ALIGNMENT * DEFAULT_OUTPUT_ALIGNMENT;
    return add_default_flow(reader, entry, FLOW_OUTPUTS, first_output) <= UINT16_MAX + 1U ||
           diagnostic_fail(reader->diagnostic, entry.place,
                           "the default map of this device needs more than 65536 registers; share "
                           "its controllers among several units");
}

static int by_point_then_line(const void *a, const void *b) {
    const MapEntry *x = a;
    const MapEntry *y = b;
    if (x->point.wire != y->point.wire) {
        return x->point.wire < y->point.wire ? -1 : 1;
    }
    if (x->point.contact != y->point.contact) {
        return x->point.contact < y->point.contact ? -1 : 1;
    }
    return (x->place.line > y->place.line) - (x->place.line < y->place.line);
}

static bool check_distinct(const BenchReader *reader, const MapEntry *earlier,
                           const MapEntry *entry) {
    const MappedPoint *point = &entry->point;
    if (point->wire != earlier->point.wire ||
        (point->contact != earlier->point.contact && point->contact != NO_INDEX)) {
        return true;
    }
    char name[POINT_NAME_SIZE];
    point_name(reader->layout, point->wire, point->contact, name);
    if (point->contact == earlier->point.contact) {
        return diagnostic_fail(reader->diagnostic, entry->place,
                               "%s is already wired on line %u; remove one of the two", name,
                               earlier->place.line);
    }
    return diagnostic_fail(reader->diagnostic, entry->place,
                           "%s is wired as a whole here and by contact on line %u; choose one way",
                           name, earlier->place.line);
}

bool map_entries_finish(BenchReader *reader, uint32_t device, uint32_t first) {
    BenchDevice *owner = &reader->bench->devices[device];
    owner->point_count = reader->entry_count - first;
    owner->points = memory_array(owner->point_count, sizeof(MappedPoint));
    if (owner->point_count == 0) {
        return true;
    }
    MapEntry *entries = reader->entries + first;
    qsort(entries, owner->point_count, sizeof *entries, by_point_then_line);
    for (uint32_t i = 0; i < owner->point_count; i++) {
        owner->points[i] = entries[i].point;
        if (i > 0 && !check_distinct(reader, &entries[i - 1], &entries[i])) {
            return false;
        }
    }
    return true;
}
