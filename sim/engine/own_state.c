/* What the engine itself keeps in a snapshot, and how a search compares it: the pending timers, the
 * conditions, and the counts of the run. */
#include "sim/engine/internal.h"

/* The monitor's timers change nothing on the railway, and what they time is in its own state. */
static bool bears_on_run(const PendingTimer *pending, const StateView *view) {
    return pending_timer_priority(pending) != ENGINE_MONITOR || view->history;
}

/* Puts those that bear on the run into `sorted` in the order of firing, and returns how many. */
static uint32_t sort_timers(const TimerQueue *timers, const StateView *view, PendingTimer *sorted) {
    uint32_t count = 0;
    for (const PendingTimer *next = timers->heap; next < timers->heap + timers->head->count;
         next++) {
        if (!bears_on_run(next, view)) {
            continue;
        }
        uint32_t at = count++;
        for (; at > 0 && pending_timer_precedes(next, &sorted[at - 1]); at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = *next;
    }
    return count;
}

static const PlantTimerSpec *spec_of(uint32_t kind) {
    static const PlantTimerSpec ORDINARY = {0};
    const bool of_plant = kind >= ENGINE_PLANT && kind < ENGINE_PLANT + PLANT_TIMER_KINDS;
    return of_plant ? &PLANT_TIMERS[kind - ENGINE_PLANT] : &ORDINARY;
}

static void write_timers(const StateArray *array, StateWriter *out) {
    const Engine *engine = array->owner;
    const uint32_t count = sort_timers(&engine->timers, &out->view, engine->sorted_timers);
    state_write_number(out, count);
    for (uint32_t i = 0; i < count; i++) {
        const EngineTimer timer = engine_identify_timer(engine, &engine->sorted_timers[i]);
        const PlantTimerSpec *spec = spec_of(timer.kind);
        const int64_t wait_us = timer.at_us - out->view.now_us;
        const bool is_far = spec->far_off_is_alike && wait_us > out->view.far_us &&
                            plant_has_motion(&engine->plant);
        const EngineTimer relative = {is_far ? NEVER : wait_us, timer.kind,
                                      spec->write_subject != NULL ? NO_INDEX : timer.index};
        state_write(out, &relative, sizeof relative);
        if (spec->write_subject != NULL) {
            spec->write_subject(&engine->plant, timer.index, out);
        }
    }
}

static int64_t next_timer_us(const StateArray *array, const StateView *view) {
    const TimerQueue *timers = &((const Engine *)array->owner)->timers;
    int64_t next_us = NEVER;
    for (uint32_t i = 0; i < timers->head->count; i++) {
        if (bears_on_run(&timers->heap[i], view)) {
            next_us = state_earlier_deadline_us(view, next_us, timers->heap[i].at_us);
        }
    }
    return next_us;
}

static void write_clocks(const StateArray *array, StateWriter *out) {
    const Engine *engine = array->owner;
    for (size_t i = 0; i < array->count; i++) {
        state_write_age(out, engine->clocks[i], engine->experiment->conditions.longest_us);
    }
}

// clang-format off
static const StateType PENDING_TIMER_STATE_TYPE = {
  STATE_STRUCT(PendingTimer,
    STATE_FIELD(PendingTimer, at_us, CONVERTED),
    STATE_FIELD(PendingTimer, rank, CONVERTED),
    STATE_FIELD(PendingTimer, timer, CONVERTED),
    STATE_FIELD(PendingTimer, spare, IGNORED)),
  .write = write_timers,
  .next_deadline_us = next_timer_us,
};
static const StateType TIMER_HEAD_STATE_TYPE = {
  STATE_STRUCT(TimerQueueHead,
    STATE_FIELD(TimerQueueHead, insertions, IGNORED), /* only orders the timers */
    STATE_FIELD(TimerQueueHead, count, CONVERTED),
    STATE_FIELD(TimerQueueHead, spare, IGNORED)),
};
static const StateType TIMER_PLACE_STATE_TYPE = {STATE_SCALAR(uint32_t, IGNORED)};
static const StateType TRUTH_STATE_TYPE = {STATE_SCALAR(bool, EXACT)};
static const StateType CLOCK_STATE_TYPE = {STATE_SCALAR(int64_t, CONVERTED), .write = write_clocks};

/* These decide only when a run that is getting nowhere is given up. */
static const StateType PROGRESS_STATE_TYPE = {
  STATE_STRUCT(EngineProgress,
    STATE_FIELD(EngineProgress, digest, IGNORED),
    STATE_FIELD(EngineProgress, events, IGNORED),
    STATE_FIELD(EngineProgress, steps, IGNORED),
    STATE_FIELD(EngineProgress, instant_steps, IGNORED),
    STATE_FIELD(EngineProgress, progress_us, IGNORED),
    STATE_FIELD(EngineProgress, event_us, IGNORED),
    STATE_FIELD(EngineProgress, longest_delay_us, IGNORED),
    STATE_FIELD(EngineProgress, promises, IGNORED),
    STATE_FIELD(EngineProgress, stalled, IGNORED),
    STATE_FIELD(EngineProgress, spare, IGNORED)),
};
// clang-format on

void engine_take_own_state(Engine *self) {
    const Conditions *conditions = &self->experiment->conditions;
    const uint32_t timer_count = self->first_timer[ENGINE_TIMER_KINDS];
    StateArena *state = &self->state;
    TimerQueue *timers = &self->timers;
    self->progress = state_take(state, self, 1, sizeof *self->progress, &PROGRESS_STATE_TYPE);
    self->truths =
        state_take(state, self, conditions->count, sizeof *self->truths, &TRUTH_STATE_TYPE);
    self->clocks =
        state_take(state, self, conditions->clock_count, sizeof *self->clocks, &CLOCK_STATE_TYPE);
    timers->head = state_take(state, self, 1, sizeof *timers->head, &TIMER_HEAD_STATE_TYPE);
    timers->places =
        state_take(state, self, timer_count, sizeof *timers->places, &TIMER_PLACE_STATE_TYPE);
    timers->heap =
        state_take(state, self, timer_count, sizeof *timers->heap, &PENDING_TIMER_STATE_TYPE);
}
