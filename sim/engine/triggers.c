/* Brings faults and the script's entries about when their time, their chance or their condition
 * comes, and judges the scenario's own invariants. */
#include <assert.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/engine/chance.h"
#include "sim/engine/demands.h"
#include "sim/engine/internal.h"
#include "sim/engine/timeline.h"

static void assign(Engine *self, uint32_t condition, ConditionUseKind kind, uint32_t index) {
    if (condition != NO_INDEX) {
        self->uses[condition] = (ConditionUse){kind, index};
    }
}

void triggers_prepare(Engine *self) {
    const Experiment *experiment = self->experiment;
    const Conditions *conditions = &experiment->conditions;
    self->uses = memory_array(conditions->count, sizeof *self->uses);
    for (uint32_t i = 0; i < conditions->count; i++) {
        assign(self, i, USE_SCRIPT, NO_INDEX);
    }
    for (uint32_t i = 0; i < experiment->rulebook.own_count; i++) {
        assign(self, experiment->rulebook.own[i].condition, USE_INVARIANT, i);
    }
    for (uint32_t i = 0; i < experiment->layout.fault_count; i++) {
        assign(self, experiment->plans[i].when, USE_ONSET, i);
        assign(self, experiment->plans[i].until, USE_RECOVERY, i);
    }
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        assign(self, experiment->script_entries[i].when, USE_SCRIPT, i);
    }

    const uint32_t any_event = layout_entity_count(&experiment->layout);
    uint32_t *keys = memory_array(conditions->dependency_count, sizeof *keys);
    for (uint32_t i = 0; i < conditions->dependency_count; i++) {
        const uint32_t entity = conditions->dependencies[i].entity;
        keys[i] = entity == NO_INDEX ? any_event : entity;
    }
    if (!lookup_reserve(&self->dependents, any_event + 1, conditions->dependency_count)) {
        memory_checked(NULL);
    }
    lookup_fill(&self->dependents, keys, sizeof *keys, conditions->dependency_count);
    free(keys);
}

void engine_heed_onset_condition(Engine *self, uint32_t fault, bool heeded) {
    assign(self, self->experiment->plans[fault].when, USE_ONSET, heeded ? fault : NO_INDEX);
}

static void draw_onset(Engine *self, uint32_t fault) {
    const double rate_per_s = self->experiment->plans[fault].rate_per_s;
    if (rate_per_s > 0) {
        const double draw = chance_draw(self->seed, self->plant.layout->faults[fault].id,
                                        self->plant.faults[fault].occurrences);
        engine_arm(self, ENGINE_ONSET, fault,
                   later_by(engine_now_us(self), chance_wait_us(draw, rate_per_s)));
    }
}

void triggers_start(Engine *self) {
    const Experiment *experiment = self->experiment;
    for (uint32_t i = 0; i < experiment->layout.fault_count; i++) {
        engine_arm(self, ENGINE_ONSET, i, experiment->plans[i].at_us);
        draw_onset(self, i);
    }
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        engine_arm(self, ENGINE_SCRIPT, i, experiment->script_entries[i].at_us);
    }
    for (uint32_t i = 0; i < experiment->conditions.clock_count; i++) {
        self->clocks[i] = NEVER;
    }
    for (uint32_t i = 0; i < experiment->conditions.count; i++) {
        worklist_add(&self->due_conditions, i);
    }
}

/* Ends a present fault at that time, or as soon after as its chart allows. */
static void recover_at(Engine *self, uint32_t fault, int64_t at_us) {
    const int64_t allowed_us = plant_fault_may_end_us(&self->plant, fault, false);
    const int64_t planned_us = engine_timer_us(self, ENGINE_RECOVERY, fault);
    engine_arm(self, ENGINE_RECOVERY, fault,
               earlier_of(planned_us, at_us > allowed_us ? at_us : allowed_us));
}

static void wake_dependents(Engine *self, uint32_t key) {
    const Lookup *dependents = &self->dependents;
    const Dependency *dependencies = self->experiment->conditions.dependencies;
    for (uint32_t i = dependents->first[key]; i < dependents->first[key + 1]; i++) {
        worklist_add(&self->due_conditions, dependencies[dependents->item[i]].condition);
    }
}

