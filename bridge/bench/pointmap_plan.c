/* Request planning. Points are merged into as few requests as their addresses allow. Only if that
 * would let a handshake overtake its data do the handshakes get requests of their own. */
#include "bridge/bench/pointmap.h"

#include <stdlib.h>

typedef struct {
    const MappedPoint *point;
    uint32_t pass;    /* all requests of one pass go before any of the next */
    uint32_t request; /* the index of the one that carries the point */
} PlannedPoint;

typedef struct {
    const BenchDevice *device;
    ModbusAccess access;
    PlannedPoint *items;
    uint32_t item_count;
} RequestPlanner;

static bool is_handshake(const MappedPoint *point) {
    return point->spec->common == COMMON_RUN ||
           (point->spec->common != COMMON_HEARTBEAT && point->spec->type == POINT_COUNTER);
}

static int compare_keys(uint64_t a, uint64_t b) {
    return (a > b) - (a < b);
}

static uint64_t place_key(const PlannedPoint *item) {
    const ModbusLocation at = item->point->at;
    return ((uint64_t)item->pass * TABLE_COUNT + at.table) * TABLE_SIZE + at.address;
}

static int by_place(const void *a, const void *b) {
    return compare_keys(place_key(a), place_key(b));
}

static int by_wire(const void *a, const void *b) {
    return compare_keys(((const PlannedPoint *)a)->point->wire,
                        ((const PlannedPoint *)b)->point->wire);
}

static uint32_t limit_for(const RequestPlanner *self, ModbusTable table) {
    const RequestLimits *limits = &self->device->limits;
    if (self->access == ACCESS_READ) {
        return table_holds_bits(table) ? limits->read_bits : limits->read_registers;
    }
    if (table_holds_bits(table)) {
        return limits->write_bits;
    }
    const bool capped =
        self->device->function_23 && limits->write_registers > LIMIT_FUNCTION_23_WRITE_REGISTERS;
    return capped ? LIMIT_FUNCTION_23_WRITE_REGISTERS : limits->write_registers;
}

/* Extends the span to a location at or after its end, if one request may cover both. */
static bool extend(const RequestPlanner *self, ModbusSpan *span, const PlannedPoint *item) {
    const ModbusLocation at = item->point->at;
    /* In a later pass a gap may hold a handshake, which would be the newer if read again. */
    const uint32_t gap =
        self->access == ACCESS_READ && item->pass == 0 ? self->device->limits.read_gap : 0;
    const uint32_t count = at.address + location_span(at) - span->address;
    if (at.table != span->table || at.address > span->address + span->count + gap ||
        count > limit_for(self, at.table)) {
        return false;
    }
    span->count = (uint16_t)count;
    return true;
}

static void merge(RequestPlanner *self, RequestPlan *plan) {
    qsort(self->items, self->item_count, sizeof *self->items, by_place);
    plan->count = 0;
    for (uint32_t i = 0; i < self->item_count; i++) {
        PlannedPoint *item = &self->items[i];
        const ModbusLocation at = item->point->at;
        const bool same_pass = i > 0 && item[-1].pass == item->pass;
        if (!same_pass || !extend(self, &plan->spans[plan->count - 1], item)) {
            plan->spans[plan->count++] =
                (ModbusSpan){at.table, at.address, (uint16_t)location_span(at)};
        }
        item->request = plan->count - 1;
    }
}

static bool overtakes(const RequestPlanner *self, const PlannedPoint *handshake,
                      const PlannedPoint *data) {
    if (!is_handshake(handshake->point) || is_handshake(data->point) ||
        data->point->spec->common == COMMON_HEARTBEAT) {
        return false;
    }
    return self->access == ACCESS_WRITE ? handshake->request < data->request
                                        : handshake->request > data->request;
}

static bool any_overtakes(RequestPlanner *self) {
    qsort(self->items, self->item_count, sizeof *self->items, by_wire);
    const PlannedPoint *end = self->items + self->item_count;
    for (const PlannedPoint *a = self->items; a < end; a++) {
        const uint32_t controller = a->point->controller;
        for (const PlannedPoint *b = a; b < end && b->point->controller == controller; b++) {
            if (overtakes(self, a, b) || overtakes(self, b, a)) {
                return true;
            }
        }
    }
    return false;
}

/* A register travels whole, so data that shares one with `run` can go no earlier than `run`. */
static bool shares_handshake(const RequestPlanner *self, ModbusLocation at) {
    for (uint32_t i = 0; location_is_register_bit(at) && i < self->item_count; i++) {
        const MappedPoint *other = self->items[i].point;
        if (other->at.table == at.table && other->at.address == at.address && is_handshake(other)) {
            return true;
        }
    }
    return false;
}

static uint32_t pass_for(const RequestPlanner *self, const MappedPoint *point) {
    enum { DATA, BOTH, HANDSHAKE };
    uint32_t rank = is_handshake(point) ? HANDSHAKE : DATA;
    if (shares_handshake(self, point->at)) {
        rank = BOTH;
    }
    return self->access == ACCESS_WRITE ? rank : HANDSHAKE - rank;
}

bool pointmap_plan(const BenchDevice *device, Flow flow, ModbusAccess access, RequestPlan *plan) {
    const size_t capacity = (size_t)device->point_count + 1;
    RequestPlanner self = {
        .device = device, .access = access, .items = calloc(capacity, sizeof(PlannedPoint))};
    *plan = (RequestPlan){.spans = calloc(capacity, sizeof(ModbusSpan))};
    if (self.items == NULL || plan->spans == NULL) {
        free(self.items);
        pointmap_plan_release(plan);
        return false;
    }
    for (uint32_t i = 0; i < device->point_count; i++) {
        if (device->points[i].flow == flow) {
            self.items[self.item_count++].point = &device->points[i];
        }
    }
    merge(&self, plan);
    if (any_overtakes(&self)) {
        for (uint32_t i = 0; i < self.item_count; i++) {
            self.items[i].pass = pass_for(&self, self.items[i].point);
        }
        merge(&self, plan);
    }
    free(self.items);
    return true;
}

void pointmap_plan_release(RequestPlan *plan) {
    free(plan->spans);
    *plan = (RequestPlan){0};
}
