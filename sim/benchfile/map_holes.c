#include "sim/benchfile/map_holes.h"

#include "bridge/bench/pointmap.h"
#include "plant/io/contacts.h"
#include "sim/benchfile/point_name.h"

typedef struct {
    const BenchReader *reader;
    const BenchDevice *device;
    Place place;
    uint32_t controller;
} MappedController;

static bool is_wired(const MappedController *self, uint32_t slot) {
    return pointmap_is_wired(self->device, wire_of(self->reader->layout, self->controller, slot));
}

static void expect_wired(const MappedController *self, uint32_t slot, const char *otherwise) {
    if (!is_wired(self, slot)) {
        char name[POINT_NAME_SIZE];
        bench_reader_caution(self->reader, self->place, "%s is not wired and reads zero, so %s",
                             point_name(self->reader->layout,
                                        wire_of(self->reader->layout, self->controller, slot),
                                        NO_INDEX, name),
                             otherwise);
    }
}

static bool sends_trains(const Layout *layout, Side side) {
    for (uint32_t i = 0; i < layout->train_count; i++) {
        if (layout->trains[i].from == side) {
            return true;
        }
    }
    return false;
}

static bool check_decisive_output(const MappedController *self) {
    const Controller *controller = layout_controller(self->reader->layout, self->controller);
    const char *first = NULL;
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point_has(point, POINT_DECISIVE) && is_wired(self, slot)) {
            return true;
        }
        first = first == NULL && point_has(point, POINT_DECISIVE) ? point->name : first;
    }
    const char *id = layout_name(self->reader->layout, self->controller);
    return diagnostic_fail(self->reader->diagnostic, self->place,
                           "%s.%s is not wired, so %s would pass whatever device '%s' does; "
                           "wire it, or take %s out of 'controls'",
                           id, first, id, self->device->name, id);
}

static bool check_controller(const MappedController *self) {
    const Layout *layout = self->reader->layout;
    if (!check_decisive_output(self)) {
        return false;
    }
    const CompanionPoint *each = layout_controller(layout, self->controller)->type->companions;
    for (; each != NULL && each->otherwise != NULL; each++) {
        if (is_wired(self, each->given)) {
            expect_wired(self, each->needed, each->otherwise);
        }
    }
    for (Side side = SIDE_FIRST; layout_is_block(layout, self->controller) && side < SIDE_COUNT;
         side++) {
        if (sends_trains(layout, side)) {
            expect_wired(self, BLOCK_ASPECT_FORWARD + side,
                         "this scenario's trains will stand at a dark signal");
        }
    }
    return true;
}

/* `wired` and `inverted` are masks of the contacts of one point. */
static void check_contacts(const BenchReader *reader, const MapEntry *entry, uint16_t wired,
                           uint16_t inverted) {
    const MappedPoint *point = &entry->point;
    char name[POINT_NAME_SIZE];
    const bool is_aspect = point->spec->value_names == ASPECT_NAMES;
    for (uint32_t lamp = CONTACT_RED; is_aspect && lamp <= CONTACT_FLASH; lamp++) {
        if ((wired >> lamp & 1) == 0) {
            bench_reader_caution(
                reader, entry->place,
                "%s is not wired, so an image that uses it is taken for another aspect",
                point_name(reader->layout, point->wire, lamp, name));
        }
    }
    if (point_has(point->spec, POINT_WARNS_ROAD) &&
        (contacts_encode(point->spec, LIGHTS_RED) & ~wired) != 0) {
        bench_reader_caution(reader, entry->place,
                             "%s.red is not wired, so every train violates road_not_warned",
                             point_name(reader->layout, point->wire, NO_INDEX, name));
    }
    const uint16_t dead = contacts_decode(point->spec, inverted);
    if (contacts_permit(point->spec, dead)) {
        bench_reader_caution(
            reader, entry->place,
            "%s is inverted so that dead contacts mean %s, which is not its safe value",
            point_name(reader->layout, point->wire, NO_INDEX, name),
            point_value_name(point->spec, dead));
    }
}

static void check_bits(const BenchReader *reader, uint32_t first) {
    uint16_t wired = 0;
    uint16_t inverted = 0;
    for (uint32_t i = first; i < reader->entry_count; i++) {
        const MapEntry *entry = &reader->entries[i];
        const MappedPoint *point = &entry->point;
        char name[POINT_NAME_SIZE];
        if (point->contact != NO_INDEX) {
            wired |= (uint16_t)(1U << point->contact);
            inverted |= (uint16_t)((unsigned)point->inverted << point->contact);
            if (i + 1 == reader->entry_count || entry[1].point.wire != point->wire) {
                check_contacts(reader, entry, wired, inverted);
                wired = inverted = 0;
            }
        } else if (point->inverted && point->spec->common != COMMON_HEARTBEAT) {
            bench_reader_caution(
                reader, entry->place,
                "%s is inverted, so a dead contact means 1, which is not its safe value",
                point_name(reader->layout, point->wire, NO_INDEX, name));
        }
    }
}

bool map_holes_check(const BenchReader *reader, uint32_t device, uint32_t first) {
    MappedController subject = {.reader = reader,
                                .device = &reader->bench->devices[device],
                                .place =
                                    node_place(bench_reader_device_node(reader, device), "points")};
    for (uint32_t i = 0; i < subject.device->controller_count; i++) {
        subject.controller = subject.device->controllers[i].number;
        if (!check_controller(&subject)) {
            return false;
        }
    }
    check_bits(reader, first);
    return true;
}
