#include "sim/engine/engine.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>
#define XXH_INLINE_ALL /* for a hash of each event */
#include <xxhash.h>

#include "sim/base/memory.h"
#include "sim/engine/demands.h"
#include "sim/engine/internal.h"
#include "sim/engine/timeline.h"

/* Steps at one instant, beyond one for each timer, after which the clock is taken to be stuck. */
#define STALL_STEPS 100000

/* Whether the timer is for something that comes a limited number of times. */
static bool is_promise(const Engine *self, uint32_t kind, uint32_t index) {
    const Experiment *experiment = self->experiment;
    return kind == ENGINE_PLANT + TIMER_BODY ||
           (kind == ENGINE_ONSET && experiment->plans[index].at_us != NEVER) ||
           (kind == ENGINE_SCRIPT && experiment->script_entries[index].at_us != NEVER);
}

void engine_arm(Engine *self, uint32_t kind, uint32_t index, int64_t at_us) {
    const uint32_t timer = self->first_timer[kind] + index;
    const int64_t before_us = timer_queue_time_of(&self->timers, timer);
    if (before_us == at_us) {
        return;
    }
    assert(at_us >= engine_now_us(self) && timer < self->first_timer[kind + 1]);
    if (is_promise(self, kind, index)) {
        self->progress->promises += (uint32_t)(at_us != NEVER) - (uint32_t)(before_us != NEVER);
    }
    timer_queue_set(&self->timers, timer, (uint8_t)kind, at_us);
}

static void arm_plant(void *context, PlantTimer kind, uint32_t index, int64_t at_us) {
    engine_arm(context, ENGINE_PLANT + (uint32_t)kind, index, at_us);
}

static void arm_monitor(void *context, uint32_t controller, int64_t at_us) {
    engine_arm(context, ENGINE_MONITOR, controller, at_us);
}

/* Lost wagons are numbered after the faults that are declared, which the digest must not see. */
static uint32_t digest_entity(const Layout *layout, uint32_t entity) {
    const uint32_t first_wagons = layout_train(layout, layout->train_count);
    return entity < first_wagons || entity == NO_INDEX
               ? entity
               : first_wagons + layout->trains[entity - layout_train(layout, 0)].owner;
}

static void extend(int64_t *longest_us, int64_t span_us) {
    *longest_us = span_us != NEVER && span_us > *longest_us ? span_us : *longest_us;
}

static void allow_for_fault(Engine *self, uint32_t fault) {
    const FaultSpec *spec = &self->plant.layout->faults[fault];
    int64_t *delay_us = &self->progress->longest_delay_us;
    extend(delay_us, self->experiment->plans[fault].for_us);
    extend(delay_us, spec->minimum_us);
    extend(delay_us, fault_mode_takes(spec->mode, SETTING_DELAY) ? spec->delay_us : 0);
}

static void take_event(void *context, const Event *event) {
    Engine *self = context;
    if (event_is_railway(event)) {
        Event hashed = *event;
        hashed.subject = digest_entity(self->plant.layout, event->subject);
        if (event_has_object(event)) {
            hashed.object = digest_entity(self->plant.layout, event->object);
        }
        self->progress->digest =
            XXH3_64bits_withSeed(&hashed, sizeof hashed, self->progress->digest);
        self->progress->events++;
        self->progress->event_us = event->at_us;
    }
    if (event_is_motion(event)) {
        self->progress->progress_us = event->at_us;
    } else if (event->kind == EVENT_FAULT_ON) {
        allow_for_fault(self, event->object);
    }
    if (self->host.event != NULL) {
        self->host.event(self->host.context, event);
    }
    if (self->demands != NULL) {
        demands_event(self->demands, event);
    }
    if (self->timeline != NULL) {
        timeline_note_event(self->timeline, event);
    }
    monitor_event(&self->monitor, event);
    triggers_event(self, event);
}

static void take_finding(void *context, const Finding *finding) {
    const Engine *self = context;
    if (self->timeline != NULL) {
        timeline_note_finding(self->timeline, finding);
    }
    if (self->host.finding != NULL) {
        self->host.finding(self->host.context, finding);
    }
}

