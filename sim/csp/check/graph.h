/* A labelled graph held in full: a component's behaviour, or the internal steps of a search. */
#pragma once

#include "sim/csp/lang/event.h"

typedef struct {
    uint32_t from;
    CspEvent event;
    uint32_t to;
    uint32_t deviant; /* 1 if only a fault gives this edge */
} CspEdge;

/* All zero is empty. Node 0 is the start. Nodes without edges need no mention. */
typedef struct {
    U32Vector words;
} CspGraph;

static inline uint32_t csp_graph_size(const CspGraph *self) {
    return self->words.count / (uint32_t)(sizeof(CspEdge) / sizeof(uint32_t));
}

static inline CspEdge *csp_graph_edges(const CspGraph *self) {
    return (CspEdge *)self->words.items;
}

/* Edges are added in the order of the nodes that they leave. */
void csp_graph_add(CspGraph *self, CspEdge edge);

/* The index of the first edge that leaves `node` or a later one. */
uint32_t csp_graph_first(const CspGraph *self, uint32_t node);

/* A node on a cycle among the nodes below `node_count`, or NO_INDEX. Edges to other nodes are
 * ignored. If `events` is not NULL, the labels once round from that node are added to it. */
uint32_t csp_graph_cycle(const CspGraph *self, uint32_t node_count, U32Vector *events);

void csp_graph_release(CspGraph *self);
