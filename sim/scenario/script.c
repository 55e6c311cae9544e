/* The `script` section, and the command line's injections, which join it. */
#include <stdio.h>
#include <string.h>

#include "sim/scenario/loader.h"
#include "sim/scenario/order_text.h"

typedef struct {
    ScriptEntry entry;
    const Node *order;
    const Node *when;
} ScriptEntryKeys;

const Field SCRIPT_ENTRY_KEYS[] = {
    KEY(ScriptEntryKeys, "do", order, AS(SCALAR), REQUIRED),
    KEY(ScriptEntryKeys, "at", entry.at_us, AS_TIME(0, QUANTITY_MAX_S)),
    KEY(ScriptEntryKeys, "when", when, AS(SCALAR)),
    KEY(ScriptEntryKeys, "for", entry.for_us, AS_TIME(1e-6, QUANTITY_MAX_S)),
    {0},
};

/* Refuses an ending that the fault's chart rules out. */
static bool check_chart(Loader *self, Order order, Place place) {
    if (order.kind != ORDER_CLEAR && order.kind != ORDER_REPAIR) {
        return true;
    }
    const FaultSpec *fault = &self->layout->faults[order.subject];
    if (fault->chart == CHART_PERSISTENT) {
        return diagnostic_fail(self->diagnostic, place,
                               "%s is persistent, so it never ends; give it another chart",
                               fault->id);
    }
    return fault->chart != CHART_UNTIL_MAINTENANCE || order.kind == ORDER_REPAIR ||
           diagnostic_fail(self->diagnostic, place,
                           "%s lasts until maintenance, so only 'repair' ends it", fault->id);
}

static void add_script_entry(Loader *self, ScriptEntry entry, const char *text, Place place) {
    Experiment *experiment = &self->scenario->experiment;
    entry.text = memory_text(text);
    experiment->script_entries =
        memory_grow(experiment->script_entries, experiment->script_entry_count, sizeof entry);
    experiment->script_entries[experiment->script_entry_count++] = entry;
    if (entry.at_us != NEVER && entry.at_us > experiment->duration_us) {
        loader_caution(self, place, "'%s' is due after the scenario's duration", text);
    }
}

static bool read_script_entry(Loader *self, const Node *item) {
    ScriptEntryKeys keys = {.entry = {.at_us = NEVER, .for_us = NEVER}};
    if (!fields_read(item, SCRIPT_ENTRY_KEYS, "an entry of the script", &keys, self->diagnostic)) {
        return false;
    }
    if ((keys.entry.at_us != NEVER) == (keys.when != NULL)) {
        return diagnostic_fail(self->diagnostic, item->place,
                               "an entry of the script needs either 'at' or 'when'");
    }
    const Place place = node_text_place(keys.order);
    if (!order_parse(self->scenario, keys.order->text, place, self->diagnostic,
                     &keys.entry.order) ||
        !check_chart(self, keys.entry.order, place) ||
        !loader_condition(self, keys.when, &keys.entry.when)) {
        return false;
    }
    Order undo;
    if (keys.entry.for_us != NEVER && !order_undo(keys.entry.order, &undo)) {
        return diagnostic_fail(self->diagnostic, node_place(item, "for"),
                               "'for' goes only with inject, unsure and force");
    }
    add_script_entry(self, keys.entry, keys.order->text, place);
    return keys.entry.for_us == NEVER || check_chart(self, undo, node_place(item, "for"));
}

bool read_script(Loader *self, const Node *list) {
    if (list != NULL && !loader_check_limit(self, list->count, SCENARIO_MAX_SCRIPT_ENTRIES,
                                            "script entries", list->place)) {
        return false;
    }
    for (uint32_t i = 0; list != NULL && i < list->count; i++) {
        if (!read_script_entry(self, list->items[i])) {
            return false;
        }
    }
    return true;
}

bool read_injection(Loader *self, const char *text) {
    char origin[4 * NAME_SIZE];
    snprintf(origin, sizeof origin, "--inject %s", text);
    const Place place = {.file = origin};
    const char *at = strrchr(text, '@');
    if (at == NULL || at == text) {
        return diagnostic_fail(
            self->diagnostic, place,
            "expected FAULT@TIME, such as DV1@30s or B2.detector:false_clear@30s");
    }
    char order[1024];
    snprintf(order, sizeof order, "inject %.*s", (int)(at - text), text);
    ScriptEntry entry = {.when = NO_INDEX, .for_us = NEVER};
    if (!order_parse(self->scenario, order, place, self->diagnostic, &entry.order) ||
        !quantity_parse_time(at + 1, 0, QUANTITY_MAX_S, "TIME", place, self->diagnostic,
                             &entry.at_us)) {
        return false;
    }
    add_script_entry(self, entry, order, place);
    return true;
}
