/* A block's specification as a deterministic graph over the block's I/O. */
#pragma once

#include "plant/track/aspect.h"
#include "sim/csp/check/graph.h"

/* The specification's channels. An edge's event is a label: a channel and a value of the wire. */
typedef enum {
    SPEC_DETECTORS,
    SPEC_SIGNAL_NEXT,
    SPEC_SEM,
    SPEC_SIGNAL_BEFORE,
    SPEC_CHANNELS
} SpecChannel;

static inline uint32_t spec_graph_label(SpecChannel channel, uint16_t value) {
    return (uint32_t)channel << 16 | value;
}

static inline bool spec_graph_is_input(uint32_t label) {
    return label >> 16 < SPEC_SEM;
}

typedef struct {
    CspGraph graph;
    uint32_t node_count;
    U32Vector entries; /* by node: the last edge of a shortest way there */
    char name[256];
    bool is_built_in;
} SpecGraph;

/* With `path` NULL, takes the model that is built in. With `process` NULL, takes that model's
 * process for the rule, or SPEC from any other. Release it after a failure too. */
CspStatus spec_graph_load(SpecGraph *self, const char *path, const char *process, AspectRule rule,
                          Diagnostic *diagnostic);

/* The edge with that label out of a node, or NO_INDEX. */
uint32_t spec_graph_edge(const SpecGraph *self, uint32_t node, uint32_t label);

bool spec_graph_offers(const SpecGraph *self, uint32_t node, SpecChannel channel);

/* Adds the labels of the edges out of a node. */
void spec_graph_initials(const SpecGraph *self, uint32_t node, U32Vector *labels);

/* Sets `labels` to a shortest trace that ends with the edge. */
void spec_graph_trace_to(const SpecGraph *self, uint32_t edge, U32Vector *labels);

/* Such as "sem.S4", or "sem.9" for a value that is no aspect. */
CspText spec_graph_label_text(uint32_t label);

void spec_graph_release(SpecGraph *self);
