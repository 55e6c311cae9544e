#include "sim/engine/fingerprint.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "sim/base/memory.h"

/* Most of the state is copied whole and then cleared of history, so a new field is hashed unless
 * it is dealt with here. That may keep like states apart, but never joins unlike ones. */

static void observe_term(Fingerprinter *self, const Term *term) {
    for (const Variable *variable = VARIABLES; variable->name != NULL; variable++) {
        if (term->kind != TERM_VARIABLE || term->read != variable->read) {
            continue;
        }
        if (variable->scope == SCOPE_FAULT) {
            self->observed[term->index] = true;
        } else if (variable->type.dimension == DIMENSION_TIME) {
            self->dated_until_us = NEVER;
        }
    }
}

static bool watches(const Fingerprinter *self, uint32_t rule) {
    return self->rule == rule || (self->rule == RULE_ANY_HAZARD && rule_is_hazard(rule));
}

static size_t signal_count(const Layout *layout) {
    return 2 * ((size_t)layout->block_count + 1);
}

Fingerprinter fingerprinter_for(const Engine *engine, uint32_t rule, int64_t far_us) {
    const Layout *layout = engine->plant.layout;
    const Conditions *conditions = &engine->experiment->conditions;
    Fingerprinter self = {
        .engine = engine,
        .rule = rule,
        .far_us = far_us,
        .memories = memory_array(layout->memories_size, 1),
        .observed = memory_array(layout->fault_count, sizeof(bool)),
        .pending = memory_array(engine->first_timer[ENGINE_TIMER_KINDS], sizeof(PendingTimer)),
        .bytes =
            memory_array(2 * engine->state_size + layout->body_count * signal_count(layout), 1)};
    for (uint32_t i = 0; i < layout->train_count; i++) {
        if (layout->trains[i].depart_us > self.dated_until_us) {
            self.dated_until_us = layout->trains[i].depart_us;
        }
    }
    for (uint32_t i = 0; i < conditions->term_count; i++) {
        observe_term(&self, &conditions->terms[i]);
    }
    return self;
}

void fingerprinter_release(Fingerprinter *self) {
    free(self->observed);
    free(self->memories);
    free(self->pending);
    free(self->bytes);
}

static inline void put(Fingerprinter *self, const void *bytes, size_t size) {
    memcpy(self->bytes + self->size, bytes, size);
    self->size += size;
}

static inline void put_number(Fingerprinter *self, int64_t number) {
    put(self, &number, sizeof number);
}

/* Ages beyond `longest_us` are all alike. */
static int64_t age_of(const Fingerprinter *self, int64_t since_us, int64_t longest_us) {
    return since_us == NEVER ? NEVER
                             : earlier_of(engine_now_us(self->engine) - since_us, longest_us + 1);
}

static int64_t wait_for(const Fingerprinter *self, int64_t until_us) {
    const int64_t wait_us = until_us - engine_now_us(self->engine);
    return wait_us < 0 ? -1 : wait_us;
}

static void put_mailbox(Fingerprinter *self, const Mailbox *mailbox) {
    put_number(self, mailbox->count);
    put(self, mailbox->queued, mailbox->count * sizeof(QueuedMessage));
}

/* The count of broken rails follows from which faults are present. */
static void put_line(Fingerprinter *self) {
    const LineState *line = self->engine->plant.line;
    const StationState *first = &line->stations[SIDE_FIRST];
    const StationState *second = &line->stations[SIDE_SECOND];
    const bool both_asked = first->asked != COMMAND_NOTHING && second->asked != COMMAND_NOTHING;
    put_number(self, earlier_of(line->now_us, self->dated_until_us));
    for (Side side = SIDE_FIRST; side < SIDE_COUNT; side++) {
        put_mailbox(self, &line->stations[side].commands);
        put_number(self, line->stations[side].queue_head);
        put_number(self, line->stations[side].asked);
    }
    put_number(self, both_asked ? (first->asked_us > second->asked_us) -
                                      (first->asked_us < second->asked_us)
                                : 0);
    const uint32_t rest[] = {line->direction,    line->blocks_not_clear, line->lowest_body,
                             line->highest_body, line->trains_finished,  line->jam};
    put(self, rest, sizeof rest);
}

static void put_controllers(Fingerprinter *self) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;
    const int64_t now_us = plant_now_us(plant);
    memcpy(self->memories, plant->memories, layout->memories_size);
    put_number(self, controllers_make_times_relative(layout, self->memories, now_us) ? 0 : now_us);
    put(self, self->memories, layout->memories_size);
    put(self, plant->forced, layout->wire_count * sizeof *plant->forced);
}

