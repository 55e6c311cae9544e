#include "sim/engine/demands.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/hazard/premises.h"

struct Demands {
    const Engine *engine;
    Premises premises;
    RuleSet demanded_by[EVENT_KIND_COUNT]; /* the rules that an event may put to the test */
    char *memory;                          /* holds all that follows */
    size_t memory_size;
    int64_t *counts;  /* by built-in rule */
    bool *reached;    /* by entity; for a train, it came to its exit signal */
    bool *prompted;   /* by controller: an input changed after it was powered up */
    bool *given;      /* by script entry */
    bool *met;        /* by premise */
    int64_t *clocks;  /* of the premises */
    TimerQueue looks; /* by own invariant: when its premises may next change */
};

static void carve(Demands *self) {
    const Experiment *experiment = self->engine->experiment;
    const Conditions *conditions = &self->premises.conditions;
    Arena arena = {self->memory, 0};
    self->counts = arena_take(&arena, RULE_COUNT, sizeof *self->counts);
    self->reached = arena_take(&arena, layout_entity_count(&experiment->layout), sizeof(bool));
    self->prompted = arena_take(&arena, layout_controller_count(&experiment->layout), sizeof(bool));
    self->given = arena_take(&arena, experiment->script_entry_count, sizeof *self->given);
    self->met = arena_take(&arena, conditions->count, sizeof *self->met);
    self->clocks = arena_take(&arena, conditions->clock_count, sizeof *self->clocks);
    self->looks = timer_queue_carve(&arena, experiment->rulebook.own_count);
    self->memory_size = arena.used;
}

Demands *demands_new(const Engine *engine) {
    Demands *self = memory_array(1, sizeof *self);
    self->engine = engine;
    self->premises = premises_of(&engine->experiment->conditions, &engine->experiment->rulebook);
    for (Rule rule = 0; rule < RULE_COUNT; rule++) {
        if (RULES[rule].demand.text != NULL) {
            self->demanded_by[RULES[rule].demand.kind] |= rule_set_of(rule);
        }
    }
    carve(self);
    self->memory = memory_array(self->memory_size, 1);
    carve(self);
    return self;
}

void demands_destroy(Demands *self) {
    if (self != NULL) {
        premises_release(&self->premises);
        free(self->memory);
        free(self);
    }
}

void demands_start(Demands *self) {
    memset(self->memory, 0, self->memory_size);
    for (uint32_t i = 0; i < self->premises.conditions.clock_count; i++) {
        self->clocks[i] = NEVER;
    }
    for (uint32_t i = 0; i < self->engine->experiment->rulebook.own_count; i++) {
        timer_queue_set(&self->looks, i, 0, 0);
    }
}

static void count_built_in(Demands *self, const Event *event) {
    for (RuleSet rest = self->demanded_by[event->kind]; rest != 0; rest &= rest - 1) {
        const Rule rule = rule_set_first(rest);
        self->counts[rule] += RULES[rule].demand.counts == NULL ||
                              RULES[rule].demand.counts(&self->engine->plant, event);
    }
}

static void note_reach(Demands *self, const Event *event) {
    const EngineProgress *progress = self->engine->progress;
    const Layout *layout = self->engine->plant.layout;
    const bool powered_up = progress->steps > 0 || event->at_us > 0;
    if (event->kind == EVENT_POINT) {
        self->prompted[event->subject] |=
            powered_up &&
            controller_is_input(layout_controller(layout, event->subject), event->object);
    } else if (event->kind == EVENT_READY || event->kind == EVENT_ENTERS ||
               event->kind == EVENT_ENTERS_CROSSING) {
        self->reached[event->subject] = self->reached[event->object] = true;
    } else if (event->kind == EVENT_COMMAND) {
        self->reached[event->subject] = true;
    } else if (event->kind == EVENT_DIRECTION && powered_up) {
        self->reached[layout_station(layout, SIDE_FIRST)] = true;
        self->reached[layout_station(layout, SIDE_SECOND)] = true;
    }
}

/* A premise is made of its invariant's clauses, so the same events can change it. */
static void look_at_dependents(Demands *self, uint32_t key) {
    const Engine *engine = self->engine;
    const Lookup *dependents = &engine->dependents;
    const Dependency *dependencies = engine->experiment->conditions.dependencies;
    for (uint32_t i = dependents->first[key]; i < dependents->first[key + 1]; i++) {
        const ConditionUse use = engine->uses[dependencies[dependents->item[i]].condition];
        if (use.kind == USE_INVARIANT) {
            timer_queue_set(&self->looks, use.index, 0, engine_now_us(engine));
        }
    }
}

