/* How the engine's files call one another. */
#pragma once

#include "sim/engine/engine.h"

static inline EngineTimer engine_identify_timer(const Engine *self, const PendingTimer *pending) {
    const uint32_t kind = pending_timer_priority(pending);
    return (EngineTimer){pending->at_us, kind, pending->timer - self->first_timer[kind]};
}

/* ---- engine.c */

/* Sets or moves a timer; NEVER cancels it. */
void engine_arm(Engine *self, uint32_t kind, uint32_t index, int64_t at_us);

/* As order_apply, but for a fault that is barred. */
const char *engine_apply(Engine *self, Order order);

/* ---- own_state.c */

/* Takes what the engine itself keeps in a snapshot, beside the plant and the monitor. */
void engine_take_own_state(Engine *self);

/* ---- triggers.c: when faults, script entries and conditions come due */

void triggers_prepare(Engine *self);
void triggers_start(Engine *self);
void triggers_event(Engine *self, const Event *event);

/* For each kind of timer but the plant's and the monitor's. */
void triggers_fire(Engine *self, uint32_t kind, uint32_t index);

/* Evaluates the conditions that are due, once an instant is over. */
void triggers_review(Engine *self);
