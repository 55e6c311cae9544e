#include "sim/scenario/scenario.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/scenario/loader.h"

typedef struct {
    const Node *format; // cppcheck-suppress unusedStructMember
    const Node *name;
    const Node *seed;
    int64_t duration_us;
    int64_t reaction_us;
    uint32_t reverted_signal;
    const Node *line;
    const Node *trains;
    const Node *faults;
    const Node *script;
    const Node *invariants;
    const Node *expect;
} TopKeys;

static const char *const SEVERITIES[] = {"hazard", "disturbance", NULL};

const Field SCENARIO_KEYS[] = {
    KEY(TopKeys, "format", format, AS(SCALAR)),
    KEY(TopKeys, "name", name, AS(SCALAR), .may_be_empty = true),
    KEY(TopKeys, "seed", seed, AS(SCALAR)),
    KEY(TopKeys, "duration", duration_us, AS_TIME(1e-6, QUANTITY_MAX_S)),
    KEY(TopKeys, "reaction_time", reaction_us, AS_TIME(0, 600)),
    KEY(TopKeys, "reverted_signal", reverted_signal, AS_CHOICE(SEVERITIES)),
    KEY(TopKeys, "line", line, AS(MAP), .keys = LINE_KEYS, REQUIRED),
    KEY(TopKeys, "trains", trains, AS_SECTION, .keys = TRAIN_KEYS),
    KEY(TopKeys, "faults", faults, AS_SECTION, .keys = FAULT_KEYS),
    KEY(TopKeys, "script", script, AS_SECTION, .keys = SCRIPT_ENTRY_KEYS),
    KEY(TopKeys, "invariants", invariants, AS_SECTION, .keys = INVARIANT_KEYS),
    KEY(TopKeys, "expect", expect, AS(MAP), .keys = EXPECT_KEYS),
    {0},
};

bool scenario_parse_seed(const char *text, Place place, Diagnostic *diagnostic, uint64_t *seed) {
    errno = 0;
    *seed = (uint64_t)strtoll(text, NULL, 10);
    return (text[0] != '\0' && text[strspn(text, "0123456789")] == '\0' && errno == 0) ||
           diagnostic_fail(diagnostic, place,
                           "a seed is a whole number from 0 to 9223372036854775807, not '%.60s'",
                           text);
}

/* Without it, a forgotten direction would give a run in which nothing moves and nothing fails. */
static void caution_if_trains_cannot_leave(Loader *self, const TopKeys *keys) {
    const Experiment *experiment = &self->scenario->experiment;
    const Layout *layout = self->layout;
    uint32_t directions = 1U << layout->direction;
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        const Order order = experiment->script_entries[i].order;
        directions |= order.kind == ORDER_COMMAND ? 1U << (order.value - 1) : 0;
    }
    for (uint32_t i = 0; i < layout->train_count && !layout->automatic_dispatcher; i++) {
        const Direction needed = side_direction(layout->trains[i].from);
        if (!((directions >> needed) & 1U)) {
            loader_caution(self, node_place(keys->line, "direction"),
                           "%s needs the direction %s, which nothing here sets; set it under "
                           "'line' or in the script, or give the line 'dispatcher: automatic'",
                           layout->trains[i].id, DIRECTION_NAMES[needed]);
            return;
        }
    }
}

/* A duration of 3.6 s in place of an hour would pass before anything had happened. */
static void caution_if_thousands(Loader *self, const Node *node) {
    if (node->kind == NODE_SCALAR && quantity_may_be_thousands(node->text)) {
        loader_caution(self, node->place,
                       "'%.60s' is read as %g s; the point does not group thousands", node->text,
                       strtod(node->text, NULL));
    }
    for (uint32_t i = 0; i < node->count; i++) {
        caution_if_thousands(self, node->items[i]);
    }
}

static void finish(Scenario *self, uint32_t spare_faults) {
    Experiment *experiment = &self->experiment;
    Layout *layout = &experiment->layout;
    for (uint32_t i = layout->fault_count; i < layout->fault_count + spare_faults; i++) {
        experiment->plans = memory_grow(experiment->plans, i, sizeof(FaultPlan));
        experiment->plans[i] = fault_plan_dormant();
    }
    layout->spare_faults = spare_faults;
    if (!layout_finish(layout)) {
        memory_checked(NULL);
    }
    self->finished = true;
}

