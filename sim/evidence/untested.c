#include "sim/evidence/untested.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/base/memory.h"
#include "sim/benchfile/unwired.h"
#include "sim/engine/demands.h"

#define TEXT_BYTES 512

const char *const UNTESTED_KIND_NAMES[] = {"device", "fault", "script", "invariant", NULL};

static Untested *add(UntestedList *self, UntestedKind kind, const char *id, const char *why) {
    self->items = memory_grow(self->items, self->count, sizeof *self->items);
    self->items[self->count] = (Untested){kind, memory_text(id), memory_text(why), NULL};
    return &self->items[self->count++];
}

__attribute__((format(printf, 2, 3))) static void warn(Untested *self, const char *format, ...) {
    va_list values;
    va_start(values, format);
    const int length = vasprintf(&self->warning, format, values);
    va_end(values);
    memory_checked(length < 0 ? NULL : self->warning);
}

static const char *const NOT_REACHED[] = {
    [ENTITY_BLOCK] = "no train reached it",
    [ENTITY_STATION] = "no train or command reached it",
    [ENTITY_CROSSING] = "no train reached it",
    [ENTITY_LINESIDE] = "none of its inputs changed",
};

static void list_devices(UntestedList *self, const Engine *engine, const Bench *bench) {
    const Layout *layout = engine->plant.layout;
    for (uint32_t i = 0; i < bench->device_count; i++) {
        const BenchDevice *device = &bench->devices[i];
        for (uint32_t k = 0; k < device->controller_count; k++) {
            const uint32_t controller = device->controllers[k].number;
            if (demands_reached(engine->demands, controller)) {
                continue;
            }
            char why[TEXT_BYTES];
            snprintf(why, sizeof why, "its controller %s was never exercised: %s",
                     layout_name(layout, controller),
                     NOT_REACHED[device->controllers[k].type->entity_kind]);
            warn(add(self, UNTESTED_DEVICE, device->name, why), "device %s: %s", device->name, why);
        }
    }
}

static void list_fault(UntestedList *self, const Engine *engine, const Bench *bench,
                       uint32_t fault) {
    const Layout *layout = engine->plant.layout;
    const FaultState *state = &engine->plant.faults[fault];
    const char *id = layout->faults[fault].id;
    if (state->occurrences == 0) {
        if (!fault_plan_is_dormant(&engine->experiment->plans[fault])) {
            warn(add(self, UNTESTED_FAULT, id, "it never occurred"), "fault %s never occurred", id);
        }
        return;
    }
    const FaultWiring wiring = fault_wiring(bench, layout, &layout->faults[fault]);
    if (fault_wiring_hides(&wiring)) {
        char why[TEXT_BYTES];
        Phrase phrase = phrase_in(why, sizeof why);
        fault_wiring_narrate(&phrase, layout, &wiring);
        phrase_add(&phrase, ", so the device never saw it");
        warn(add(self, UNTESTED_FAULT, id, why), "fault %s was not tested: %s", id, why);
    } else if (state->activated_us == NEVER) {
        warn(add(self, UNTESTED_FAULT, id, "it occurred but never made a difference"),
             "fault %s occurred but never made a difference, so it was not tested", id);
    }
}

static void list_script_entry(UntestedList *self, const Engine *engine, const Bench *bench,
                              uint32_t index) {
    const ScriptEntry *entry = &engine->experiment->script_entries[index];
    if (engine_timer_us(engine, ENGINE_SCRIPT, index) != NEVER) {
        warn(add(self, UNTESTED_SCRIPT, entry->text, "the run ended first"),
             "script: '%s' was not carried out: the run ended first", entry->text);
    } else if (entry->when != NO_INDEX && !demands_entry_was_given(engine->demands, index)) {
        warn(add(self, UNTESTED_SCRIPT, entry->text, "its condition never arose"),
             "script: '%s' was not carried out: its condition never arose", entry->text);
    } else if (entry->order.kind == ORDER_FORCE &&
               wire_is_input(engine->plant.layout, entry->order.subject) &&
               bench_leaves_unwired(bench, entry->order.subject)) {
        static const char WHY[] = "that point is not wired, so the device never saw it";
        warn(add(self, UNTESTED_SCRIPT, entry->text, WHY), "script: '%s' tested nothing: %s",
             entry->text, WHY);
    }
}

