#include "sim/engine/timeline.h"

#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/base/sorted_times.h"
#include "sim/condition/condition_timing.h"

static const Rule CROSSING_RULES[] = {RULE_CROSSING_UNSECURED, RULE_ROAD_NOT_WARNED};
_Static_assert(COUNT_OF(CROSSING_RULES) <= TIMED_RULES, "PlaceTimeline needs more lapses");

Timeline *timeline_new(const Engine *engine) {
    const Experiment *experiment = engine->experiment;
    const uint32_t controllers = layout_controller_count(&experiment->layout);
    Timeline *self = memory_array(1, sizeof *self);
    *self = (Timeline){
        .engine = engine,
        .outside = memory_array(controllers, sizeof *self->outside),
        .places = memory_array(controllers, sizeof *self->places),
        .violations = memory_array(experiment->rulebook.own_count, sizeof *self->violations),
        .presences = memory_array(experiment->layout.fault_count, sizeof *self->presences),
        .clocks = memory_array(experiment->conditions.clock_count, sizeof *self->clocks)};
    return self;
}

static void release_each(Intervals *sets, size_t count) {
    for (size_t i = 0; i < count; i++) {
        intervals_release(&sets[i]);
    }
}

void timeline_destroy(Timeline *self) {
    if (self == NULL) {
        return;
    }
    const Experiment *experiment = self->engine->experiment;
    for (uint32_t i = 0; i < layout_controller_count(&experiment->layout); i++) {
        intervals_release(&self->places[i].occupied);
        release_each(self->places[i].lapses, TIMED_RULES);
    }
    release_each(self->violations, experiment->rulebook.own_count);
    release_each(self->clocks, experiment->conditions.clock_count);
    release_each(self->presences, experiment->layout.fault_count);
    void *const arrays[] = {self->presences,  self->milestones, self->outside,  self->places,
                            self->violations, self->clocks,     self->findings, self->orders};
    for (size_t i = 0; i < COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
    free(self);
}

const Intervals *timeline_lapses(const Timeline *self, uint32_t rule, uint32_t where) {
    if (rule >= RULE_COUNT) {
        return &self->violations[rule - RULE_COUNT];
    }
    if (rule < TIMED_RULES) {
        return &self->places[where].lapses[rule];
    }
    for (size_t i = 0; i < COUNT_OF(CROSSING_RULES); i++) {
        if (rule == CROSSING_RULES[i]) {
            return &self->places[where].lapses[i];
        }
    }
    return NULL;
}

Interval timeline_lapse_of(const Timeline *self, const Finding *finding) {
    const Intervals *lapses = timeline_lapses(self, finding->rule, finding->where);
    const Interval *lapse = lapses != NULL ? intervals_at(lapses, finding->found_us) : NULL;
    return lapse != NULL ? *lapse : (Interval){finding->found_us, finding->found_us};
}

size_t timeline_milestones_until(const Timeline *self, int64_t at_us) {
    return sorted_times_count_before(self->milestones, self->milestone_count, sizeof(Milestone),
                                     offsetof(Milestone, at_us),
                                     at_us == NEVER ? NEVER : at_us + 1);
}

void timeline_note_entity(Timeline *self, uint32_t entity) {
    const Monitor *monitor = &self->engine->monitor;
    const Plant *plant = monitor->plant;
    const Layout *layout = plant->layout;
    const int64_t now_us = plant_now_us(plant);
    if (entity < layout->block_count) {
        PlaceTimeline *place = &self->places[entity];
        intervals_follow(&place->occupied, plant->blocks[entity].bodies > 0, now_us);
        for (uint32_t rule = 0; rule < TIMED_RULES; rule++) {
            intervals_follow(&place->lapses[rule], monitor->blocks[entity].since_us[rule] != NEVER,
                             now_us);
        }
    } else if (layout_is_crossing(layout, entity)) {
        PlaceTimeline *place = &self->places[entity];
        const uint32_t crossing = entity - layout_crossing(layout, 0);
        intervals_follow(&place->occupied, plant->crossings[crossing].bodies > 0, now_us);
        for (size_t i = 0; i < COUNT_OF(CROSSING_RULES); i++) {
            intervals_follow(&place->lapses[i],
                             monitor_is_broken(monitor, CROSSING_RULES[i], entity), now_us);
        }
    }
}

void timeline_note_invariant(Timeline *self, uint32_t own) {
    const Engine *engine = self->engine;
    const Conditions *conditions = &engine->experiment->conditions;
    const uint32_t condition = engine->experiment->rulebook.own[own].condition;
    const int64_t now_us = engine_now_us(engine);
    intervals_follow(&self->violations[own], engine->truths[condition], now_us);
    for (const Term *term = conditions_next_clock(conditions, condition, NULL); term != NULL;
         term = conditions_next_clock(conditions, condition, term)) {
        intervals_follow(&self->clocks[term->index], engine->clocks[term->index] != NEVER, now_us);
    }
}

static void add_milestone(Timeline *self, uint32_t kind, uint32_t subject, uint32_t object) {
    self->milestones = memory_grow(self->milestones, self->milestone_count, sizeof(Milestone));
    self->milestones[self->milestone_count++] =
        (Milestone){engine_now_us(self->engine), kind, subject, object};
}

void timeline_note_event(Timeline *self, const Event *event) {
    const bool is_of_fault = event->kind == EVENT_FAULT_ON || event->kind == EVENT_FAULT_OFF;
    if (is_of_fault) {
        intervals_follow(&self->presences[event->object], event->kind == EVENT_FAULT_ON,
                         event->at_us);
    }
    if (is_of_fault || milestone_is_of_train(&(Milestone){.kind = event->kind})) {
        add_milestone(self, event->kind, event->subject, event->object);
    }
}

void timeline_note_script_entry(Timeline *self, uint32_t entry, bool undo) {
    add_milestone(self, undo ? MILESTONE_UNDO : MILESTONE_SCRIPT_ENTRY, entry, NO_INDEX);
}

void timeline_note_finding(Timeline *self, const Finding *finding) {
    self->findings = memory_grow(self->findings, self->finding_count, sizeof *finding);
    self->findings[self->finding_count++] = *finding;
}

void timeline_note_order(Timeline *self, Order order) {
    add_milestone(self, MILESTONE_ORDER, (uint32_t)self->order_count, NO_INDEX);
    self->orders = memory_grow(self->orders, self->order_count, sizeof(GivenOrder));
    self->orders[self->order_count++] = (GivenOrder){engine_now_us(self->engine), order};
}
