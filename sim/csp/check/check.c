/* One breadth-first search serves every claim. It visits pairs of a node of the specification's
 * normal form and a state of the process, a level for each length of visible trace. Internal steps
 * stay within a level, so a divergence is a cycle within one. */
#include "sim/csp/check/check.h"

#include "sim/csp/check/normal.h"

#define WAITING (NO_INDEX - 1) /* in the present level; NO_INDEX is in the next */

enum { LEFT, RIGHT };
enum { SUSPICIOUS_STATES = 20000 };

typedef struct {
    const CspAssertion *assertion;
    CspVerdict *verdict;
    CspMachine machines[2];
    CspNormal normal; /* of the specification; for determinism, of the process itself */
    bool has_normal;

    /* Most states meet one node only, and their visits are found without hashing. */
    U32Vector first_visits; /* by state */
    Interner pairs;         /* of the others: tagged with the node, holding the state */
    U32Vector pair_visits;

    U32Vector nodes; /* by visit, as are the next four */
    U32Vector states;
    U32Vector parents;
    U32Vector events;
    U32Vector turns; /* the order in which they were expanded */
    uint32_t turn_count;
    U32Vector level;
    U32Vector next_level;
    CspGraph steps; /* within the level: from a place in it, to a visit */
    U32Vector offers;

    uint32_t culprit; /* the visit at which the flaw shows */
    CspEvent forbidden;
} CspSearch;

static void blame(CspSearch *self, CspFlaw flaw, uint32_t visit) {
    self->verdict->flaw = flaw;
    self->culprit = visit;
}

static uint32_t visit_of(CspSearch *self, uint32_t node, CspState state) {
    U32Vector *visits = &self->first_visits;
    uint32_t key = state;
    if (u32_vector_get(visits, key) != NO_INDEX && self->nodes.items[visits->items[key]] != node) {
        visits = &self->pair_visits;
        key = interner_add(&self->pairs, node, &state, 1);
    }
    if (u32_vector_get(visits, key) == NO_INDEX) {
        u32_vector_set(visits, key, self->states.count);
        u32_vector_push(&self->nodes, node);
        u32_vector_push(&self->states, state);
    }
    return visits->items[key];
}

static uint32_t reach(CspSearch *self, uint32_t parent, uint32_t node, CspMove move) {
    const uint32_t visit = visit_of(self, node, move.target);
    const bool is_new = visit == self->turns.count;
    const bool is_hidden = csp_is_hidden(move.event);
    if (is_new || (is_hidden && self->turns.items[visit] == NO_INDEX)) {
        u32_vector_set(&self->parents, visit, parent);
        u32_vector_set(&self->events, visit, move.event);
        u32_vector_set(&self->turns, visit, is_hidden ? WAITING : NO_INDEX);
        u32_vector_push(is_hidden ? &self->level : &self->next_level, visit);
    }
    return visit;
}

/* Lists those of `wanted` that are not on offer. */
static void add_refusals(CspSearch *self, const CspEvent *wanted, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (sorted_find(self->offers.items, self->offers.count, wanted[i]) == NO_INDEX) {
            u32_vector_push(&self->verdict->refusals, wanted[i]);
        }
    }
}

static void judge_offers(CspSearch *self, uint32_t visit, uint32_t node) {
    const CspClaim claim = self->assertion->claim;
    if (claim == CSP_DEADLOCK_FREE && self->offers.count == 0) {
        blame(self, CSP_FLAW_DEADLOCK, visit);
    } else if (claim == CSP_DETERMINISTIC &&
               self->offers.count < self->normal.nodes[node]->initial_count) {
        blame(self, CSP_FLAW_NONDETERMINISM, visit);
        add_refusals(self, self->normal.nodes[node]->initials,
                     self->normal.nodes[node]->initial_count);
    } else if (claim == CSP_REFINEMENT &&
               !csp_normal_can_refuse(&self->normal, node, &self->offers)) {
        blame(self, CSP_FLAW_REFUSAL, visit);
        u32_vector_append(&self->verdict->offers, self->offers.items, self->offers.count);
        const CspNode *spec = self->normal.nodes[node];
        for (uint32_t i = 0; i < spec->acceptance_count; i++) {
            const Interned *acceptance = interner_at(&self->normal.sets, spec->acceptances[i]);
            add_refusals(self, acceptance->items, acceptance->count);
        }
        u32_vector_sort(&self->verdict->refusals, 0);
    }
}

/* Whether nothing later in this level can give a shorter counterexample. */
static bool is_decided(const CspSearch *self) {
    const CspFlaw flaw = self->verdict->flaw;
    return flaw != CSP_FLAW_NONE &&
           (flaw != CSP_FLAW_TRACE || self->assertion->semantics == CSP_TRACES);
}

static void expand(CspSearch *self, uint32_t position) {
    const CspSemantics semantics = self->assertion->semantics;
    const uint32_t visit = self->level.items[position];
    const uint32_t node = self->nodes.items[visit];
    self->turns.items[visit] = self->turn_count++;
    if (semantics == CSP_FAILURES_DIVERGENCES && self->assertion->claim == CSP_REFINEMENT &&
        self->normal.nodes[node]->divergent) {
        return; /* a specification that diverges allows anything from then on */
    }
    const CspMoves moves = csp_machine_moves(&self->machines[RIGHT], self->states.items[visit]);
    self->verdict->transitions += moves.count;
    if (semantics != CSP_TRACES && csp_settles(moves, &self->offers)) {
        judge_offers(self, visit, node);
    }
    for (uint32_t i = 0; i < moves.count && !is_decided(self); i++) {
        const CspMove move = moves.items[i];
        if (csp_is_hidden(move.event)) {
            const uint32_t next = reach(self, visit, node, move);
            if (semantics == CSP_FAILURES_DIVERGENCES) {
                csp_graph_add(&self->steps, (CspEdge){position, move.event, next, 0});
            }
        } else if (self->verdict->flaw == CSP_FLAW_NONE) {
            const uint32_t after =
                self->has_normal ? csp_normal_after(&self->normal, node, move.event) : 0;
            if (after == NO_INDEX) {
                blame(self, CSP_FLAW_TRACE, visit);
                self->forbidden = move.event;
            } else if (move.event != CSP_TICK) {
                reach(self, visit, after, move);
            }
        }
    }
}

