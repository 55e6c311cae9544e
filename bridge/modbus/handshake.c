#include "bridge/modbus/handshake.h"

#include <stdlib.h>

typedef struct {
    int64_t read_us;    /* of an input; NEVER if it has not been read */
    uint64_t read_step; /* the step that it then belonged to */
    bool unread;        /* an input that has changed since */
    bool unwritten;     /* an output not written since its controller's acknowledgement changed */
    int64_t changed_us; /* of an acknowledgement */
} PointState;

/* The points of one controller, which lie together in the map. */
typedef struct {
    uint32_t first;
    uint32_t end;
} PointRange;

struct Handshake {
    const BenchDevice *device;
    uint16_t *seen; /* by wire: inputs as offered, outputs as last written */
    PointState points[];
};

Handshake *handshake_new(const BenchDevice *device, uint32_t wire_count) {
    Handshake *self = calloc(1, sizeof *self + device->point_count * sizeof(PointState));
    if (self == NULL || (self->seen = calloc(wire_count, sizeof(uint16_t))) == NULL) {
        free(self);
        return NULL;
    }
    self->device = device;
    for (uint32_t i = 0; i < device->point_count; i++) {
        self->points[i].read_us = NEVER;
    }
    return self;
}

void handshake_destroy(Handshake *self) {
    if (self != NULL) {
        free(self->seen);
        free(self);
    }
}

typedef enum { INPUT_DATA, INPUT_GATE, OUTPUT_DATA, OUTPUT_GATE } PointGroup;

static PointGroup part_of(const Handshake *self, uint32_t index) {
    const MappedPoint *point = &self->device->points[index];
    const bool counts = point->spec->type == POINT_COUNTER;
    if (point->flow == FLOW_INPUTS) {
        return counts || point->spec->common == COMMON_RUN ? INPUT_GATE : INPUT_DATA;
    }
    return counts && point->spec->common != COMMON_HEARTBEAT ? OUTPUT_GATE : OUTPUT_DATA;
}

static PointRange run_from(const Handshake *self, uint32_t first) {
    const MappedPoint *points = self->device->points;
    PointRange run = {first, first};
    while (run.end < self->device->point_count &&
           points[run.end].controller == points[first].controller) {
        run.end++;
    }
    return run;
}

static bool is_polled(const Handshake *self, uint32_t index, int64_t now_us) {
    const int64_t read_us = self->points[index].read_us;
    return read_us != NEVER && now_us - read_us <= self->device->timeout_us;
}

static bool covers(const Handshake *self, ModbusSpan span, uint32_t index) {
    return span.count > 0 && span_holds(span, self->device->points[index].at);
}

/* Offers one part of a controller's inputs, if `open`, and notes what `span` reads of it. Returns
 * whether the device has then read every change to it. */
static bool offer_part(Handshake *self, PointRange run, PointGroup part, bool open,
                       const uint16_t *wanted, uint64_t step, ModbusSpan span, int64_t now_us) {
    const MappedPoint *points = self->device->points;
    /* Several contacts can share a wire, so all are compared before any is changed. */
    for (uint32_t i = run.first; open && i < run.end; i++) {
        if (part_of(self, i) == part && self->seen[points[i].wire] != wanted[points[i].wire]) {
            self->points[i].unread = true;
        }
    }
    bool all_read = true;
    for (uint32_t i = run.first; i < run.end; i++) {
        PointState *state = &self->points[i];
        const uint32_t wire = points[i].wire;
        if (part_of(self, i) != part) {
            continue;
        }
        self->seen[wire] = open ? wanted[wire] : self->seen[wire];
        if (covers(self, span, i)) {
            state->read_us = now_us;
            state->read_step = self->seen[wire] == wanted[wire] ? step : state->read_step;
            state->unread = false;
        }
        all_read = all_read && !(state->unread && is_polled(self, i, now_us));
    }
    return all_read;
}

const uint16_t *handshake_offer(Handshake *self, const uint16_t *wanted, uint64_t step,
                                ModbusSpan span, int64_t now_us) {
    for (PointRange run = run_from(self, 0); run.first < run.end; run = run_from(self, run.end)) {
        const bool data_read = offer_part(self, run, INPUT_DATA, true, wanted, step, span, now_us);
        offer_part(self, run, INPUT_GATE, data_read, wanted, step, span, now_us);
    }
    return self->seen;
}

uint64_t handshake_delivered(const Handshake *self, int64_t now_us) {
    uint64_t step = UINT64_MAX;
    for (uint32_t i = 0; i < self->device->point_count; i++) {
        if (is_polled(self, i, now_us) && self->points[i].read_step < step) {
            step = self->points[i].read_step;
        }
    }
    return step == UINT64_MAX ? 0 : step;
}

int64_t handshake_cycle_us(const Handshake *self, int64_t now_us) {
    for (uint32_t i = 0; i < self->device->point_count; i++) {
        if (is_polled(self, i, now_us)) {
            return self->points[i].read_us;
        }
    }
    return NEVER;
}

/* Returns whether all of the controller's data is at least as new as its acknowledgements. */
static bool note_writes(Handshake *self, PointRange run, const uint16_t *written, ModbusSpan span,
                        int64_t now_us) {
    bool acknowledged = false;
    for (uint32_t i = run.first; i < run.end; i++) {
        const uint32_t wire = self->device->points[i].wire;
        if (part_of(self, i) == OUTPUT_GATE && self->seen[wire] != written[wire]) {
            self->seen[wire] = written[wire];
            self->points[i].changed_us = now_us;
            acknowledged = true;
        }
    }
    bool fresh = true;
    for (uint32_t i = run.first; i < run.end; i++) {
        PointState *state = &self->points[i];
        state->unwritten = (state->unwritten || acknowledged) && !covers(self, span, i);
        fresh = fresh && !(part_of(self, i) == OUTPUT_DATA && state->unwritten);
    }
    return fresh;
}

bool handshake_accept(Handshake *self, const uint16_t *written, ModbusSpan span, uint16_t *values,
                      int64_t now_us) {
    bool complete = true;
    for (PointRange run = run_from(self, 0); run.first < run.end; run = run_from(self, run.end)) {
        const bool fresh = note_writes(self, run, written, span, now_us);
        for (uint32_t i = run.first; i < run.end; i++) {
            const uint32_t wire = self->device->points[i].wire;
            const PointGroup part = part_of(self, i);
            const bool waited = now_us - self->points[i].changed_us >= 2 * self->device->period_us;
            if (part == OUTPUT_DATA || (part == OUTPUT_GATE && (fresh || waited))) {
                values[wire] = written[wire];
            }
            complete = complete && (part != OUTPUT_GATE || values[wire] == written[wire]);
        }
    }
    return complete;
}

void handshake_excuse(Handshake *self, int64_t outage_us) {
    for (uint32_t i = 0; i < self->device->point_count; i++) {
        self->points[i].read_us = later_by(self->points[i].read_us, outage_us);
    }
}
