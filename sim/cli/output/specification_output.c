#include "sim/cli/output/specification_output.h"

#include <stdio.h>

#include "sim/cli/command.h"

enum { SHOWN_EVENTS = 12, SHOWN_UNCOVERED = 12 };

static void print_labels(const char *heading, const U32Vector *labels, uint32_t most) {
    const uint32_t first = labels->count > most ? labels->count - most : 0;
    printf("  %s ", heading);
    if (first > 0) {
        printf("(%u earlier events), ", first);
    }
    for (uint32_t i = first; i < labels->count; i++) {
        printf("%s%s", i > first ? ", " : "", spec_graph_label_text(labels->items[i]).text);
    }
    printf("%s\n", labels->count == 0 ? "nothing" : "");
}

static void print_uncovered(const Conformance *self, const U32Vector *edges) {
    U32Vector labels = {0};
    for (uint32_t i = 0; i < edges->count && i < SHOWN_UNCOVERED; i++) {
        spec_graph_trace_to(&self->spec, edges->items[i], &labels);
        print_labels("not covered:", &labels, SHOWN_EVENTS);
    }
    if (edges->count > SHOWN_UNCOVERED) {
        printf("  and %u more; --json lists all\n", edges->count - SHOWN_UNCOVERED);
    }
    u32_vector_release(&labels);
}

static void print_block(const Conformance *self, const BlockConformance *block) {
    const BlockFollower *follower = block->follower;
    printf("%s (%s): %s. %u of %u transitions covered in %u turn%s.\n", block->name,
           block->controller, VERDICT_NAMES[follower->verdict], block->covered, self->transitions,
           follower->turns, follower->turns == 1 ? "" : "s");
    if (follower->verdict != VERDICT_PASS) {
        printf("  %s\n", follower->reason.text);
    }
    if (follower->verdict == VERDICT_FAIL) {
        print_labels("trace:", &follower->trace, SHOWN_EVENTS);
        print_labels("allowed there:", &follower->allowed, UINT32_MAX);
    } else if (self->count == 1 || self->bench != NULL) {
        print_uncovered(self, &block->uncovered);
    }
    for (uint32_t i = 0; i < follower->notes.count; i++) {
        printf("  note: %s\n", follower->notes.texts[i]);
    }
}

void specification_print(const Conformance *self) {
    printf("Specification: %s\n", self->spec.name);
    for (uint32_t i = 0; i < self->count; i++) {
        print_block(self, &self->blocks[i]);
    }
}

static json_t *labels_json(const U32Vector *labels) {
    json_t *list = json_array();
    for (uint32_t i = 0; i < labels->count; i++) {
        json_array_append_new(list, json_string(spec_graph_label_text(labels->items[i]).text));
    }
    return list;
}

static json_t *trace_json(const BlockFollower *follower) {
    return follower->verdict == VERDICT_FAIL ? labels_json(&follower->trace) : json_array();
}

static json_t *block_json(const Conformance *self, const BlockConformance *block) {
    const BlockFollower *follower = block->follower;
    json_t *uncovered = json_array();
    U32Vector labels = {0};
    for (uint32_t i = 0; i < block->uncovered.count; i++) {
        spec_graph_trace_to(&self->spec, block->uncovered.items[i], &labels);
        json_array_append_new(uncovered, labels_json(&labels));
    }
    u32_vector_release(&labels);
    return json_pack(
        "{ss ss ss so si si si so so so so}", "block", block->name, "controller", block->controller,
        "verdict", VERDICT_NAMES[follower->verdict], "reason",
        follower->verdict != VERDICT_PASS ? command_json_text(follower->reason.text) : json_null(),
        "turns", follower->turns, "covered", block->covered, "transitions", self->transitions,
        "uncovered", uncovered, "trace", trace_json(follower), "allowed",
        follower->verdict == VERDICT_FAIL ? labels_json(&follower->allowed) : json_array(), "notes",
        command_json_texts(&follower->notes));
}

void specification_add_json(json_t *result, const Conformance *self) {
    json_t *blocks = json_array();
    for (uint32_t i = 0; i < self->count; i++) {
        json_array_append_new(blocks, block_json(self, &self->blocks[i]));
    }
    json_object_set_new(result, "specification", command_json_text(self->spec.name));
    json_object_set_new(result, "trace",
                        self->count > 0 ? trace_json(self->blocks[self->worst].follower)
                                        : json_array());
    json_object_set_new(result, "blocks", blocks);
}