/* Adds why, if the condition names a point that its device can neither see nor set. */
static void find_unwired(Phrase *out, const Experiment *experiment, const Bench *bench,
                         uint32_t condition) {
    const Conditions *conditions = &experiment->conditions;
    for (uint32_t i = conditions_first_term(conditions, condition);
         i <= conditions->roots[condition]; i++) {
        const Term *term = &conditions->terms[i];
        if (!term->is_point) {
            continue;
        }
        const uint32_t wire = wire_of(&experiment->layout, term->index, term->slot);
        if (bench_leaves_unwired(bench, wire)) {
            fault_wiring_narrate(out, &experiment->layout,
                                 &(FaultWiring){.unwired_count = 1, .unwired = {wire}});
            return;
        }
    }
}

static void list_own_invariant(UntestedList *self, const Engine *engine, const Bench *bench,
                               uint32_t rule) {
    const OwnInvariant *own = &engine->experiment->rulebook.own[rule - RULE_COUNT];
    char why[TEXT_BYTES];
    Phrase phrase = phrase_in(why, sizeof why);
    if (!demands_tested(engine->demands, rule)) {
        phrase_add(&phrase, "its condition never arose: ");
        demands_describe(&phrase, engine->demands, rule);
    } else if (engine->monitor.counts[rule] == 0) {
        find_unwired(&phrase, engine->experiment, bench, own->condition);
    }
    if (phrase.length > 0) {
        warn(add(self, UNTESTED_INVARIANT, own->id, why), "invariant %s was not tested, since %s",
             own->id, why);
    }
}

/* Lights that are not wired read zero, which is red whatever the device does. */
static FaultWiring unwired_road_lights(const Layout *layout, const Bench *bench) {
    FaultWiring wiring = {0};
    for (uint32_t i = 0; i < layout->crossing_count && wiring.unwired_count < MOST_UNWIRED_NAMED;
         i++) {
        const uint32_t wire = wire_of(layout, layout_crossing(layout, i), CROSSING_ROAD_LIGHTS);
        if (bench_leaves_unwired(bench, wire)) {
            wiring.unwired[wiring.unwired_count++] = wire;
        }
    }
    return wiring;
}

static void list_built_in(UntestedList *self, const Engine *engine, const Bench *bench,
                          uint32_t rule) {
    if (!rulebook_has_hazard(&engine->experiment->rulebook, rule) ||
        demands_broken(engine->demands, rule)) {
        return;
    }
    const Layout *layout = engine->plant.layout;
    const FaultWiring wiring =
        rule == RULE_ROAD_NOT_WARNED ? unwired_road_lights(layout, bench) : (FaultWiring){0};
    char why[TEXT_BYTES];
    Phrase phrase = phrase_in(why, sizeof why);
    if (wiring.unwired_count > 0) {
        fault_wiring_narrate(&phrase, layout, &wiring);
        warn(add(self, UNTESTED_INVARIANT, RULES[rule].id, why),
             "invariant %s was not tested, since %s", RULES[rule].id, why);
    } else if (!demands_tested(engine->demands, rule)) {
        phrase_add(&phrase, "not exercised; a demand would be: ");
        demands_describe(&phrase, engine->demands, rule);
        add(self, UNTESTED_INVARIANT, RULES[rule].id, why);
    }
}

UntestedList untested_list(const Engine *engine, const Bench *bench) {
    const Experiment *experiment = engine->experiment;
    UntestedList self = {0};
    list_devices(&self, engine, bench);
    for (uint32_t fault = 0; fault < layout_faults_in_use(&experiment->layout); fault++) {
        list_fault(&self, engine, bench, fault);
    }
    for (uint32_t entry = 0; entry < experiment->script_entry_count; entry++) {
        list_script_entry(&self, engine, bench, entry);
    }
    for (uint32_t rule = RULE_COUNT; rule < rulebook_count(&experiment->rulebook); rule++) {
        list_own_invariant(&self, engine, bench, rule);
    }
    for (uint32_t rule = 0; rule < RULE_COUNT; rule++) {
        list_built_in(&self, engine, bench, rule);
    }
    return self;
}

void untested_release(UntestedList *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->items[i].id);
        free(self->items[i].why);
        free(self->items[i].warning);
    }
    free(self->items);
    *self = (UntestedList){0};
}
