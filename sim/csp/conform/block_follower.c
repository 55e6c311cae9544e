#include "sim/csp/conform/block_follower.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

enum { MAX_TURN_EVENTS = 5 };

/* A turn as events, as far as the first that is not allowed. */
typedef struct {
    const SpecGraph *spec;
    uint32_t node;
    uint32_t labels[MAX_TURN_EVENTS];
    uint32_t edges[MAX_TURN_EVENTS];
    uint32_t count;
    bool forbidden;
} TurnEvents;

BlockFollower block_follower_of(const SpecGraph *spec, uint32_t block) {
    return (BlockFollower){.spec = spec,
                           .block = block,
                           .covered = memory_array(csp_graph_size(&spec->graph), sizeof(bool)),
                           .verdict = VERDICT_PASS};
}

void block_follower_restart(BlockFollower *self) {
    if (self->verdict != VERDICT_FAIL) {
        self->node = self->trace.count = 0;
    }
}

static bool is_end(const SpecGraph *spec, uint32_t node) {
    return csp_graph_first(&spec->graph, node) == csp_graph_first(&spec->graph, node + 1);
}

bool block_follower_halted(const BlockFollower *self) {
    return is_end(self->spec, self->node);
}

static void step(TurnEvents *self, SpecChannel channel, uint16_t value) {
    if (self->forbidden) {
        return;
    }
    const uint32_t label = self->labels[self->count] = spec_graph_label(channel, value);
    const uint32_t edge = self->edges[self->count++] =
        spec_graph_edge(self->spec, self->node, label);
    self->forbidden = edge == NO_INDEX;
    self->node = self->forbidden ? self->node : csp_graph_edges(&self->spec->graph)[edge].to;
}

/* The next signal counts only where the specification looks at it. */
static void step_inputs(TurnEvents *self, uint16_t reading, uint16_t next) {
    step(self, SPEC_DETECTORS, reading);
    if (next == ASPECT_S6 || spec_graph_offers(self->spec, self->node, SPEC_SIGNAL_NEXT)) {
        step(self, SPEC_SIGNAL_NEXT, next);
    }
}

bool block_follower_accepts(const BlockFollower *self, uint32_t node, uint16_t reading,
                            uint16_t next) {
    TurnEvents walk = {.spec = self->spec, .node = node};
    step_inputs(&walk, reading, next);
    return !walk.forbidden || is_end(self->spec, node);
}

/* The requirements let a block whose red lamp is dark report either S0 or S1. */
static uint16_t report_of(const TurnEvents *walk, BlockTurn turn) {
    const uint32_t dark = spec_graph_label(SPEC_SIGNAL_BEFORE, ASPECT_S0);
    return walk->spec->is_built_in && turn.shown == ASPECT_S0 && turn.report == ASPECT_S0 &&
                   spec_graph_edge(walk->spec, walk->node, dark) == NO_INDEX
               ? ASPECT_S1
               : turn.report;
}

static TurnEvents walk_through(const BlockFollower *self, BlockTurn turn) {
    TurnEvents walk = {.spec = self->spec, .node = self->node};
    const bool says_safe = turn.report == ASPECT_S6;
    const bool halted = block_follower_halted(self);
    /* The safe state is entered without reading anything, and staying in it is no event. */
    const bool enters_safe =
        says_safe && turn.next != ASPECT_S6 && spec_graph_offers(self->spec, self->node, SPEC_SEM);
    if (!halted && !enters_safe) {
        step_inputs(&walk, turn.reading, turn.next);
    }
    if (!halted || turn.shown > ASPECT_S1) {
        step(&walk, SPEC_SEM, turn.shown);
    }
    if (aspect_permits(turn.opposing)) {
        step(&walk, SPEC_SEM, turn.opposing);
    }
    if (!halted || !says_safe) {
        step(&walk, SPEC_SIGNAL_BEFORE, report_of(&walk, turn));
    }
    return walk;
}

bool block_follower_allows(const BlockFollower *self, BlockTurn turn) {
    return !walk_through(self, turn).forbidden;
}

void block_follower_take(BlockFollower *self, BlockTurn turn, const char *circumstance) {
    const TurnEvents walk = walk_through(self, turn);
    self->turns++;
    self->node = walk.node;
    u32_vector_append(&self->trace, walk.labels, walk.count);
    for (uint32_t i = 0; i < walk.count - walk.forbidden; i++) {
        self->covered[walk.edges[i]] = true;
    }
    if (walk.forbidden) {
        self->verdict = VERDICT_FAIL;
        spec_graph_initials(self->spec, walk.node, &self->allowed);
        reason_set(&self->reason, "%s, with %s and %s%s, the specification does not allow %s",
                   circumstance,
                   spec_graph_label_text(spec_graph_label(SPEC_DETECTORS, turn.reading)).text,
                   spec_graph_label_text(spec_graph_label(SPEC_SIGNAL_NEXT, turn.next)).text,
                   aspect_permits(turn.opposing) ? " and the opposing signal at proceed" : "",
                   spec_graph_label_text(walk.labels[walk.count - 1]).text);
    }
}

void block_follower_take_result(BlockFollower *self, const BlockFollower *other) {
    memcpy(self->covered, other->covered, csp_graph_size(&self->spec->graph) * sizeof(bool));
    self->turns = other->turns;
    self->verdict = other->verdict;
    self->reason = other->reason;
    if (other->verdict == VERDICT_FAIL) {
        u32_vector_append(&self->trace, other->trace.items, other->trace.count);
        u32_vector_append(&self->allowed, other->allowed.items, other->allowed.count);
    }
    for (uint32_t i = 0; i < other->notes.count; i++) {
        text_list_add(&self->notes, other->notes.texts[i]);
    }
}

void block_follower_spoil(BlockFollower *self, const char *reason) {
    if (self->verdict == VERDICT_PASS) {
        self->verdict = VERDICT_INCONCLUSIVE;
        reason_set(&self->reason, "%s", reason);
    }
}

uint32_t block_follower_missed_input(const BlockFollower *self) {
    const CspEdge *edges = csp_graph_edges(&self->spec->graph);
    const uint32_t count = csp_graph_size(&self->spec->graph);
    bool *reached = memory_array(self->spec->node_count, sizeof *reached);
    reached[0] = true;
    for (uint32_t edge = 0; edge < count; edge++) {
        reached[edges[edge].to] |= self->covered[edge];
    }
    uint32_t edge = 0;
    while (edge < count && (self->covered[edge] || !reached[edges[edge].from] ||
                            !spec_graph_is_input(edges[edge].event))) {
        edge++;
    }
    free(reached);
    return edge < count ? edge : NO_INDEX;
}

void block_follower_release(BlockFollower *self) {
    text_list_release(&self->notes);
    free(self->covered);
    u32_vector_release(&self->trace);
    u32_vector_release(&self->allowed);
}
