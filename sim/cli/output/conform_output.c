#include "sim/cli/output/conform_output.h"

#include <stdio.h>

#include "sim/cli/command.h"

enum { SHOWN_EVENTS = 12, SHOWN_UNCOVERED = 12 };

/* The first block with the worst verdict. */
static const BlockFollower *worst(const Conformance *self) {
    const BlockFollower *found = self->followers;
    for (uint32_t i = 1; i < self->count && found->verdict != VERDICT_FAIL; i++) {
        if (self->followers[i].verdict == VERDICT_FAIL ||
            (found->verdict == VERDICT_PASS && self->followers[i].verdict != VERDICT_PASS)) {
            found = &self->followers[i];
        }
    }
    return found;
}

Verdict conformance_verdict(const Conformance *self) {
    return worst(self)->verdict;
}

static const char *host_of(const Conformance *self, const BlockFollower *follower) {
    if (self->bench == NULL) {
        return "recorded";
    }
    const uint32_t device = bench_device_of(self->bench, follower->block);
    return device == NO_INDEX ? "emulated" : self->bench->devices[device].name;
}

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

static void print_uncovered(const Conformance *self, const BlockFollower *follower) {
    U32Vector labels = {0};
    uint32_t count = 0;
    for (uint32_t edge = 0; edge < csp_graph_size(&self->spec.graph); edge++) {
        if (!follower->covered[edge] && count++ < SHOWN_UNCOVERED) {
            spec_graph_trace_to(&self->spec, edge, &labels);
            print_labels("not covered:", &labels, SHOWN_EVENTS);
        }
    }
    if (count > SHOWN_UNCOVERED) {
        printf("  and %u more; --json lists all\n", count - SHOWN_UNCOVERED);
    }
    u32_vector_release(&labels);
}

void conformance_print(const Conformance *self) {
    printf("Specification: %s\n", self->spec.name);
    for (uint32_t i = 0; i < self->count; i++) {
        const BlockFollower *follower = &self->followers[i];
        printf("%s (%s): %s. %u of %u transitions covered in %u turn%s.\n",
               layout_name(self->layout, follower->block), host_of(self, follower),
               VERDICT_NAMES[follower->verdict], block_follower_coverage(follower),
               csp_graph_size(&self->spec.graph), follower->turns, follower->turns == 1 ? "" : "s");
        if (follower->verdict != VERDICT_PASS) {
            printf("  %s\n", follower->reason.text);
        }
        if (follower->verdict == VERDICT_FAIL) {
            print_labels("trace:", &follower->trace, SHOWN_EVENTS);
            print_labels("allowed there:", &follower->allowed, UINT32_MAX);
        } else if (self->count == 1 || self->bench != NULL) {
            print_uncovered(self, follower);
        }
        for (uint32_t k = 0; k < follower->notes.count; k++) {
            printf("  note: %s\n", follower->notes.texts[k]);
        }
    }
    printf("Verdict: %s\n", VERDICT_NAMES[conformance_verdict(self)]);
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

static json_t *block_json(const Conformance *self, const BlockFollower *follower) {
    json_t *uncovered = json_array();
    U32Vector labels = {0};
    for (uint32_t edge = 0; edge < csp_graph_size(&self->spec.graph); edge++) {
        if (!follower->covered[edge]) {
            spec_graph_trace_to(&self->spec, edge, &labels);
            json_array_append_new(uncovered, labels_json(&labels));
        }
    }
    u32_vector_release(&labels);
    json_t *notes = json_array();
    for (uint32_t i = 0; i < follower->notes.count; i++) {
        json_array_append_new(notes, command_json_text(follower->notes.texts[i]));
    }
    return json_pack(
        "{ss ss ss so si si si so so so so}", "block", layout_name(self->layout, follower->block),
        "controller", host_of(self, follower), "verdict", VERDICT_NAMES[follower->verdict],
        "reason",
        follower->verdict != VERDICT_PASS ? command_json_text(follower->reason.text) : json_null(),
        "turns", follower->turns, "covered", block_follower_coverage(follower), "transitions",
        csp_graph_size(&self->spec.graph), "uncovered", uncovered, "trace", trace_json(follower),
        "allowed",
        follower->verdict == VERDICT_FAIL ? labels_json(&follower->allowed) : json_array(), "notes",
        notes);
}

void conformance_print_json(const Conformance *self) {
    json_t *blocks = json_array();
    for (uint32_t i = 0; i < self->count; i++) {
        json_array_append_new(blocks, block_json(self, &self->followers[i]));
    }
    command_print_json(json_pack(
        "{ss so so so}", "verdict", VERDICT_NAMES[conformance_verdict(self)], "specification",
        command_json_text(self->spec.name), "trace", trace_json(worst(self)), "blocks", blocks));
}