static bool read_sections(Loader *self, const Node *root, const ScenarioOptions *options) {
    Scenario *scenario = self->scenario;
    Experiment *experiment = &scenario->experiment;
    TopKeys keys = {.duration_us = NEVER, .reaction_us = SECOND_US};
    if (options->revision > REVISION_LATEST) {
        return diagnostic_fail(self->diagnostic, (Place){.file = scenario->file.path},
                               "cannot be run under a revision that this railhil does not know");
    }
    experiment->seed = 1;
    experiment->event_limit = SCENARIO_MAX_EVENTS;
    if (!fields_check_format(root, "a scenario", self->diagnostic) ||
        !fields_read(root, SCENARIO_KEYS, "a scenario", &keys, self->diagnostic) ||
        (keys.seed != NULL && !scenario_parse_seed(keys.seed->text, keys.seed->place,
                                                   self->diagnostic, &experiment->seed))) {
        return false;
    }
    scenario->name = memory_text(keys.name != NULL ? keys.name->text : scenario->file.path);
    experiment->duration_us = keys.duration_us;
    experiment->rulebook.reaction_us = keys.reaction_us;
    experiment->rulebook.excuse_reverted_signals = keys.reverted_signal == 1;
    experiment->rulebook.absent = rules_added_since(options->revision);
    if (!read_line(self, keys.line) || !read_trains(self, keys.trains) ||
        !read_faults(self, keys.faults) || !loader_check_ids(self) ||
        !read_invariants(self, keys.invariants) || !read_script(self, keys.script) ||
        !read_expect(self, keys.expect)) {
        return false;
    }
    self->layout->revision = options->revision != 0 ? options->revision : REVISION_LATEST;
    for (uint32_t i = 0; i < options->injection_count; i++) {
        if (!read_injection(self, options->injections[i])) {
            return false;
        }
    }
    caution_if_trains_cannot_leave(self, &keys);
    caution_if_thousands(self, root);
    return true;
}

bool scenario_load(Scenario *self, TextFile *file, const ScenarioOptions *options,
                   Diagnostic *diagnostic) {
    static const ScenarioOptions NONE = {0};
    options = options != NULL ? options : &NONE;
    *self = (Scenario){.file = *file};
    *file = (TextFile){0};
    Document document = {0};
    Loader loader = {self, &self->experiment.layout, diagnostic, NULL, 0};
    const bool loaded = document_parse(&document, &self->file, diagnostic) &&
                        read_sections(&loader, document.root, options);
    free(loader.declarations);
    document_release(&document);
    if (loaded) {
        finish(self, options->spare_faults);
    } else {
        scenario_release(self);
    }
    return loaded;
}

bool scenario_load_text(Scenario *self, const char *name, const char *text,
                        const ScenarioOptions *options, Diagnostic *diagnostic) {
    TextFile file = {0};
    *self = (Scenario){0};
    return text_file_decode(&file, name, text, strlen(text), diagnostic) &&
           scenario_load(self, &file, options, diagnostic);
}

void scenario_release(Scenario *self) {
    Experiment *experiment = &self->experiment;
    for (uint32_t i = 0; i < experiment->rulebook.own_count; i++) {
        free(experiment->rulebook.own[i].text);
        free(experiment->rulebook.own[i].meaning);
    }
    for (uint32_t i = 0; i < experiment->script_entry_count; i++) {
        free(experiment->script_entries[i].text);
    }
    text_list_release(&self->cautions);
    void *const arrays[] = {
        experiment->rulebook.own, experiment->script_entries, experiment->plans, self->expect.rules,
        self->expect.findings,    self->expect.arrivals,      self->name};
    for (size_t i = 0; i < COUNT_OF(arrays); i++) {
        free(arrays[i]);
    }
    conditions_release(&experiment->conditions);
    layout_release(&experiment->layout);
    text_file_release(&self->file);
    *self = (Scenario){0};
}