void triggers_event(Engine *self, const Event *event) {
    if (event->kind == EVENT_FAULT_ON) {
        const FaultPlan *plan = &self->experiment->plans[event->object];
        recover_at(self, event->object, later_by(event->at_us, plan->for_us));
        if (plan->until != NO_INDEX) {
            worklist_add(&self->due_conditions, plan->until);
        }
    } else if (event->kind == EVENT_FAULT_OFF) {
        engine_arm(self, ENGINE_RECOVERY, event->object, NEVER);
        draw_onset(self, event->object);
    }
    if (self->experiment->conditions.dependency_count == 0) {
        return;
    }
    wake_dependents(self, self->dependents.key_count - 1);
    if (event->subject != NO_INDEX) {
        wake_dependents(self, event->subject);
    }
    if (event_has_object(event) && event->object != NO_INDEX) {
        wake_dependents(self, event->object);
    }
}

static void give_script_entry(Engine *self, uint32_t index, bool undo) {
    const ScriptEntry *entry = &self->experiment->script_entries[index];
    Order order = entry->order;
    if (undo) {
        order_undo(entry->order, &order);
    }
    /* A script entry that comes again while its order stands makes it last longer. */
    const bool stands = engine_timer_us(self, ENGINE_UNDO, index) != NEVER;
    const char *why = stands ? NULL : engine_apply(self, order);
    if (self->demands != NULL) {
        demands_entry_given(self->demands, index);
    }
    if (self->timeline != NULL) {
        timeline_note_script_entry(self->timeline, index, undo);
    }
    if (why != NULL && self->host.refused != NULL) {
        self->host.refused(self->host.context, entry, why);
    }
    if (why == NULL && !undo) {
        engine_arm(self, ENGINE_UNDO, index, later_by(engine_now_us(self), entry->for_us));
    }
}

void triggers_fire(Engine *self, uint32_t kind, uint32_t index) {
    if (kind == ENGINE_CONDITION) {
        worklist_add(&self->due_conditions, index);
    } else if (kind == ENGINE_SCRIPT || kind == ENGINE_UNDO) {
        give_script_entry(self, index, kind == ENGINE_UNDO);
    } else {
        assert(kind == ENGINE_ONSET || kind == ENGINE_RECOVERY);
        engine_apply(self, (Order){kind == ENGINE_ONSET ? ORDER_INJECT : ORDER_CLEAR, index, 0});
    }
}

static void review_condition(Engine *self, uint32_t condition) {
    const Experiment *experiment = self->experiment;
    const ConditionUse use = self->uses[condition];
    if (use.index == NO_INDEX) {
        return;
    }
    int64_t wake_us = NEVER;
    bool holds =
        conditions_hold(&experiment->conditions, condition, &self->plant, self->clocks, &wake_us);
    engine_arm(self, ENGINE_CONDITION, condition, wake_us);
    if (use.kind == USE_INVARIANT) {
        holds = holds == experiment->rulebook.own[use.index].never;
    }
    const bool begins = holds && !self->truths[condition];
    self->truths[condition] = holds;
    if (use.kind == USE_INVARIANT && self->timeline != NULL) {
        timeline_note_invariant(self->timeline, use.index);
    }

    if (use.kind == USE_RECOVERY && holds) {
        recover_at(self, use.index, engine_now_us(self));
    } else if (use.kind == USE_INVARIANT && begins) {
        const Finding finding = monitor_finding(&self->monitor, RULE_COUNT + use.index,
                                                experiment->rulebook.own[use.index].where);
        monitor_report(&self->monitor, &finding);
    } else if (begins) {
        engine_arm(self, use.kind == USE_ONSET ? ENGINE_ONSET : ENGINE_SCRIPT, use.index,
                   engine_now_us(self));
    }
}

void triggers_review(Engine *self) {
    for (uint32_t condition; (condition = worklist_take(&self->due_conditions)) != NO_INDEX;) {
        review_condition(self, condition);
    }
}
