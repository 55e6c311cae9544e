#include "sim/scenario/derive.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#include "sim/base/memory.h"
#include "sim/input/document.h"

typedef struct {
    const Scenario *scenario;
    const Derivation *changes;
    yaml_emitter_t emitter;
    yaml_event_t event;
} ScenarioWriter;

/* The text was valid when it was read and goes to memory, so only a lack of that can fail. */
static void put_event(ScenarioWriter *self, int made) {
    if (!made || !yaml_emitter_emit(&self->emitter, &self->event)) {
        memory_checked(NULL);
    }
}

static void put_text(ScenarioWriter *self, const char *text) {
    put_event(self,
              yaml_scalar_event_initialize(&self->event, NULL, NULL, (const yaml_char_t *)text,
                                           (int)strlen(text), 1, 1, YAML_ANY_SCALAR_STYLE));
}

static void put_pair(ScenarioWriter *self, const char *key, const char *value) {
    put_text(self, key);
    put_text(self, value);
}

/* To the microsecond, without trailing zeros. */
static void put_time(ScenarioWriter *self, const char *key, int64_t span_us) {
    char text[32];
    size_t end = (size_t)snprintf(text, sizeof text, "%" PRId64 ".%06" PRId64, span_us / SECOND_US,
                                  span_us % SECOND_US);
    while (text[end - 1] == '0') {
        end--;
    }
    end -= text[end - 1] == '.';
    snprintf(text + end, sizeof text - end, " s");
    put_pair(self, key, text);
}

static void open_map(ScenarioWriter *self, bool in_line) {
    put_event(self, yaml_mapping_start_event_initialize(&self->event, NULL, NULL, 1,
                                                        in_line ? YAML_FLOW_MAPPING_STYLE
                                                                : YAML_BLOCK_MAPPING_STYLE));
}

static void close_map(ScenarioWriter *self) {
    put_event(self, yaml_mapping_end_event_initialize(&self->event));
}

static void open_list(ScenarioWriter *self, bool in_line) {
    put_event(self, yaml_sequence_start_event_initialize(&self->event, NULL, NULL, 1,
                                                         in_line ? YAML_FLOW_SEQUENCE_STYLE
                                                                 : YAML_BLOCK_SEQUENCE_STYLE));
}

static void close_list(ScenarioWriter *self) {
    put_event(self, yaml_sequence_end_event_initialize(&self->event));
}

static void put_node(ScenarioWriter *self, const Node *node) {
    const bool flat = node->weight == node->count + (size_t)1;
    if (node->kind == NODE_SCALAR) {
        put_text(self, node->text);
        return;
    }
    (node->kind == NODE_MAP ? open_map : open_list)(self, flat);
    for (uint32_t i = 0; i < node->count; i++) {
        if (node->kind == NODE_MAP) {
            put_text(self, node->keys[i]->text);
        }
        put_node(self, node->items[i]);
    }
    (node->kind == NODE_MAP ? close_map : close_list)(self);
}

/* Copies a map's entries, but for those whose keys are in the NULL-terminated list. */
static void put_entries_but(ScenarioWriter *self, const Node *map, const char *const *left_out) {
    for (uint32_t i = 0; i < map->count; i++) {
        const char *const *key = left_out;
        while (*key != NULL && strcasecmp(*key, map->keys[i]->text) != 0) {
            key++;
        }
        if (*key == NULL) {
            put_text(self, map->keys[i]->text);
            put_node(self, map->items[i]);
        }
    }
}

/* The chart is spelt out, since it may have followed from a key that goes. */
static void put_dormant_fault(ScenarioWriter *self, const Node *map, const FaultSpec *spec) {
    static const char *const TIMING[] = {"at",    "when",  "rate",    "for",
                                         "until", "chart", "minimum", NULL};
    open_map(self, true);
    put_entries_but(self, map, TIMING);
    put_pair(self, "chart", CHART_NAMES[spec->chart]);
    if (spec->chart == CHART_MINIMUM_DURATION) {
        put_time(self, "minimum", spec->minimum_us);
    }
    close_map(self);
}

static void put_faults(ScenarioWriter *self, const Node *list) {
    put_text(self, "faults");
    open_list(self, false);
    for (uint32_t i = 0; i < list->count; i++) {
        if (self->changes->dormant_faults) {
            put_dormant_fault(self, list->items[i], &self->scenario->experiment.layout.faults[i]);
        } else {
            put_node(self, list->items[i]);
        }
    }
    close_list(self);
}