static int64_t scan(void *context, uint32_t controller, const uint16_t *in, uint16_t *out) {
    Engine *self = context;
    int64_t wake_us = NEVER;
    if (self->host.scan != NULL &&
        self->host.scan(self->host.context, controller, in, out, &wake_us)) {
        if (self->timeline != NULL) {
            self->timeline->outside[controller] = true;
        }
        return wake_us > engine_now_us(self) ? wake_us : engine_now_us(self);
    }
    return plant_scan_reference(&self->plant, controller, in, out);
}

static void number_timers(Engine *self) {
    const Experiment *experiment = self->experiment;
    const Layout *layout = &experiment->layout;
    uint32_t counts[ENGINE_TIMER_KINDS] = {[ENGINE_RECOVERY] = layout->fault_count,
                                           [ENGINE_UNDO] = experiment->script_entry_count,
                                           [ENGINE_ONSET] = layout->fault_count,
                                           [ENGINE_SCRIPT] = experiment->script_entry_count,
                                           [ENGINE_MONITOR] = layout_controller_count(layout),
                                           [ENGINE_CONDITION] = experiment->conditions.count};
    for (uint32_t kind = 0; kind < PLANT_TIMER_KINDS; kind++) {
        counts[ENGINE_PLANT + kind] = PLANT_TIMERS[kind].count(layout);
    }
    for (uint32_t kind = 0; kind < ENGINE_TIMER_KINDS; kind++) {
        self->first_timer[kind + 1] = self->first_timer[kind] + counts[kind];
    }
}

/* Returns the size of the scratch memory. */
static size_t carve(Engine *self) {
    const Experiment *experiment = self->experiment;
    Arena scratch = {self->scratch, 0};
    self->state = (StateArena){.base = self->state.base};
    plant_carve(&self->plant, &experiment->layout, (PlantHost){self, arm_plant, take_event, scan},
                &self->state, &scratch);
    monitor_carve(&self->monitor, &self->plant, &experiment->rulebook,
                  (MonitorHost){self, arm_monitor, take_finding, NULL}, &self->state, &scratch);
    engine_take_own_state(self);
    self->due_conditions = worklist_carve(&scratch, experiment->conditions.count);
    self->sorted_timers =
        arena_take(&scratch, self->first_timer[ENGINE_TIMER_KINDS], sizeof *self->sorted_timers);
    return scratch.used;
}

/* Faults add their own delays when they occur, so that dormant ones change nothing. */
static void set_patience(Engine *self) {
    const Experiment *experiment = self->experiment;
    const Layout *layout = &experiment->layout;
    int64_t *delay_us = &self->progress->longest_delay_us;
    *delay_us = experiment->conditions.longest_us;
    self->longest_help_us = HOUR_US;
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        extend(delay_us, experiment->script_entries[i].for_us);
    }
    for (uint32_t i = 0; i < layout->crossing_count; i++) {
        extend(delay_us, layout->crossings[i].max_closed_us);
        extend(&self->longest_help_us, layout->crossings[i].repair_us);
        extend(&self->longest_help_us, layout->crossings[i].by_hand_us);
    }
}

Engine *engine_new(const Experiment *experiment, EngineHost host) {
    Engine *self = memory_array(1, sizeof *self);
    self->experiment = experiment;
    self->host = host;
    number_timers(self);
    self->scratch = memory_array(carve(self), 1);
    self->state.base = memory_array(self->state.used, 1);
    carve(self);
    triggers_prepare(self);
    return self;
}

void engine_count_demands(Engine *self) {
    demands_destroy(self->demands);
    self->demands = demands_new(self);
}

static void take_judgement(void *context, uint32_t entity) {
    timeline_note_entity(((Engine *)context)->timeline, entity);
}

void engine_keep_timeline(Engine *self) {
    timeline_destroy(self->timeline);
    self->timeline = timeline_new(self);
    self->monitor.host.judged = take_judgement;
}

void engine_set_host(Engine *self, EngineHost host) {
    self->host = host;
}

void engine_bar_faults(Engine *self, const bool *barred) {
    self->barred = barred;
}

void engine_destroy(Engine *self) {
    if (self != NULL) {
        timeline_destroy(self->timeline);
        demands_destroy(self->demands);
        lookup_release(&self->dependents);
        free(self->uses);
        free(self->state.base);
        free(self->scratch);
        free(self);
    }
}

