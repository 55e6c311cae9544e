#include "sim/csp/study/deviation.h"

const char *const DEVIATION_NAMES[] = {"wrong_value", "outside_type", "omitted",
                                       "repeated",    "unprompted",   NULL};

const char *deviation_class(DeviationKind kind) {
    return kind == DEVIATION_OUTSIDE_TYPE ? "syntactic" : "semantic";
}

static void add_deviant(CspGraph *graph, CspEdge edge, CspEvent event) {
    csp_graph_add(graph, (CspEdge){edge.from, event, edge.to, 1});
}

/* A repetition goes by way of a new node; `detours` collects the edges out of those. */
static void add_edge(const Deviation *self, CspEdge edge, CspGraph *graph, CspGraph *detours,
                     uint32_t node_count) {
    if (self->kind == DEVIATION_WRONG_VALUE && self->is_input && edge.event == self->other) {
        add_deviant(graph, edge, self->event);
    }
    if (edge.event != self->event || self->kind == DEVIATION_UNPROMPTED) {
        csp_graph_add(graph, edge);
    } else if (self->kind == DEVIATION_WRONG_VALUE && !self->is_input) {
        add_deviant(graph, edge, self->other);
    } else if (self->kind == DEVIATION_OUTSIDE_TYPE) {
        add_deviant(graph, edge, edge.event | CSP_FOREIGN);
        if (self->is_input) {
            csp_graph_add(graph, edge);
        }
    } else if (self->kind == DEVIATION_OMITTED) {
        add_deviant(graph, edge, CSP_TAU);
    } else if (self->kind == DEVIATION_REPEATED) {
        const uint32_t detour = node_count + csp_graph_size(detours);
        csp_graph_add(graph, (CspEdge){edge.from, edge.event, detour, 1});
        csp_graph_add(detours, (CspEdge){detour, edge.event, edge.to, 1});
    }
}

CspGraph deviation_apply(const Deviation *self, const CspComponent *component) {
    const CspEdge *edges = csp_graph_edges(&component->graph);
    CspGraph graph = {0};
    CspGraph detours = {0};
    for (uint32_t node = 0, at = 0; node < component->node_count; node++) {
        for (; at < csp_graph_size(&component->graph) && edges[at].from == node; at++) {
            add_edge(self, edges[at], &graph, &detours, component->node_count);
        }
        if (self->kind == DEVIATION_UNPROMPTED) {
            csp_graph_add(&graph, (CspEdge){node, self->event, node, 1});
        }
    }
    u32_vector_append(&graph.words, detours.words.items, detours.words.count);
    csp_graph_release(&detours);
    return graph;
}

void deviation_describe(const Deviation *self, const CspModel *model, Phrase *phrase) {
    /* Before and after the event: for an output, and for an input. */
    static const char *const WORDS[DEVIATION_COUNT][2][2] = {
        [DEVIATION_WRONG_VALUE] = {{"turns ", " into "}, {"takes ", " for "}},
        [DEVIATION_OUTSIDE_TYPE] = {{"turns ", " into a value outside the type"},
                                    {"also accepts a value outside the type, as ", ""}},
        [DEVIATION_OMITTED] = {{"leaves out ", ""}, {"goes on as after ", " without receiving it"}},
        [DEVIATION_REPEATED] = {{"does ", " twice"}, {"waits for ", " twice"}},
        [DEVIATION_UNPROMPTED] = {{"may do ", " at any time"},
                                  {"may accept and ignore ", " at any time"}},
    };
    const char *const *words = WORDS[self->kind][self->is_input];
    phrase_add(phrase, "%s%s%s", words[0], csp_event_text(model, self->event).text, words[1]);
    if (self->kind == DEVIATION_WRONG_VALUE) {
        phrase_add(phrase, "%s", csp_event_text(model, self->other).text);
    }
}
