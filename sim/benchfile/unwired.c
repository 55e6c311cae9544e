#include "sim/benchfile/unwired.h"

#include "bridge/bench/contacts.h"
#include "bridge/bench/pointmap.h"
#include "bridge/bench/transport.h"

/* The inputs that tell a controller of the parts whose faults tap no wire. */
static const uint32_t SENSING[PART_COUNT] = {
    [PART_DETECTOR] = 1U << BLOCK_DETECTOR,
    [PART_BARRIER] = 1U << CROSSING_BARRIER,
    [PART_SENSOR] = 1U << CROSSING_PASSAGE_COUNT,
    [PART_RADIO] = 1U << CROSSING_MESSAGE | 1U << CROSSING_MESSAGE_COUNT,
};

/* NULL if every point of the wire's controller gets through. */
static const BenchDevice *mapped_device(const Bench *bench, uint32_t wire) {
    const uint32_t index = bench_device_of(bench, wire_controller(wire));
    const bool mapped = index != NO_INDEX && wire_slot(wire) < SLOT_FIRST_FIELD &&
                        transport_of(&bench->devices[index])->maps_points;
    return mapped ? &bench->devices[index] : NULL;
}

bool bench_leaves_unwired(const Bench *bench, uint32_t wire) {
    const BenchDevice *device = mapped_device(bench, wire);
    return device != NULL && !pointmap_is_wired(device, wire);
}

uint16_t bench_wired_part(const Bench *bench, uint32_t wire, uint16_t value) {
    const BenchDevice *device = mapped_device(bench, wire);
    if (device == NULL) {
        return value;
    }
    uint32_t closed = 0;
    for (const MappedPoint *point = device->points; point < device->points + device->point_count;
         point++) {
        if (point->wire == wire && point->contact == NO_INDEX) {
            return value;
        }
        if (point->wire == wire) {
            closed |= contacts_encode(point->kind, wire_slot(wire), value) & 1U << point->contact;
        }
    }
    return (uint16_t)closed;
}

static void meet(FaultWiring *self, const Bench *bench, uint32_t controller, uint32_t slot) {
    const uint32_t wire = wire_of(controller, slot);
    if (!bench_leaves_unwired(bench, wire)) {
        self->connected++;
        return;
    }
    for (uint32_t i = 0; i < self->unwired_count; i++) {
        if (self->unwired[i] == wire) {
            return;
        }
    }
    if (self->unwired_count < COUNT_OF(self->unwired)) {
        self->unwired[self->unwired_count++] = wire;
    }
}

/* A report goes to whatever lies behind its block, for each way that trains run. */
static void meet_behind(FaultWiring *self, const Bench *bench, const Layout *layout, uint32_t block,
                        bool alive) {
    for (uint32_t train = 0; train < layout->train_count; train++) {
        const Side side = layout->trains[train].from;
        const uint32_t step = layout_block_on(layout, side, block);
        if (step == 0) {
            meet(self, bench, layout_station(layout, side),
                 alive ? STATION_NEIGHBOUR_ALIVE : STATION_BLOCK_REPORT);
        } else {
            meet(self, bench, layout_block_on(layout, side, step - 1),
                 alive ? BLOCK_NEIGHBOUR_ALIVE : BLOCK_NEXT_ASPECT);
        }
    }
}

static void follow_block(FaultWiring *self, const Bench *bench, const Layout *layout,
                         uint32_t block, uint32_t slot) {
    if (slot == BLOCK_REPORT || slot == BLOCK_LINK || slot == BLOCK_LINK_ALIVE) {
        meet_behind(self, bench, layout, block, slot == BLOCK_LINK_ALIVE);
    } else if (slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_ASPECT_REVERSE ||
               slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE) {
        meet(self, bench, block, BLOCK_SHOWN_ASPECT);
    }
}

static void follow_station(FaultWiring *self, const Bench *bench, const Layout *layout,
                           uint32_t station, uint32_t slot) {
    static const uint32_t AT_PEER[SLOT_COUNT] = {[STATION_VOTE] = STATION_PEER_VOTE,
                                                 [STATION_PROPOSAL] = STATION_PEER_PROPOSAL,
                                                 [STATION_IN_SERVICE] = STATION_PEER_IN_SERVICE};
    const Side side = (Side)(station - layout->block_count);
    if (slot == STATION_ENTRY_LAMP) {
        meet(self, bench, layout_block_on(layout, side, 0), BLOCK_NEXT_ASPECT);
    } else if (AT_PEER[slot] != 0) {
        meet(self, bench, layout_station(layout, side_opposite(side)), AT_PEER[slot]);
    }
}

FaultWiring fault_wiring(const Bench *bench, const Layout *layout, const FaultSpec *fault) {
    const uint32_t entity = fault->entity;
    FaultWiring self = {0};
    if (entity >= layout_controller_count(layout)) {
        return self;
    }
    const bool outside = bench_device_of(bench, entity) != NO_INDEX;
    const uint32_t slots =
        fault->mode->filter != NULL ? fault_slots(layout, fault) : SENSING[fault->mode->part];
    for (uint32_t rest = slots; rest != 0; rest &= rest - 1) {
        const uint32_t slot = (uint32_t)__builtin_ctz(rest);
        if (slot_is_input(slot) || (outside && slot_is_output(slot))) {
            meet(&self, bench, entity, slot);
        } else if (layout_kind(layout, entity) == CONTROLLER_BLOCK) {
            follow_block(&self, bench, layout, entity, slot);
        } else if (layout_kind(layout, entity) == CONTROLLER_STATION) {
            follow_station(&self, bench, layout, entity, slot);
        }
    }
    return self;
}

void fault_wiring_narrate(Phrase *out, const Layout *layout, const FaultWiring *self) {
    for (uint32_t i = 0; i < self->unwired_count; i++) {
        const uint32_t wire = self->unwired[i];
        const char *joint = i + 1 < self->unwired_count ? ", " : " and ";
        phrase_add(out, "%s%s.%s", i > 0 ? joint : "", layout_name(layout, wire_controller(wire)),
                   layout_point(layout, wire)->name);
    }
    phrase_add(out, " %s not wired", self->unwired_count > 1 ? "are" : "is");
}
