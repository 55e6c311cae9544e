#include "sim/analysis/conform/plan/stand_in.h"

#include <stdlib.h>
#include <string.h>

#include "sim/analysis/conform/plan/key_table.h"
#include "sim/base/memory.h"

static void carve(StandIn *self) {
    self->arena.used = 0;
    self->state = arena_take(&self->arena, 1, sizeof *self->state);
    self->values = arena_take(&self->arena, self->controller.slot_count, sizeof *self->values);
    self->offsets = arena_take(&self->arena, self->controller.slot_count, sizeof *self->offsets);
}

void stand_in_open(StandIn *self, const RequirementSet *set) {
    *self = (StandIn){.layout = set->layout,
                      .controller = *set->controller,
                      .memories = memory_array(set->layout->memories_size, 1)};
    carve(self);
    self->arena.base = memory_array(self->arena.used, 1);
    carve(self);
    self->state->wake_us = NEVER;
}

void stand_in_release(StandIn *self) {
    free(self->memories);
    free(self->arena.base);
}

static void scan(StandIn *self) {
    StandInState *state = self->state;
    const int64_t wake_us =
        controller_scan(self->layout, self->controller.number, self->memories, self->values,
                        self->values, state->now_us + state->ahead_us);
    state->wake_us = wake_us == NEVER ? NEVER : wake_us - state->ahead_us;
    state->scans++;
}

static int64_t give(void *context, const uint16_t *in) {
    StandIn *self = context;
    const Controller *controller = &self->controller;
    if (in[controller_common_slot(controller, COMMON_RUN)] == 0) {
        memset(self->offsets, 0, controller->slot_count * sizeof *self->offsets);
    }
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        self->values[slot] = (uint16_t)(in[slot] + self->offsets[slot]);
    }
    scan(self);
    self->state->unread = true;
    return self->state->now_us;
}

static TargetRead read_outputs(void *context, int64_t until_us, uint16_t *out) {
    StandIn *self = context;
    StandInState *state = self->state;
    if (!state->unread) {
        state->now_us = later_of(earlier_of(state->wake_us, until_us), state->now_us);
        if (state->now_us >= state->wake_us) {
            scan(self);
        }
    }
    state->unread = false;
    for (uint32_t slot = self->controller.first_output; slot < self->controller.first_field;
         slot++) {
        out[slot] = (uint16_t)(self->values[slot] - self->offsets[slot]);
    }
    return (TargetRead){state->now_us, NEVER, false};
}

TestTarget stand_in_target(StandIn *self) {
    return (TestTarget){self, false, give, read_outputs};
}

static size_t memory_size(const StandIn *self) {
    return controller_memory_end(&self->controller) - self->controller.memory_offset;
}

size_t stand_in_snapshot_size(const StandIn *self) {
    return self->arena.used + memory_size(self);
}

void stand_in_save(const StandIn *self, void *snapshot) {
    memcpy(snapshot, self->arena.base, self->arena.used);
    memcpy((char *)snapshot + self->arena.used,
           (const char *)self->memories + self->controller.memory_offset, memory_size(self));
}

void stand_in_restore(StandIn *self, const void *snapshot) {
    memcpy(self->arena.base, snapshot, self->arena.used);
    memcpy((char *)self->memories + self->controller.memory_offset,
           (const char *)snapshot + self->arena.used, memory_size(self));
}

void stand_in_transplant(StandIn *self, const void *snapshot) {
    const Controller *controller = &self->controller;
    const int64_t now_us = self->state->now_us;
    uint16_t *own = memory_array(controller->first_output, sizeof *own);
    memcpy(own, self->values, controller->first_output * sizeof *own);
    stand_in_restore(self, snapshot);
    self->state->ahead_us += self->state->now_us - now_us;
    self->state->now_us = now_us;
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        if (controller_point(controller, slot)->type != POINT_COUNTER) {
            self->values[slot] = own[slot];
            continue;
        }
        const uint32_t ack = controller_ack_slot(controller, slot);
        self->offsets[slot] = (uint16_t)(self->values[slot] - own[slot]);
        if (ack != NO_INDEX) {
            self->offsets[ack] = self->offsets[slot];
        }
    }
    free(own);
    scan(self);
    self->state->unread = true;
}

static uint64_t hash_outputs(const StandIn *self, uint64_t key) {
    const Controller *controller = &self->controller;
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        key = key_with(key, (uint16_t)(self->values[slot] - self->offsets[slot]));
    }
    return key;
}

uint64_t stand_in_answers(StandIn *self, const TestSequence *steps) {
    StandInState *state = self->state;
    uint64_t key = 0;
    for (const TestStep *step = steps->steps; step < steps->steps + steps->count; step++) {
        for (uint32_t i = 0; i < step->change_count; i++) {
            const InputChange change = step->changes[i];
            uint16_t *value = &self->values[change.slot];
            if (change.kind == CHANGE_FOLLOW) {
                *value = self->controller.type->sound_read_back(self->values, change.slot);
            } else {
                *value = (uint16_t)(change.value + (change.kind == CHANGE_ADD ? *value : 0));
            }
        }
        const int64_t end_us = state->now_us + step->wait_us;
        for (state->wake_us = state->now_us; state->wake_us <= end_us;) {
            state->now_us = state->wake_us;
            scan(self);
            key = hash_outputs(self, key);
        }
        state->now_us = end_us;
    }
    return key;
}
