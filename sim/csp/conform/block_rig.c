#include "sim/csp/conform/block_rig.h"

#include "plant/equipment/lamp.h"

/* A controller that answers its own read-back more often than this in one go is left to it. */
enum { MAX_ECHOES = 8 };

BlockRig block_rig_of(Harness *harness, const HeldController *held) {
    BlockRig self = {.harness = harness, .held = held, .lamps = LAMPS_SOUND};
    for (uint32_t slot = 0; slot < BLOCK_FIRST_OUTPUT; slot++) {
        const PointSpec *point = &BLOCK_CONTROLLER.points[slot];
        self.in[slot] = point->type == POINT_COUNTER ? held->values[slot] : point->idle;
    }
    return self;
}

uint16_t block_rig_shown(const BlockRig *self, Side side) {
    const Aspect lit = lamp_lit_by(self->held->values[BLOCK_ASPECT_FORWARD + side]);
    return (uint16_t)(self->lamps == LAMPS_RED_OUT && lit == ASPECT_S1 ? ASPECT_S0 : lit);
}

static uint16_t read_back(const BlockRig *self) {
    const uint16_t shown = block_rig_shown(self, direction_sender(self->in[BLOCK_DIRECTION]));
    return self->lamps == LAMPS_MISREAD && shown == ASPECT_S2 ? ASPECT_S5 : shown;
}

/* Reads until the device has got past this moment, as `has_passed` sees it. */
static void catch_up(BlockRig *self, bool (*has_passed)(const Harness *, uint64_t)) {
    const uint64_t mark = harness_mark(self->harness);
    while (!block_rig_troubled(self) && !has_passed(self->harness, mark)) {
        harness_read(self->harness, NEVER);
    }
}

void block_rig_deliver(BlockRig *self) {
    for (uint32_t echo = 0; echo < MAX_ECHOES && !block_rig_troubled(self); echo++) {
        self->in[BLOCK_SHOWN_ASPECT] = read_back(self);
        harness_read(self->harness, harness_give(self->harness, self->in));
        catch_up(self, harness_has_confirmed);
        if (self->in[BLOCK_SHOWN_ASPECT] == read_back(self)) {
            break;
        }
    }
    self->delivered_us = harness_now_us(self->harness);
}

static uint64_t outputs_of(const BlockRig *self) {
    const uint16_t *out = self->held->values;
    return (uint64_t)out[BLOCK_ASPECT_FORWARD] << 32 | (uint64_t)out[BLOCK_ASPECT_REVERSE] << 16 |
           out[BLOCK_REPORT];
}

/* Whether the outputs differ from `before`; if so the lamps follow them. */
static bool follow_change(BlockRig *self, uint64_t before) {
    const bool changed = outputs_of(self) != before;
    if (self->in[BLOCK_SHOWN_ASPECT] != read_back(self)) {
        block_rig_deliver(self);
    }
    return changed;
}

bool block_rig_await_change(BlockRig *self, int64_t until_us, uint64_t most_scans) {
    const uint64_t before = outputs_of(self);
    const uint64_t scans = self->held->scans;
    while (!block_rig_troubled(self) && outputs_of(self) == before &&
           harness_now_us(self->harness) < until_us && self->held->scans - scans < most_scans) {
        harness_read(self->harness, until_us);
    }
    if (outputs_of(self) == before) {
        catch_up(self, harness_has_confirmed); /* a stalled link is quiet too */
    }
    return follow_change(self, before);
}

bool block_rig_prove_life(BlockRig *self) {
    const uint64_t before = outputs_of(self);
    /* The scan that first moves the heartbeat may have begun before the inputs came. */
    for (uint32_t round = 0; round < 2; round++) {
        catch_up(self, harness_has_lived);
    }
    return follow_change(self, before);
}