bool script_entry_brings_fault(const ScriptEntry *entry, const Layout *layout) {
    const Order order = entry->order;
    return order.kind == ORDER_INJECT || order.kind == ORDER_CLEAR ||
           (order.kind == ORDER_REPAIR && strchr(layout->faults[order.subject].id, ':') != NULL);
}

/* `list` may be NULL. */
static void put_script(ScenarioWriter *self, const Node *list) {
    const Experiment *experiment = &self->scenario->experiment;
    const Derivation *changes = self->changes;
    put_text(self, "script");
    open_list(self, false);
    for (uint32_t i = 0; list != NULL && i < list->count; i++) {
        if (!changes->dormant_faults ||
            !script_entry_brings_fault(&experiment->script_entries[i], &experiment->layout)) {
            put_node(self, list->items[i]);
        }
    }
    for (uint32_t i = 0; i < changes->order_count; i++) {
        open_map(self, true);
        put_time(self, "at", changes->orders[i].at_us);
        put_pair(self, "do", changes->orders[i].order);
        close_map(self);
    }
    close_list(self);
}

static void put_expect(ScenarioWriter *self) {
    const Rulebook *rulebook = &self->scenario->experiment.rulebook;
    put_text(self, "expect");
    open_map(self, false);
    put_text(self, "hazards");
    open_list(self, true);
    for (uint32_t rule = 0; rule < rulebook_count(rulebook); rule++) {
        if (rule_is_hazard(rule) && self->changes->findings[rule] > 0) {
            put_text(self, rulebook_id(rulebook, rule));
        }
    }
    close_list(self);
    close_map(self);
}

static void put_scenario(ScenarioWriter *self, const Node *root) {
    static const char *const REPLACED[] = {"format", "name",   "seed",   "duration",
                                           "faults", "script", "expect", NULL};
    const Derivation *changes = self->changes;
    const int64_t duration_us =
        changes->duration_us != 0 ? changes->duration_us : self->scenario->experiment.duration_us;
    char seed[24];
    snprintf(seed, sizeof seed, "%" PRIu64, changes->seed);
    open_map(self, false);
    put_pair(self, "format", "1");
    put_pair(self, "name", changes->name);
    put_pair(self, "seed", seed);
    if (duration_us != NEVER) {
        put_time(self, "duration", duration_us);
    }
    put_entries_but(self, root, REPLACED);
    if (node_get(root, "faults") != NULL) {
        put_faults(self, node_get(root, "faults"));
    }
    if (node_get(root, "script") != NULL || changes->order_count > 0) {
        put_script(self, node_get(root, "script"));
    }
    if (changes->keeps_expect && node_get(root, "expect") != NULL) {
        put_text(self, "expect");
        put_node(self, node_get(root, "expect"));
    } else if (changes->findings != NULL) {
        put_expect(self);
    }
    close_map(self);
}

static void put_comment(FILE *stream, const char *comment) {
    while (comment != NULL && *comment != '\0') {
        const size_t length = strcspn(comment, "\r\n");
        fprintf(stream, "#%s%.*s\n", length > 0 ? " " : "", (int)length, comment);
        comment += length + (comment[length] != '\0');
    }
}

char *scenario_derive(const Scenario *self, const Derivation *changes) {
    Document document;
    Diagnostic diagnostic;
    const bool parsed = document_parse(&document, &self->file, &diagnostic);
    assert(parsed);
    char *text = NULL;
    size_t size = 0;
    FILE *stream = memory_checked(open_memstream(&text, &size));
    put_comment(stream, changes->comment);

    ScenarioWriter deriver = {.scenario = self, .changes = changes};
    yaml_event_t *event = &deriver.event;
    if (!yaml_emitter_initialize(&deriver.emitter)) {
        memory_checked(NULL);
    }
    yaml_emitter_set_output_file(&deriver.emitter, stream);
    yaml_emitter_set_unicode(&deriver.emitter, 1);
    yaml_emitter_set_width(&deriver.emitter, -1);
    put_event(&deriver, yaml_stream_start_event_initialize(event, YAML_UTF8_ENCODING));
    put_event(&deriver, yaml_document_start_event_initialize(event, NULL, NULL, NULL, 1));
    put_scenario(&deriver, document.root);
    put_event(&deriver, yaml_document_end_event_initialize(event, 1));
    put_event(&deriver, yaml_stream_end_event_initialize(event));
    yaml_emitter_delete(&deriver.emitter);
    document_release(&document);
    return memory_checked(fclose(stream) == 0 ? text : NULL);
}