void demands_event(Demands *self, const Event *event) {
    count_built_in(self, event);
    note_reach(self, event);
    look_at_dependents(self, self->engine->dependents.key_count - 1);
    if (event->subject != NO_INDEX) {
        look_at_dependents(self, event->subject);
    }
    if (event_has_object(event) && event->object != NO_INDEX) {
        look_at_dependents(self, event->object);
    }
}

/* Returns when the invariant's premises must be looked at again. */
static int64_t look_at(Demands *self, uint32_t invariant, const Plant *plant) {
    const Premises *premises = &self->premises;
    int64_t next_us = NEVER;
    for (uint32_t i = premises->first[invariant]; i < premises->first[invariant + 1]; i++) {
        if (!self->met[i] && premises->items[i].subjects == NO_INDEX) {
            int64_t wake_us = NEVER;
            self->met[i] = conditions_hold(&premises->conditions, i, plant, self->clocks, &wake_us);
            next_us = self->met[i] ? next_us : earlier_of(next_us, wake_us);
        }
    }
    return next_us;
}

/* Timers for the premises would add steps to the run, so they are read off a view of the plant that
 * has a clock of its own. */
void demands_hold_until(Demands *self, int64_t until_us) {
    if (timer_queue_next_us(&self->looks) >= until_us) {
        return;
    }
    Plant view = self->engine->plant;
    LineState line = *view.line;
    view.line = &line;
    while (timer_queue_next_us(&self->looks) < until_us) {
        const PendingTimer look = self->looks.heap[0];
        line.now_us = look.at_us;
        timer_queue_set(&self->looks, look.timer, 0, look_at(self, look.timer, &view));
    }
}

static bool was_disturbed(const void *context, ScopedIndex subject) {
    const Demands *self = context;
    const Plant *plant = &self->engine->plant;
    if (subject.scope == SCOPE_FAULT) {
        return plant->faults[subject.index].occurrences > 0;
    }
    if (subject.scope != SCOPE_LINE) {
        return self->reached[subject.index] ||
               (subject.scope != SCOPE_TRAIN && self->prompted[subject.index]);
    }
    bool any = false;
    for (uint32_t i = 0; i < layout_controller_count(plant->layout); i++) {
        any = any || self->reached[i] || self->prompted[i];
    }
    return any;
}

static bool is_met(const Demands *self, uint32_t premise) {
    const uint32_t subjects = self->premises.items[premise].subjects;
    return subjects == NO_INDEX
               ? self->met[premise]
               : premises_any_subject(&self->premises, subjects, was_disturbed, self);
}

/* The first premise of a scenario's own invariant that never held, or NO_INDEX. */
static uint32_t first_unmet(const Demands *self, uint32_t rule) {
    const uint32_t *first = self->premises.first;
    const uint32_t own = rule - RULE_COUNT;
    for (uint32_t i = first[own]; i < first[own + 1] && self->engine->monitor.counts[rule] == 0;
         i++) {
        if (!is_met(self, i)) {
            return i;
        }
    }
    return NO_INDEX;
}

int64_t demands_count(const Demands *self, uint32_t rule) {
    if (rule < RULE_COUNT) {
        return self->counts[rule];
    }
    return first_unmet(self, rule) == NO_INDEX ? NEVER : 0;
}

bool demands_broken(const Demands *self, uint32_t rule) {
    return self->engine->monitor.counts[rule] > 0;
}

bool demands_tested(const Demands *self, uint32_t rule) {
    return demands_count(self, rule) > 0 || demands_broken(self, rule);
}

void demands_describe(Phrase *out, const Demands *self, uint32_t rule) {
    if (rule < RULE_COUNT) {
        const char *text = RULES[rule].demand.text;
        phrase_add(out, "%s", text != NULL ? text : "the rule is broken");
        return;
    }
    const uint32_t first = self->premises.first[rule - RULE_COUNT];
    const uint32_t unmet = first_unmet(self, rule);
    if (first == self->premises.first[rule - RULE_COUNT + 1]) {
        phrase_add(out, "any run");
    } else {
        premises_describe(out, &self->premises, unmet != NO_INDEX ? unmet : first);
    }
}

bool demands_reached(const Demands *self, uint32_t controller) {
    return layout_is_lineside(self->engine->plant.layout, controller) ? self->prompted[controller]
                                                                      : self->reached[controller];
}

void demands_entry_given(Demands *self, uint32_t entry) {
    self->given[entry] = true;
}

bool demands_entry_was_given(const Demands *self, uint32_t entry) {
    return self->given[entry];
}
