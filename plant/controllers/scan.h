/* What the three reference controllers share. */
#pragma once

#include "plant/controllers/controller.h"

typedef struct {
    const Layout *layout;
    uint32_t controller;
    const uint16_t *in;
    uint16_t *out;
    int64_t now_us;
    int64_t wake_us;
    bool cold_start;
    bool restart;
} Scan;

/* Whether `due_us` has come. If not, asks for a scan at that time. */
static inline bool scan_reached(Scan *self, int64_t due_us) {
    if (self->now_us < due_us) {
        self->wake_us = earlier_of(self->wake_us, due_us);
        return false;
    }
    return true;
}

/* An on-delay timer: whether `condition` has held for `span_us` without a break. */
static inline bool scan_held(Scan *self, int64_t *since_us, bool condition, int64_t span_us) {
    *since_us = condition ? earlier_of(*since_us, self->now_us) : NEVER;
    return condition && scan_reached(self, *since_us + span_us);
}

void block_controller_scan(BlockMemory *self, Scan *scan);
void station_controller_scan(StationMemory *self, Scan *scan);
void crossing_controller_scan(CrossingMemory *self, Scan *scan);