static void find_divergence(CspSearch *self) {
    const uint32_t first_turn = self->turn_count - self->level.count;
    for (uint32_t i = 0; i < csp_graph_size(&self->steps); i++) {
        CspEdge *edge = &csp_graph_edges(&self->steps)[i];
        const uint32_t turn = self->turns.items[edge->to];
        edge->to = turn >= first_turn ? turn - first_turn : NO_INDEX;
    }
    const uint32_t found = csp_graph_cycle(&self->steps, self->level.count, &self->verdict->loop);
    if (found != NO_INDEX) {
        blame(self, CSP_FLAW_DIVERGENCE, self->level.items[found]);
    }
}

static void start_next_level(CspSearch *self) {
    self->level.count = self->steps.words.count = 0;
    for (uint32_t i = 0; i < self->next_level.count; i++) {
        const uint32_t visit = self->next_level.items[i];
        if (self->turns.items[visit] == NO_INDEX) {
            self->turns.items[visit] = WAITING;
            u32_vector_push(&self->level, visit);
        }
    }
    self->next_level.count = 0;
}

static void search(void *context) {
    CspSearch *self = context;
    const CspAssertion *assertion = self->assertion;
    uint32_t node = 0;
    if (self->has_normal) {
        CspExpr *left = assertion->specification ? assertion->specification : assertion->process;
        node = csp_normal_start(&self->normal, csp_machine_start(&self->machines[LEFT], left));
    }
    reach(self, NO_INDEX, node,
          (CspMove){CSP_TAU, csp_machine_start(&self->machines[RIGHT], assertion->process)});
    while (self->level.count > 0 && self->verdict->flaw == CSP_FLAW_NONE) {
        for (uint32_t i = 0; i < self->level.count; i++) {
            csp_machine_mind_states(&self->machines[RIGHT], self->states.count);
            expand(self, i);
            if (self->turn_count == SUSPICIOUS_STATES) {
                csp_machine_mind_growth(&self->machines[RIGHT], self->states.items[0]);
            }
            if (is_decided(self)) {
                return;
            }
        }
        find_divergence(self);
        start_next_level(self);
    }
}

static void trace_back(const CspSearch *self) {
    CspVerdict *verdict = self->verdict;
    U32Vector *steps = &verdict->steps;
    for (uint32_t visit = self->culprit; visit != 0; visit = self->parents.items[visit]) {
        u32_vector_push(steps, self->events.items[visit]);
    }
    u32_vector_reverse(steps);
    if (verdict->flaw == CSP_FLAW_TRACE) {
        const CspNode *spec = self->normal.nodes[self->nodes.items[self->culprit]];
        u32_vector_push(steps, self->forbidden);
        u32_vector_append(&verdict->allowed, spec->initials, spec->initial_count);
    }
}

static void search_release(CspSearch *self) {
    U32Vector *const vectors[] = {
        &self->first_visits, &self->pair_visits, &self->nodes, &self->states,     &self->parents,
        &self->events,       &self->turns,       &self->level, &self->next_level, &self->offers};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        u32_vector_release(vectors[i]);
    }
    csp_graph_release(&self->steps);
    interner_release(&self->pairs);
    csp_normal_release(&self->normal);
    csp_machine_release(&self->machines[LEFT]);
    csp_machine_release(&self->machines[RIGHT]);
}

CspVerdict csp_check(CspModel *model, const CspAssertion *assertion, CspSettings settings) {
    CspVerdict verdict = {0};
    const bool is_determinism = assertion->claim == CSP_DETERMINISTIC;
    CspSearch self = {.assertion = assertion,
                      .verdict = &verdict,
                      .has_normal = assertion->claim == CSP_REFINEMENT || is_determinism,
                      .pairs.spent_bytes = &model->spent_bytes};
    for (uint32_t side = LEFT; side <= RIGHT; side++) {
        csp_machine_init(&self.machines[side], model, assertion->place, settings.max_states);
        if (side == RIGHT || is_determinism || settings.substitute_on_left_too) {
            self.machines[side].substitute = settings.substitute;
        }
    }
    csp_normal_init(&self.normal, &self.machines[LEFT]);

    verdict.status = csp_attempt(model, search, &self, &verdict.why);
    if (verdict.flaw != CSP_FLAW_NONE) {
        /* A limit may cut the rest of a level short, but cannot undo a counterexample. */
        verdict.status = verdict.status == CSP_LIMITED ? CSP_DONE : verdict.status;
        trace_back(&self);
    }
    verdict.holds =
        verdict.status == CSP_DONE && (verdict.flaw == CSP_FLAW_NONE) != assertion->negated;
    verdict.states = self.states.count;
    for (uint32_t side = LEFT; side <= RIGHT; side++) {
        verdict.substitute_started[side] = self.machines[side].substitute_started;
        verdict.substitute_deviated |= self.machines[side].substitute_deviated;
        verdict.offered_termination |= self.machines[side].offered_termination;
    }
    search_release(&self);
    return verdict;
}

void csp_verdict_release(CspVerdict *self) {
    U32Vector *const vectors[] = {&self->steps, &self->offers, &self->refusals, &self->allowed,
                                  &self->loop};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        u32_vector_release(vectors[i]);
    }
}