/* Forgets what was waiting to be judged. */
static void drop_reviews(Engine *self) {
    while (worklist_take(&self->monitor.touched) != NO_INDEX) {
    }
    while (worklist_take(&self->due_conditions) != NO_INDEX) {
    }
}

void engine_start(Engine *self, uint64_t seed) {
    /* Fresh memory is zero already, and costs nothing until it is touched. */
    if (self->progress->events > 0) {
        memset(self->state.base, 0, self->state.used);
        drop_reviews(self);
    }
    if (self->demands != NULL) {
        demands_start(self->demands);
    }
    if (self->timeline != NULL) {
        engine_keep_timeline(self);
    }
    self->seed = seed;
    set_patience(self);
    monitor_start(&self->monitor);
    plant_start(&self->plant);
    plant_settle(&self->plant);
    triggers_start(self);
}

bool engine_between_instants(const Engine *self) {
    return self->monitor.touched.count + self->due_conditions.count == 0;
}

int64_t engine_next_us(const Engine *self) {
    return engine_between_instants(self) ? timer_queue_next_us(&self->timers) : engine_now_us(self);
}

EngineTimer engine_next_timer(const Engine *self) {
    if (timer_queue_next_us(&self->timers) == NEVER) {
        return (EngineTimer){.at_us = NEVER};
    }
    return engine_identify_timer(self, &self->timers.heap[0]);
}

int64_t engine_timer_us(const Engine *self, uint32_t kind, uint32_t index) {
    return timer_queue_time_of(&self->timers, self->first_timer[kind] + index);
}

void engine_set_clock(Engine *self, int64_t at_us) {
    if (at_us > engine_now_us(self)) {
        assert(at_us <= engine_next_us(self));
        if (self->demands != NULL) {
            demands_hold_until(self->demands, at_us);
        }
        self->progress->instant_steps = 0;
        plant_advance(&self->plant, at_us);
    }
}

static void fire(Engine *self) {
    const EngineTimer next = engine_next_timer(self);
    const uint32_t kind = next.kind;
    const uint32_t index = next.index;
    engine_set_clock(self, next.at_us);
    engine_arm(self, kind, index, NEVER);
    if (is_promise(self, kind, index)) {
        self->progress->progress_us = next.at_us;
    }
    if (kind == ENGINE_MONITOR) {
        monitor_touch(&self->monitor, index);
    } else if (kind >= ENGINE_PLANT && kind < ENGINE_MONITOR) {
        plant_fire(&self->plant, (PlantTimer)(kind - ENGINE_PLANT), index);
    } else {
        triggers_fire(self, kind, index);
    }
    plant_settle(&self->plant);
}

void engine_step(Engine *self) {
    EngineProgress *progress = self->progress;
    assert(engine_next_us(self) != NEVER);
    progress->steps++;
    if (++progress->instant_steps > (uint64_t)self->first_timer[ENGINE_TIMER_KINDS] + STALL_STEPS) {
        progress->stalled = true;
    }
    if (engine_between_instants(self) ||
        timer_queue_next_us(&self->timers) == engine_now_us(self)) {
        fire(self);
    } else {
        monitor_review(&self->monitor);
        triggers_review(self);
    }
}

static bool is_exhausted(const Engine *self) {
    const uint64_t limit = self->experiment->event_limit;
    return self->progress->events > limit || self->progress->steps > limit;
}

bool engine_is_jammed(const Engine *self) {
    return self->progress->stalled || self->plant.line->jam != JAM_NONE || is_exhausted(self);
}

const char *engine_trouble(const Engine *self, uint32_t *entity) {
    static const char *const JAMS[] = {
        [JAM_OSCILLATION] = "the controllers' outputs keep changing one another, and never settle",
        [JAM_MAILBOX] = "messages are piling up for a controller that acknowledges none",
        [JAM_IN_FLIGHT] = "more delayed messages are under way than the model has room for",
    };
    const LineState *line = self->plant.line;
    *entity = line->jam != JAM_NONE ? line->jam_entity : NO_INDEX;
    if (is_exhausted(self)) {
        return "the run has reached the limit on events; shorten its duration, or slow down what "
               "keeps recurring, such as a chattering contact or a fault's rate";
    }
    return self->progress->stalled
               ? "time makes no progress: conditions, faults or controllers keep setting one "
                 "another off at the same instant"
               : JAMS[line->jam];
}

