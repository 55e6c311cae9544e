#include "sim/csp/conform/spec_graph.h"

#include <stdio.h>
#include <string.h>

#include "sim/csp/check/normal.h"

enum { MAX_SPEC_STATES = 100000 };

static const unsigned char BUILT_IN[] = {
#include "block_csp.inc"
};

static const struct {
    const char *name;
    const char *const *values;
    uint16_t value_count;
} CHANNELS[SPEC_CHANNELS] = {
    {"detectors", READING_NAMES, READING_CLEAR + 1},
    {"signal_next", ASPECT_NAMES, ASPECT_S6 + 1},
    {"sem", ASPECT_NAMES, ASPECT_S6 + 1},
    {"signal_before", ASPECT_NAMES, ASPECT_S6 + 1},
};

CspText spec_graph_label_text(uint32_t label) {
    const uint32_t channel = label >> 16;
    const uint16_t value = (uint16_t)label;
    CspText text;
    if (value < CHANNELS[channel].value_count) {
        snprintf(text.text, sizeof text.text, "%s.%s", CHANNELS[channel].name,
                 CHANNELS[channel].values[value]);
    } else {
        snprintf(text.text, sizeof text.text, "%s.%u", CHANNELS[channel].name, value);
    }
    return text;
}

typedef struct {
    SpecGraph *spec;
    CspExpr *process;
    Place place;
    CspMachine machine;
    CspNormal normal;
} GraphBuilder;

static uint32_t label_of(const GraphBuilder *self, CspEvent event) {
    const CspText text = csp_event_text(self->machine.model, event);
    for (SpecChannel channel = 0; channel < SPEC_CHANNELS; channel++) {
        for (uint16_t value = 0; value < CHANNELS[channel].value_count; value++) {
            if (strcmp(spec_graph_label_text(spec_graph_label(channel, value)).text, text.text) ==
                0) {
                return spec_graph_label(channel, value);
            }
        }
    }
    csp_refuse(self->machine.model, self->place,
               "the specification does %s, which is none of a block's I/O; hide it, or use "
               "detectors (IN, OUT, INO) and signal_next, sem and signal_before (S0 to S6)",
               text.text);
}

static void build(void *context) {
    GraphBuilder *self = context;
    SpecGraph *spec = self->spec;
    csp_normal_start(&self->normal, csp_machine_start(&self->machine, self->process));
    u32_vector_push(&spec->entries, NO_INDEX);
    for (uint32_t node = 0; node < self->normal.node_count; node++) {
        csp_machine_mind_states(&self->machine, self->normal.node_count);
        const CspNode *from = self->normal.nodes[node];
        for (uint32_t i = 0; i < from->initial_count; i++) {
            if (from->initials[i] == CSP_TICK) {
                continue;
            }
            const uint32_t to = csp_normal_after(&self->normal, node, from->initials[i]);
            if (to == spec->entries.count) {
                u32_vector_push(&spec->entries, csp_graph_size(&spec->graph));
            }
            csp_graph_add(&spec->graph, (CspEdge){node, label_of(self, from->initials[i]), to, 0});
        }
    }
    spec->node_count = self->normal.node_count;
    if (!spec_graph_offers(spec, 0, SPEC_DETECTORS)) {
        csp_refuse(self->machine.model, self->place,
                   "the specification must start by accepting a reading on 'detectors'");
    }
}

CspStatus spec_graph_load(SpecGraph *self, const char *path, const char *process, AspectRule rule,
                          Diagnostic *diagnostic) {
    *self = (SpecGraph){.is_built_in = path == NULL};
    const char *file = path != NULL ? path : "the built-in block.csp";
    char variant[NAME_SIZE] = "SPEC";
    if (path == NULL && (rule.three_aspect || rule.stop_behind_dark)) {
        snprintf(variant, sizeof variant, "SPEC_FOR(%s, %s)", rule.three_aspect ? "true" : "false",
                 rule.stop_behind_dark ? "true" : "false");
    }
    process = process != NULL ? process : variant;
    snprintf(self->name, sizeof self->name, "%s of %s", process, file);
    CspModel *model =
        path != NULL ? csp_model_read(path, diagnostic)
                     : csp_model_parse(file, (const char *)BUILT_IN, sizeof BUILT_IN, diagnostic);
    GraphBuilder builder = {.spec = self, .place = {.file = file}};
    if (model != NULL) {
        builder.process = csp_model_expression(model, process, builder.place, diagnostic);
    }
    CspStatus status = CSP_REFUSED;
    if (builder.process != NULL) {
        csp_machine_init(&builder.machine, model, builder.place, MAX_SPEC_STATES);
        csp_normal_init(&builder.normal, &builder.machine);
        status = csp_attempt(model, build, &builder, diagnostic);
        csp_normal_release(&builder.normal);
        csp_machine_release(&builder.machine);
    }
    csp_model_destroy(model);
    return status;
}

/* The first edge out of the node whose label has those bits under the mask. */
static uint32_t find_edge(const SpecGraph *self, uint32_t node, uint32_t label, uint32_t mask) {
    const uint32_t end = csp_graph_first(&self->graph, node + 1);
    for (uint32_t edge = csp_graph_first(&self->graph, node); edge < end; edge++) {
        if ((csp_graph_edges(&self->graph)[edge].event & mask) == label) {
            return edge;
        }
    }
    return NO_INDEX;
}

uint32_t spec_graph_edge(const SpecGraph *self, uint32_t node, uint32_t label) {
    return find_edge(self, node, label, UINT32_MAX);
}

bool spec_graph_offers(const SpecGraph *self, uint32_t node, SpecChannel channel) {
    return find_edge(self, node, spec_graph_label(channel, 0), ~(uint32_t)UINT16_MAX) != NO_INDEX;
}

void spec_graph_initials(const SpecGraph *self, uint32_t node, U32Vector *labels) {
    const uint32_t end = csp_graph_first(&self->graph, node + 1);
    for (uint32_t edge = csp_graph_first(&self->graph, node); edge < end; edge++) {
        u32_vector_push(labels, csp_graph_edges(&self->graph)[edge].event);
    }
}

void spec_graph_trace_to(const SpecGraph *self, uint32_t edge, U32Vector *labels) {
    const CspEdge *edges = csp_graph_edges(&self->graph);
    labels->count = 0;
    for (; edge != NO_INDEX; edge = self->entries.items[edges[edge].from]) {
        u32_vector_push(labels, edges[edge].event);
    }
    u32_vector_reverse(labels);
}

void spec_graph_release(SpecGraph *self) {
    csp_graph_release(&self->graph);
    u32_vector_release(&self->entries);
}