static void put_crossing(Fingerprinter *self, const CrossingState *state) {
    const bool moving = state->barrier == BARRIER_LOWERING || state->barrier == BARRIER_RAISING;
    const size_t rest = offsetof(CrossingState, lowered);
    put_mailbox(self, &state->messages);
    put_number(self, moving ? age_of(self, state->barrier_since_us, NEVER - 1) : 0);
    put(self, (const char *)state + rest, sizeof *state - rest);
}

/* For how long it matters when the train sent its last message to the crossing. */
static int64_t message_life_us(const Approach *approach, const CrossingSpec *spec) {
    const int64_t securing_us = crossing_securing_wait_us(spec) + spec->margin_us;
    if (approach->stage == STAGE_ANNOUNCED) {
        return securing_us > spec->secured_us ? securing_us : spec->secured_us;
    }
    return approach->stage == STAGE_ASKED ? crossing_answer_wait_us(spec) : -1;
}

static void put_approaches(Fingerprinter *self, uint32_t train) {
    const Plant *plant = &self->engine->plant;
    for (uint32_t crossing = 0; crossing < plant->layout->crossing_count; crossing++) {
        const Approach *approach = plant_approach(plant, train, crossing);
        if (approach != NULL) {
            put_number(self, 2 * approach->stage + approach->braking);
            put_number(self,
                       age_of(self, approach->sent_us,
                              message_life_us(approach, &plant->layout->crossings[crossing])));
        }
    }
}

/* Whether a driver was caught out decides only which rule a passed signal falls under. */
static void put_body(Fingerprinter *self, uint32_t index) {
    const Plant *plant = &self->engine->plant;
    const bool excuses = watches(self, RULE_SIGNAL_PASSED_AT_STOP) &&
                         self->engine->experiment->rulebook.excuse_reverted_signals;
    Body body;
    memcpy(&body, &plant->bodies[index], sizeof body);
    for (size_t i = 0; excuses && body.phase == PHASE_RUNNING && i < signal_count(plant->layout);
         i++) {
        const bool reverted = plant->signals[i].stop_since_us >= body.authority_us;
        put(self, &reverted, sizeof reverted);
    }
    if (motion_stands(&body.motion)) {
        body.motion.distance_m = round(body.motion.distance_m * 1000);
        body.motion.since_us = 0;
    } else {
        body.motion.since_us = age_of(self, body.motion.since_us, NEVER - 1);
    }
    body.departed_us = body.departed_us != NEVER;
    body.arrived_us = body.authority_us = 0;
    body.caught_out = body.caught_out && excuses;
    put(self, &body, sizeof body);
    if (body.phase == PHASE_RUNNING) {
        put_approaches(self, index);
    }
}

static void put_fault(Fingerprinter *self, uint32_t fault) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;
    const FaultState *state = &plant->faults[fault];
    const uint8_t flags[] = {state->flipped, state->held_in_flight != NO_INDEX,
                             self->observed[fault] && state->activated_us != NEVER};
    put(self, flags, sizeof flags);
    if (state->held_in_flight != NO_INDEX) {
        put(self, &plant->in_flight_slots[state->held_in_flight], sizeof(InFlight));
    }
    for (uint32_t tap = layout->first_tap[fault]; tap < layout->first_tap[fault + 1]; tap++) {
        TapState seen = plant->taps[tap];
        if (seen.held != seen.input && !fault_mode_reads_held(layout->faults[fault].mode)) {
            seen.held = seen.input;
        }
        put(self, &seen, sizeof seen);
    }
}

/* The monitor's timers change nothing on the railway; what they time is in put_judgement. */
static bool bears_on_run(const PendingTimer *pending) {
    return pending_timer_priority(pending) != ENGINE_MONITOR;
}

/* In the order in which they will fire. What is in flight is known by its content, not by its
 * place. */
