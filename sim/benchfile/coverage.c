#include "sim/benchfile/coverage.h"

#include "bridge/bench/contacts.h"
#include "bridge/bench/pointmap.h"
#include "sim/benchfile/point_name.h"

typedef struct {
    const Reader *reader;
    const BenchDevice *device;
    Place place;
    uint32_t controller;
} Subject;

/* The output without which nothing that the controller does can end in a hazard. */
static const struct {
    uint32_t slot;
    uint32_t alternative;
} DECISIVE[CONTROLLER_KIND_COUNT] = {
    [CONTROLLER_BLOCK] = {BLOCK_ASPECT_FORWARD, BLOCK_ASPECT_REVERSE},
    [CONTROLLER_STATION] = {STATION_EXIT_RELEASE, STATION_EXIT_RELEASE},
    [CONTROLLER_CROSSING] = {CROSSING_BARRIER_UP, CROSSING_BARRIER_UP},
};

/* If `given` is wired, `needed` should be. */
static const struct {
    ControllerKind kind;
    uint32_t given;
    uint32_t needed;
    const char *otherwise;
} COMPANIONS[] = {
    {CONTROLLER_BLOCK, BLOCK_DETECTOR, BLOCK_REPORT, "the block behind takes this signal for dark"},
    {CONTROLLER_STATION, STATION_EXIT_RELEASE, STATION_IN_SERVICE,
     "the line goes to its safe state"},
    {CONTROLLER_STATION, STATION_COMMAND_COUNT, STATION_COMMAND_ACK, "no command is ever finished"},
    {CONTROLLER_CROSSING, CROSSING_BARRIER_UP, CROSSING_RELEASED_TRAIN,
     "no train is ever released"},
    {CONTROLLER_CROSSING, CROSSING_MESSAGE_COUNT, CROSSING_MESSAGE_ACK,
     "no message is ever answered"},
};

static bool is_wired(const Subject *self, uint32_t slot) {
    return pointmap_is_wired(self->device, wire_of(self->controller, slot));
}

static void expect_wired(const Subject *self, uint32_t slot, const char *otherwise) {
    if (!is_wired(self, slot)) {
        char name[POINT_NAME_SIZE];
        reader_caution(
            self->reader, self->place, "%s is not wired and reads zero, so %s",
            point_name(self->reader->layout, wire_of(self->controller, slot), NO_INDEX, name),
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

static bool check_controller(const Subject *self) {
    const Layout *layout = self->reader->layout;
    const ControllerKind kind = layout_kind(layout, self->controller);
    if (!is_wired(self, DECISIVE[kind].slot) && !is_wired(self, DECISIVE[kind].alternative)) {
        const char *id = layout_name(layout, self->controller);
        return diagnostic_fail(self->reader->diagnostic, self->place,
                               "%s.%s is not wired, so %s would pass whatever device '%s' does; "
                               "wire it, or take %s out of 'controls'",
                               id, point_spec(kind, DECISIVE[kind].slot)->name, id,
                               self->device->name, id);
    }
    for (size_t i = 0; i < COUNT_OF(COMPANIONS); i++) {
        if (COMPANIONS[i].kind == kind && is_wired(self, COMPANIONS[i].given)) {
            expect_wired(self, COMPANIONS[i].needed, COMPANIONS[i].otherwise);
        }
    }
    for (Side side = SIDE_FIRST; kind == CONTROLLER_BLOCK && side < SIDE_COUNT; side++) {
        if (sends_trains(layout, side)) {
            expect_wired(self, BLOCK_ASPECT_FORWARD + side,
                         "this scenario's trains will stand at a dark signal");
        }
    }
    return true;
}

/* `wired` and `inverted` are masks of the contacts of one point. */
static void check_contacts(const Reader *reader, const Entry *entry, uint16_t wired,
                           uint16_t inverted) {
    const MappedPoint *point = &entry->point;
    const uint32_t slot = wire_slot(point->wire);
    char name[POINT_NAME_SIZE];
    const bool is_aspect = point_spec(point->kind, slot)->value_names == ASPECT_NAMES;
    for (uint32_t lamp = CONTACT_RED; is_aspect && lamp <= CONTACT_FLASH; lamp++) {
        if ((wired >> lamp & 1) == 0) {
            reader_caution(reader, entry->place,
                           "%s is not wired, so an image that uses it is taken for another aspect",
                           point_name(reader->layout, point->wire, lamp, name));
        }
    }
    const uint16_t dead = contacts_decode(point->kind, slot, inverted);
    const bool detects = point->kind == CONTROLLER_BLOCK && slot == BLOCK_DETECTOR;
    const bool senses = point->kind == CONTROLLER_CROSSING && slot == CROSSING_BARRIER;
    if ((is_aspect && aspect_permits(dead)) || (detects && dead == READING_CLEAR) ||
        (senses && dead == SENSED_DOWN)) {
        reader_caution(reader, entry->place,
                       "%s is inverted so that dead contacts mean %s, which is not its safe value",
                       point_name(reader->layout, point->wire, NO_INDEX, name),
                       point_value_name(point_spec(point->kind, slot), dead));
    }
}

static void check_bits(const Reader *reader, uint32_t first) {
    uint16_t wired = 0;
    uint16_t inverted = 0;
    for (uint32_t i = first; i < reader->entry_count; i++) {
        const Entry *entry = &reader->entries[i];
        const MappedPoint *point = &entry->point;
        char name[POINT_NAME_SIZE];
        if (point->contact != NO_INDEX) {
            wired |= (uint16_t)(1U << point->contact);
            inverted |= (uint16_t)((unsigned)point->inverted << point->contact);
            if (i + 1 == reader->entry_count || entry[1].point.wire != point->wire) {
                check_contacts(reader, entry, wired, inverted);
                wired = inverted = 0;
            }
        } else if (point->inverted && wire_slot(point->wire) != POINT_HEARTBEAT) {
            reader_caution(reader, entry->place,
                           "%s is inverted, so a dead contact means 1, which is not its safe value",
                           point_name(reader->layout, point->wire, NO_INDEX, name));
        }
    }
}

bool coverage_check(const Reader *reader, uint32_t device, uint32_t first) {
    Subject subject = {.reader = reader,
                       .device = &reader->bench->devices[device],
                       .place = node_place(reader_device_node(reader, device), "points")};
    for (uint32_t i = 0; i < subject.device->controller_count; i++) {
        subject.controller = subject.device->controllers[i];
        if (!check_controller(&subject)) {
            return false;
        }
    }
    check_bits(reader, first);
    return true;
}
