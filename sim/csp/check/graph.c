#include "sim/csp/check/graph.h"

#include <stdlib.h>

#include "sim/base/memory.h"

enum { UNSEEN, ON_PATH, FINISHED };

void csp_graph_add(CspGraph *self, CspEdge edge) {
    const uint32_t words[] = {edge.from, edge.event, edge.to, edge.deviant};
    u32_vector_append(&self->words, words, COUNT_OF(words));
}

uint32_t csp_graph_first(const CspGraph *self, uint32_t node) {
    uint32_t low = 0;
    for (uint32_t high = csp_graph_size(self); low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (csp_graph_edges(self)[middle].from < node) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* Depth first from `root`. On finding a cycle, leaves the edges that lead round it in `path`. */
static uint32_t descend(const CspGraph *self, uint32_t root, uint8_t *marks, uint32_t node_count,
                        U32Vector *path) {
    const CspEdge *edges = csp_graph_edges(self);
    uint32_t node = root;
    uint32_t at = csp_graph_first(self, root);
    for (;;) {
        marks[node] = ON_PATH;
        if (at == csp_graph_size(self) || edges[at].from != node) {
            marks[node] = FINISHED;
            if (path->count == 0) {
                return NO_INDEX;
            }
            at = path->items[--path->count];
            node = edges[at++].from;
        } else if (edges[at].to >= node_count || marks[edges[at].to] == FINISHED) {
            at++;
        } else {
            u32_vector_push(path, at);
            node = edges[at].to;
            if (marks[node] == ON_PATH) {
                return node;
            }
            at = csp_graph_first(self, node);
        }
    }
}

uint32_t csp_graph_cycle(const CspGraph *self, uint32_t node_count, U32Vector *events) {
    if (csp_graph_size(self) == 0) {
        return NO_INDEX;
    }
    const CspEdge *edges = csp_graph_edges(self);
    uint8_t *marks = memory_array(node_count, sizeof *marks);
    U32Vector path = {0};
    uint32_t found = NO_INDEX;
    for (uint32_t i = 0; found == NO_INDEX && i < csp_graph_size(self); i++) {
        if (marks[edges[i].from] == UNSEEN) {
            found = descend(self, edges[i].from, marks, node_count, &path);
        }
    }
    bool on_cycle = false;
    for (uint32_t i = 0; events != NULL && i < path.count; i++) {
        on_cycle |= edges[path.items[i]].from == found;
        if (on_cycle) {
            u32_vector_push(events, edges[path.items[i]].event);
        }
    }
    u32_vector_release(&path);
    free(marks);
    return found;
}

void csp_graph_release(CspGraph *self) {
    u32_vector_release(&self->words);
}
