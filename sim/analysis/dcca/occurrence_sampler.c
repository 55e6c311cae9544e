#include "sim/analysis/dcca/occurrence_sampler.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

#define MOST_SNAPSHOTS 24
#define SNAPSHOT_BYTES (16U << 20)

/* Lapses are told apart by this many steps of the reaction time, since one that is nearly a hazard
 * gives no event to show it. */
#define LAPSE_STEPS 4

/* The finaliser of SplitMix64. */
static uint64_t scramble(uint64_t bits) {
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

static uint32_t name_of(uint32_t kind, uint32_t subject, uint32_t object, uint32_t value) {
    return (uint32_t)scramble((uint64_t)kind << 56 ^ (uint64_t)subject << 38 ^
                              (uint64_t)object << 17 ^ value);
}

static uint64_t follow_with(uint32_t *previous, uint32_t name) {
    const uint64_t pair = (uint64_t)*previous << 32 | name;
    *previous = name;
    return scramble(pair);
}

static void list_instant(Instants *self, int64_t at_us) {
    if (self->count == 0 || self->at_us[self->count - 1] != at_us) {
        self->at_us = memory_grow(self->at_us, self->count, sizeof at_us);
        self->at_us[self->count++] = at_us;
    }
}

static void take_event(void *context, const Event *event) {
    OccurrenceSampler *self = context;
    if (!event_is_railway(event)) {
        return;
    }
    const Layout *layout = self->walk.engine->plant.layout;
    const uint32_t object = event_has_object(event) ? event->object : NO_INDEX;
    if (self->listing) {
        const uint32_t entity = problem_fault(self->walk.problem, self->member)->entity;
        list_instant(&self->instants, event->at_us);
        if (event->subject == entity || object == entity) {
            list_instant(&self->own, event->at_us);
        }
    }
    if (event->kind == EVENT_POINT) {
        self->sample.wiring +=
            follow_with(&self->previous[wire_of(layout, event->subject, event->object)],
                        name_of(event->kind, event->subject, event->object, event->value));
        return;
    }
    const bool has_speed =
        event_is_motion(event) || event->kind == EVENT_COLLIDES || event->kind == EVENT_DERAILS;
    const uint32_t name =
        name_of(event->kind, event->subject, object, has_speed ? 0 : event->value);
    self->sample.traffic_events++;
    self->sample.traffic_us += (uint64_t)event->at_us;
    uint32_t *by_entity = &self->previous[layout->wire_count];
    if (event->subject != NO_INDEX) {
        self->sample.traffic += follow_with(&by_entity[event->subject], name);
    }
    if (object != NO_INDEX) {
        self->sample.traffic += follow_with(&by_entity[object], name);
    }
}

/* How often a signal was wrong for too long says nothing that the wires do not. */
static void take_finding(void *context, const Finding *finding) {
    OccurrenceSampler *self = context;
    const bool of_wires = finding->rule < TIMED_RULES && !rule_is_hazard(finding->rule);
    const uint64_t term =
        scramble(name_of(EVENT_KIND_COUNT, finding->where, finding->rule, finding->due));
    if (of_wires) {
        self->sample.wiring += term;
    } else {
        self->sample.traffic += term;
    }
}

static void start_run(OccurrenceSampler *self) {
    self->sample = (OccurrenceSample){0};
    memset(self->previous, 0, self->previous_size);
    moment_walk_start(&self->walk);
}

static void finish_run(OccurrenceSampler *self) {
    Engine *engine = self->walk.engine;
    engine_run(engine);
    const int64_t reaction_us = engine->experiment->rulebook.reaction_us;
    const int64_t lapse_us =
        earlier_of(monitor_worst_reaction(&engine->monitor).span_us, reaction_us);
    self->sample.traffic += scramble((uint64_t)(LAPSE_STEPS * lapse_us / (reaction_us + 1)));
    self->sample.digest = engine->progress->digest;
    self->sample.last_event_us = engine->progress->event_us;
}

static void take_snapshots(OccurrenceSampler *self) {
    Engine *engine = self->walk.engine;
    self->snapshot_size = engine_snapshot_size(engine) + self->previous_size + sizeof self->sample;
    const uint32_t count =
        (uint32_t)earlier_of(earlier_of(MOST_SNAPSHOTS, self->instants.count / 4),
                             (int64_t)(SNAPSHOT_BYTES / self->snapshot_size));
    self->snapshots = memory_array(count, self->snapshot_size);
    self->snapshot_times_us = memory_array(count, sizeof(int64_t));
    start_run(self);
    for (uint32_t i = 0; i < count; i++) {
        const int64_t at_us = self->instants.at_us[(uint64_t)i * self->instants.count / count];
        engine_run_until(engine, at_us);
        if (engine_is_jammed(self->walk.engine)) {
            return;
        }
        char *snapshot = self->snapshots + i * self->snapshot_size;
        engine_save(engine, snapshot);
        memcpy(snapshot + engine_snapshot_size(engine), self->previous, self->previous_size);
        memcpy(snapshot + engine_snapshot_size(engine) + self->previous_size, &self->sample,
               sizeof self->sample);
        self->snapshot_times_us[self->snapshot_count++] = at_us;
    }
}

void occurrence_sampler_open(OccurrenceSampler *self, const Problem *problem, uint32_t member) {
    const Layout *layout = &problem->experiment->layout;
    const size_t rules = rulebook_count(&problem->experiment->rulebook);
    const size_t places = layout->wire_count + layout_entity_count(layout);
    *self = (OccurrenceSampler){.walk = moment_walk_new(problem),
                                .member = member,
                                .fault_free_counts = memory_array(rules, sizeof(uint32_t)),
                                .previous = memory_array(places, sizeof(uint32_t)),
                                .previous_size = places * sizeof(uint32_t),
                                .listing = true};
    Engine *engine = self->walk.engine;
    engine_set_host(engine,
                    (EngineHost){.context = self, .event = take_event, .finding = take_finding});
    start_run(self);
    finish_run(self);
    self->listing = false;
    self->fault_free = self->sample;
    memcpy(self->fault_free_counts, engine->monitor.counts, rules * sizeof(uint32_t));
    self->fault_free_summary = *engine->monitor.summary;
    self->fault_free_end_us = engine_now_us(engine);
    self->fault_free_steps = engine->progress->steps;
    take_snapshots(self);
}

void occurrence_sampler_close(OccurrenceSampler *self) {
    moment_walk_release(&self->walk);
    free(self->fault_free_counts);
    free(self->instants.at_us);
    free(self->own.at_us);
    free(self->previous);
    free(self->snapshots);
    free(self->snapshot_times_us);
}

static void resume_before(OccurrenceSampler *self, int64_t at_us) {
    Engine *engine = self->walk.engine;
    uint32_t count = self->snapshot_count;
    while (count > 0 && self->snapshot_times_us[count - 1] >= at_us) {
        count--;
    }
    if (count == 0) {
        start_run(self);
        return;
    }
    const char *snapshot = self->snapshots + (count - 1) * self->snapshot_size;
    engine_restore(engine, snapshot);
    memcpy(self->previous, snapshot + engine_snapshot_size(engine), self->previous_size);
    memcpy(&self->sample, snapshot + engine_snapshot_size(engine) + self->previous_size,
           sizeof self->sample);
}

static void change_at(OccurrenceSampler *self, int64_t at_us, bool comes) {
    if (at_us == NEVER || at_us > self->walk.problem->experiment->duration_us) {
        return;
    }
    moment_walk_to_orders(&self->walk, at_us);
    if (!engine_is_jammed(self->walk.engine)) {
        engine_order(self->walk.engine,
                     problem_order(self->walk.problem, (FaultChange){at_us, self->member, comes}));
    }
}

OccurrenceSample occurrence_sampler_run(OccurrenceSampler *self, Occurrence occurrence) {
    resume_before(self, occurrence.onset_us);
    change_at(self, occurrence.onset_us, true);
    change_at(self, occurrence.end_us, false);
    finish_run(self);
    self->sample.occurrence = occurrence;
    self->sample.cost =
        1 + (uint32_t)(self->walk.engine->progress->steps / (2 * self->fault_free_steps + 100));
    return self->sample;
}