static void put_timers(Fingerprinter *self) {
    const Engine *engine = self->engine;
    PendingTimer *pending = self->pending;
    uint32_t count = 0;
    for (uint32_t i = 0; i < engine->timers.head->count; i++) {
        const PendingTimer *next = &engine->timers.heap[i];
        if (!bears_on_run(next)) {
            continue;
        }
        uint32_t at = count++;
        for (; at > 0 && pending_timer_precedes(next, &pending[at - 1]); at--) {
            pending[at] = pending[at - 1];
        }
        pending[at] = *next;
    }
    const uint32_t in_flight_slots = ENGINE_PLANT + TIMER_IN_FLIGHT;
    for (uint32_t i = 0; i < count; i++) {
        const bool is_in_flight = pending_timer_priority(&pending[i]) == in_flight_slots;
        const int64_t wait_us = wait_for(self, pending[i].at_us);
        const bool is_far = pending_timer_priority(&pending[i]) == ENGINE_PLANT + TIMER_OFFICE &&
                            wait_us > self->far_us && plant_has_motion(&engine->plant);
        put_number(self, is_far ? NEVER : wait_us);
        put_number(self, is_in_flight ? NO_INDEX : pending[i].timer);
        if (is_in_flight) {
            put(self,
                &engine->plant
                     .in_flight_slots[pending[i].timer - engine->first_timer[in_flight_slots]],
                sizeof(InFlight));
        }
    }
}

/* Of the monitor, only what leads up to the rule's first finding counts. */
static void put_judgement(Fingerprinter *self) {
    const Engine *engine = self->engine;
    const Conditions *conditions = &engine->experiment->conditions;
    for (uint32_t rule = 0; rule < TIMED_RULES; rule++) {
        for (uint32_t i = 0; watches(self, rule) && i < engine->plant.layout->block_count; i++) {
            put_number(self, age_of(self, engine->monitor.blocks[i].since_us[rule], NEVER - 1));
            put_number(self, engine->monitor.blocks[i].spent_us[rule]);
        }
    }
    put(self, engine->truths, conditions->count * sizeof *engine->truths);
    for (uint32_t i = 0; i < conditions->clock_count; i++) {
        put_number(self, age_of(self, engine->clocks[i], conditions->longest_us));
    }
}

Fingerprint fingerprint_take(Fingerprinter *self) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;
    const size_t wires = (size_t)layout->wire_count;
    assert(engine_between_instants(self->engine));
    self->size = 0;
    put(self, plant->sources, wires * sizeof *plant->sources);
    put(self, plant->values, wires * sizeof *plant->values);
    put(self, plant->blocks, layout->block_count * sizeof *plant->blocks);
    put_line(self);
    put_controllers(self);
    for (size_t i = 0; i < signal_count(layout); i++) {
        put(self, &plant->signals[i].first_watcher, sizeof(uint32_t));
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        put_crossing(self, &plant->crossings[i]);
    }
    for (uint32_t i = 0; i < layout->body_count; i++) {
        put_body(self, i);
    }
    for (uint32_t i = 0; i < layout->fault_count; i++) {
        put_fault(self, i);
    }
    put_judgement(self);
    put_timers(self);
    const XXH128_hash_t hash = XXH3_128bits(self->bytes, self->size);
    return (Fingerprint){hash.low64, hash.high64};
}

static void consider(const Fingerprinter *self, int64_t *next_us, int64_t at_us) {
    *next_us = at_us > engine_now_us(self->engine) ? earlier_of(*next_us, at_us) : *next_us;
}

static void consider_crossing(const Fingerprinter *self, int64_t *next_us, uint32_t crossing) {
    const Plant *plant = &self->engine->plant;
    const Layout *layout = plant->layout;

    for (uint32_t body = plant->line->lowest_body; body != NO_INDEX;
         body = plant->bodies[body].higher) {
        const Approach *approach = plant_approach(plant, body, crossing);
        if (approach != NULL && approach->stage == STAGE_ANNOUNCED) {
            consider(self, next_us,
                     approach->sent_us + message_life_us(approach, &layout->crossings[crossing]));
        }
    }
}

int64_t fingerprint_next_event_us(const Fingerprinter *self) {
    const Engine *engine = self->engine;
    const Layout *layout = engine->plant.layout;
    int64_t next_us =
        controllers_silent_deadline_us(layout, engine->plant.memories, engine_now_us(engine));
    for (uint32_t i = 0; i < engine->timers.head->count; i++) {
        if (bears_on_run(&engine->timers.heap[i])) {
            consider(self, &next_us, engine->timers.heap[i].at_us);
        }
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        consider_crossing(self, &next_us, i);
    }
    for (uint32_t rule = 0; rule < TIMED_RULES; rule++) {
        for (uint32_t i = 0; watches(self, rule) && i < layout->block_count; i++) {
            consider(self, &next_us, monitor_due_us(&engine->monitor, i, rule));
        }
    }
    return next_us;
}
