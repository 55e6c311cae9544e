#include "sim/benchfile/unwired.h"

#include "bridge/bench/pointmap.h"
#include "bridge/bench/transport.h"
#include "plant/io/contacts.h"

/* The inputs that tell a controller of the parts whose faults tap no wire. */
static const struct {
    Part part;
    uint32_t slot;
} SENSING[] = {
    {PART_DETECTOR, BLOCK_DETECTOR},       {PART_BARRIER, CROSSING_BARRIER},
    {PART_SENSOR, CROSSING_PASSAGE_COUNT}, {PART_RADIO, CROSSING_MESSAGE},
    {PART_RADIO, CROSSING_MESSAGE_COUNT},
};

/* The device that has the wire as an I/O point; NULL if there is none, or it has no map. */
static const BenchDevice *mapped_device(const Bench *bench, uint32_t wire) {
    for (uint32_t index = 0; index < bench->device_count; index++) {
        const BenchDevice *device = &bench->devices[index];
        for (uint32_t i = 0; i < device->controller_count; i++) {
            const Controller *each = &device->controllers[i];
            if (wire >= each->first_wire && wire < controller_wire(each, each->first_field)) {
                return transport_of(device)->maps_points ? device : NULL;
            }
        }
    }
    return NULL;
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
            closed |= contacts_encode(point->spec, value) & 1U << point->contact;
        }
    }
    return (uint16_t)closed;
}

static void meet(FaultWiring *self, const Bench *bench, uint32_t wire) {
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
            meet(self, bench,
                 wire_of(layout, layout_station(layout, side),
                         alive ? STATION_NEIGHBOUR_ALIVE : STATION_BLOCK_REPORT));
        } else {
            meet(self, bench,
                 wire_of(layout, layout_block_on(layout, side, step - 1),
                         alive ? BLOCK_NEIGHBOUR_ALIVE : BLOCK_NEXT_ASPECT));
        }
    }
}

static void follow_block(FaultWiring *self, const Bench *bench, const Layout *layout,
                         uint32_t block, uint32_t slot) {
    if (slot == BLOCK_REPORT || slot == BLOCK_LINK || slot == BLOCK_LINK_ALIVE) {
        meet_behind(self, bench, layout, block, slot == BLOCK_LINK_ALIVE);
    } else if (slot == BLOCK_ASPECT_FORWARD || slot == BLOCK_ASPECT_REVERSE ||
               slot == BLOCK_LAMP_FORWARD || slot == BLOCK_LAMP_REVERSE) {
        meet(self, bench, wire_of(layout, block, BLOCK_SHOWN_ASPECT));
    }
}

static void follow_station(FaultWiring *self, const Bench *bench, const Layout *layout,
                           uint32_t station, uint32_t slot) {
    static const uint32_t AT_PEER[STATION_SLOT_COUNT] = {[STATION_VOTE] = STATION_PEER_VOTE,
                                                         [STATION_PROPOSAL] = STATION_PEER_PROPOSAL,
                                                         [STATION_IN_SERVICE] =
                                                             STATION_PEER_IN_SERVICE};
    const Side side = (Side)(station - layout->block_count);
    if (slot == STATION_ENTRY_LAMP) {
        meet(self, bench, wire_of(layout, layout_block_on(layout, side, 0), BLOCK_NEXT_ASPECT));
    } else if (AT_PEER[slot] != 0) {
        meet(self, bench,
             wire_of(layout, layout_station(layout, side_opposite(side)), AT_PEER[slot]));
    }
}

static void follow_slot(FaultWiring *self, const Bench *bench, const Layout *layout,
                        uint32_t entity, uint32_t slot) {
    const Controller *controller = layout_controller(layout, entity);
    const bool outside = bench_device_of(bench, entity) != NO_INDEX;
    if (controller_is_input(controller, slot) ||
        (outside && controller_is_output(controller, slot))) {
        meet(self, bench, controller_wire(controller, slot));
    } else if (layout_is_block(layout, entity)) {
        follow_block(self, bench, layout, entity, slot);
    } else if (layout_is_station(layout, entity)) {
        follow_station(self, bench, layout, entity, slot);
    }
}

FaultWiring fault_wiring(const Bench *bench, const Layout *layout, const FaultSpec *fault) {
    FaultWiring self = {0};
    for (uint32_t slot = fault_next_slot(layout, fault, 0); slot != NO_INDEX;
         slot = fault_next_slot(layout, fault, slot + 1)) {
        follow_slot(&self, bench, layout, fault->entity, slot);
    }
    for (size_t i = 0; fault->mode->filter == NULL && i < COUNT_OF(SENSING); i++) {
        if (SENSING[i].part == fault->mode->part) {
            follow_slot(&self, bench, layout, fault->entity, SENSING[i].slot);
        }
    }
    return self;
}

void fault_wiring_narrate(Phrase *out, const Layout *layout, const FaultWiring *self) {
    for (uint32_t i = 0; i < self->unwired_count; i++) {
        const uint32_t wire = self->unwired[i];
        phrase_add_separator(out, i, self->unwired_count, " and ");
        phrase_add(out, "%s.%s", layout_name(layout, wire_controller(layout, wire)),
                   layout_point(layout, wire)->name);
    }
    phrase_add(out, " %s not wired", self->unwired_count > 1 ? "are" : "is");
}