void engine_run_until(Engine *self, int64_t at_us) {
    while (engine_next_us(self) <= at_us) {
        if (engine_is_jammed(self)) {
            return;
        }
        engine_step(self);
    }
    engine_set_clock(self, at_us);
}

int64_t engine_limit_us(const Engine *self) {
    const Experiment *experiment = self->experiment;
    const bool waiting = self->monitor.summary->open_windows > 0;
    const int64_t limit_us =
        later_by(experiment->duration_us, waiting ? experiment->rulebook.reaction_us : 0);
    return limit_us > engine_now_us(self) ? limit_us : engine_now_us(self);
}

int64_t engine_patience_us(const Engine *self) {
    const EngineProgress *progress = self->progress;
    if (self->experiment->duration_us != NEVER || progress->promises > 0) {
        return NEVER;
    }
    /* Long enough for every delay that the scenario names to run out, and for what follows. */
    const Layout *layout = self->plant.layout;
    const bool finished = self->plant.line->trains_finished == layout->train_count;
    const int64_t reactions = self->monitor.summary->open_windows > 0 ? 2 : 1;
    return progress->progress_us + 2 * progress->longest_delay_us + 10 * layout->supervision_us +
           reactions * self->experiment->rulebook.reaction_us + 10 * SECOND_US +
           (finished ? 0 : 2 * self->longest_help_us);
}

bool engine_has_more(const Engine *self) {
    const int64_t next_us = engine_next_us(self);
    return next_us != NEVER && next_us <= engine_limit_us(self) && !engine_is_jammed(self) &&
           (next_us == engine_now_us(self) || next_us <= engine_patience_us(self));
}

void engine_finish(Engine *self) {
    const bool cut_short = self->experiment->duration_us != NEVER && engine_next_us(self) != NEVER;
    if (engine_is_jammed(self)) {
        return;
    }
    if (cut_short) {
        engine_set_clock(self, earlier_of(self->experiment->duration_us, engine_next_us(self)));
    } else {
        monitor_report_held(&self->monitor);
    }
    if (self->demands != NULL) {
        /* A railway at rest stays as it is for all the time that the run stands for. */
        const bool at_rest = engine_next_us(self) == NEVER;
        demands_hold_until(self->demands,
                           later_by(at_rest ? engine_limit_us(self) : engine_now_us(self), 1));
    }
}

int64_t engine_span_us(const Engine *self) {
    const bool cut_off = self->progress->promises > 0 || self->plant.layout->train_count == 0;
    return cut_off ? engine_now_us(self) : self->progress->event_us;
}

void engine_run(Engine *self) {
    while (engine_has_more(self)) {
        engine_step(self);
    }
    engine_finish(self);
}

const char *engine_apply(Engine *self, Order order) {
    const bool barred =
        self->barred != NULL && order.kind == ORDER_INJECT && self->barred[order.subject];
    return barred ? "the fault is left out of this run" : order_apply(order, &self->plant);
}

const char *engine_order(Engine *self, Order order) {
    const char *why = engine_apply(self, order);
    if (self->timeline != NULL) {
        timeline_note_order(self->timeline, order);
    }
    plant_settle(&self->plant);
    self->progress->progress_us = engine_now_us(self);
    return why;
}

void engine_schedule_script_entry(Engine *self, uint32_t entry) {
    engine_arm(self, ENGINE_SCRIPT, entry, self->experiment->script_entries[entry].at_us);
}

void engine_set_outputs(Engine *self, uint32_t controller, const uint16_t *out) {
    plant_set_outputs(&self->plant, controller, out);
    plant_settle(&self->plant);
}

void engine_save(const Engine *self, void *snapshot) {
    assert(engine_between_instants(self));
    memcpy(snapshot, self->state.base, self->state.used);
}

void engine_restore(Engine *self, const void *snapshot) {
    memcpy(self->state.base, snapshot, self->state.used);
    drop_reviews(self);
}
