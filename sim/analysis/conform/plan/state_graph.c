#include "sim/analysis/conform/plan/state_graph.h"

#include <stdlib.h>

#include "sim/base/memory.h"

/* Beyond the first of these, only new states are kept. */
enum { MAX_SITUATIONS = 200, MAX_STATES = 100 };

typedef enum {
    FEATURE_INPUT = 1,
    FEATURE_OUTPUT,
    FEATURE_RULE,
    FEATURE_TIMER,
    FEATURE_MOVE
} FeatureKind;

typedef struct {
    StateGraph graph;
    Forecast *forecast;
    KeyTable pairs;        /* of features that some kept situation has */
    KeyTable demand_pairs; /* of a rule and a feature with which it was demanded */
    KeyTable likenesses;   /* situations by their keys */
} Explorer;

static uint64_t feature(FeatureKind kind, uint32_t index, uint32_t value) {
    return key_with(key_with(kind, index), value);
}

static uint64_t point_feature(const Forecast *forecast, uint32_t slot) {
    const bool is_input = controller_is_input(forecast->set->controller, slot);
    return feature(is_input ? FEATURE_INPUT : FEATURE_OUTPUT, slot,
                   forecast_point_class(forecast, slot));
}

/* Whether a count has outgrown the exploration, or has more than one thing in doubt. */
static bool is_beyond_counting(const Forecast *forecast) {
    for (uint32_t i = 0; i < forecast->set->logic->count_count; i++) {
        const NumberedCount *count = &forecast_evaluator(forecast)->counts[i];
        if (count->most > MOST_COUNTED || (count->most > count->least && count->most > 1)) {
            return true;
        }
    }
    return false;
}

static bool add_pair(KeyTable *pairs, uint64_t a, uint64_t b) {
    return key_table_add(pairs, key_with(a, b), 0);
}

/* Notes the situation's pairs, and says whether any is new. */
static bool has_new_pair(Explorer *self) {
    const Forecast *forecast = self->forecast;
    const RequirementLogic *logic = forecast->set->logic;
    const Controller *controller = forecast->set->controller;
    const bool certain = forecast_memory_is_certain(forecast);
    const uint64_t memory = certain ? forecast_memory_key(forecast) : 0;
    bool is_new = false;
    for (uint32_t slot = controller->first_output; slot < controller->first_field; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point->name == NULL || point->type == POINT_COUNTER) {
            continue;
        }
        const uint64_t output = point_feature(forecast, slot);
        is_new |= add_pair(&self->pairs, memory, output);
        for (uint32_t input = 0; input < controller->first_output && point->type != POINT_NUMBER;
             input++) {
            if (point_has(controller_point(controller, input), POINT_LINE_DIRECTION)) {
                is_new |= add_pair(&self->pairs, key_with(memory, output),
                                   point_feature(forecast, input));
            }
        }
    }
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        is_new |= add_pair(&self->pairs, memory, point_feature(forecast, slot));
    }
    for (uint32_t rule = 0; rule < logic->rule_count; rule++) {
        if (forecast->judge->rules[rule].caused) {
            is_new |= add_pair(&self->pairs, memory, feature(FEATURE_RULE, rule, 0));
        }
    }
    for (uint32_t i = 0; i < logic->conditions.term_count; i++) {
        const Term *term = &logic->conditions.terms[i];
        if (term->kind == TERM_LONGER) {
            is_new |= add_pair(&self->pairs, memory,
                               feature(FEATURE_TIMER, i, forecast_timer_phase(forecast, term)));
        }
    }
    return is_new;
}

static uint32_t keep(Explorer *self, uint32_t state) {
    StateGraph *graph = &self->graph;
    graph->situations = memory_grow(graph->situations, graph->count, sizeof(Situation));
    Situation *kept = &graph->situations[graph->count];
    *kept = (Situation){.state_key = forecast_state_key(self->forecast),
                        .memory_key = forecast_memory_key(self->forecast),
                        .state = state};
    forecast_mark(self->forecast, &kept->mark);
    return graph->count++;
}

/* Keeps the forecast's situation if it is worth it. Returns it, or one like it. */
static uint32_t arrive(Explorer *self, bool settled) {
    StateGraph *graph = &self->graph;
    const Forecast *forecast = self->forecast;
    if (is_beyond_counting(forecast)) {
        return NO_INDEX;
    }
    const uint64_t state_key = forecast_state_key(forecast);
    const uint64_t likeness = key_with(
        key_with(key_with(state_key, forecast_input_key(forecast)), forecast_output_key(forecast)),
        settled);
    uint32_t state = key_table_find(&graph->state_numbers, state_key);
    uint32_t situation = key_table_find(&self->likenesses, likeness);
    if (situation != NO_INDEX) {
        return situation;
    }
    const bool new_state = settled && state == NO_INDEX &&
                           (forecast_memory_is_certain(forecast) || graph->states.count == 0);
    graph->cut |= new_state && graph->states.count == MAX_STATES;
    if (new_state && !graph->cut) {
        state = graph->states.count;
        key_table_add(&graph->state_numbers, state_key, state);
        u32_vector_push(&graph->states, graph->count);
        has_new_pair(self);
    } else if (graph->count - graph->states.count >= MAX_SITUATIONS || !has_new_pair(self)) {
        return u32_vector_get(&graph->states, state);
    }
    situation = keep(self, settled ? state : NO_INDEX);
    key_table_add(&self->likenesses, likeness, situation);
    return situation;
}

static bool is_new_demand(Explorer *self, uint32_t rule, const Situation *from,
                          uint32_t input_class) {
    const Forecast *forecast = self->forecast;
    const uint64_t demand = feature(FEATURE_RULE, rule, 0);
    bool is_new = add_pair(&self->demand_pairs, demand, from->state_key);
    is_new |= add_pair(&self->demand_pairs, demand, feature(FEATURE_MOVE, input_class, 0));
    for (uint32_t slot = 0; slot < forecast->set->controller->first_output; slot++) {
        is_new |= add_pair(&self->demand_pairs, demand, point_feature(forecast, slot));
    }
    return is_new;
}

static void note_demands(Explorer *self, uint32_t from, GraphMove *move) {
    StateGraph *graph = &self->graph;
    const Forecast *forecast = self->forecast;
    RuleDemand demand = {.from = from, .move = graph->move_count};
    bool is_new = false;
    move->first_demand = graph->demands.count;
    for (uint32_t rule = 0; rule < forecast->set->logic->rule_count; rule++) {
        if (forecast_demanded(forecast, rule)) {
            u32_vector_push(&graph->demands, rule);
            move->demand_count++;
            /* A demand tells more if the outputs must change to meet it. */
            const bool first_answer =
                move->changes_outputs &&
                add_pair(&self->demand_pairs, feature(FEATURE_RULE, rule, 1), 0);
            demand.is_first |= !graph->demanded[rule] || first_answer;
            is_new |= first_answer;
            graph->demanded[rule] = true;
            is_new |= is_new_demand(self, rule, &graph->situations[from], move->input_class);
        }
    }
    if (is_new) {
        demand.steps = test_sequence_copy(&forecast->steps);
        graph->rule_demands =
            memory_grow(graph->rule_demands, graph->rule_demand_count, sizeof demand);
        graph->rule_demands[graph->rule_demand_count++] = demand;
    }
}

static void try_move(Explorer *self, uint32_t from, uint32_t input_class, Pace pace) {
    StateGraph *graph = &self->graph;
    Forecast *forecast = self->forecast;
    forecast_return(forecast, &graph->situations[from].mark);
    forecast_reset_demands(forecast);
    const uint64_t outputs = forecast_output_key(forecast);
    const bool at_rest = forecast_is_at_rest(forecast);
    if (!forecast_apply(forecast, input_class, pace)) {
        return;
    }
    GraphMove move = {.input_class = input_class,
                      .pace = pace,
                      .changes_state =
                          forecast_state_key(forecast) != graph->situations[from].state_key,
                      .changes_outputs = forecast_output_key(forecast) != outputs};
    note_demands(self, from, &move);
    const Situation *origin = &graph->situations[from];
    const bool is_state = u32_vector_get(&graph->states, origin->state) == from;
    graph->effective[input_class] |=
        is_state && at_rest && forecast_memory_is_certain(forecast) &&
        (move.changes_outputs || forecast_memory_key(forecast) != origin->memory_key);
    /* States are reached from rest, as they are in service. */
    const bool too_early = from == 0 && forecast->classes.items[input_class].kind == INPUT_PULSE;
    move.to = too_early ? NO_INDEX : arrive(self, pace == PACE_SETTLED);
    graph->moves = memory_grow(graph->moves, graph->move_count, sizeof move);
    graph->moves[graph->move_count++] = move;
    graph->situations[from].move_count++;
}

/* A brief step is worth its own situation only if it shows something that settling would hide. */
static void expand(Explorer *self, uint32_t from) {
    const InputClasses *classes = &self->forecast->classes;
    const bool settled = self->graph.situations[from].state != NO_INDEX;
    self->graph.situations[from].first_move = self->graph.move_count;
    for (uint32_t i = 0; i < classes->count; i++) {
        if (classes->items[i].kind != INPUT_WAIT_BRIEFLY && (from > 0 || i == classes->pause)) {
            try_move(self, from, i, PACE_SETTLED);
        }
    }
    for (uint32_t i = 0; i < classes->count && (settled || from == 0); i++) {
        if (classes->items[i].kind == INPUT_WAIT_BRIEFLY ||
            input_class_is_change(&classes->items[i])) {
            try_move(self, from, i, PACE_BRIEF);
        }
    }
}

StateGraph state_graph_explore(Forecast *forecast) {
    Explorer self = {.forecast = forecast};
    self.graph.demanded = memory_array(forecast->set->logic->rule_count, sizeof(bool));
    self.graph.effective = memory_array(forecast->classes.count, sizeof(bool));
    keep(&self, NO_INDEX);
    for (uint32_t next = 0; next < self.graph.count; next++) {
        expand(&self, next);
    }
    key_table_release(&self.pairs);
    key_table_release(&self.demand_pairs);
    key_table_release(&self.likenesses);
    return self.graph;
}

static void add_way(const StateGraph *self, const U32Vector *came_by, const U32Vector *came_from,
                    uint32_t situation, U32Vector *ways) {
    if (came_from->items[situation] != situation) {
        add_way(self, came_by, came_from, came_from->items[situation], ways);
        u32_vector_push(ways, u32_vector_get(came_by, situation));
    }
}

void state_graph_ways_to_rules(const StateGraph *self, uint32_t from, uint32_t rule_count,
                               U32Vector *ways) {
    bool *found = memory_array(rule_count, sizeof *found);
    U32Vector queue = {0};
    U32Vector came_from = {0}; /* by situation, as is the next */
    U32Vector came_by = {0};
    u32_vector_push(&queue, from);
    u32_vector_set(&came_from, from, from);
    for (uint32_t next = 0; next < queue.count; next++) {
        const Situation *at = &self->situations[queue.items[next]];
        for (uint32_t i = at->first_move; i < at->first_move + at->move_count; i++) {
            const GraphMove *move = &self->moves[i];
            bool is_new = false;
            for (uint32_t k = 0; k < move->demand_count; k++) {
                is_new |= !found[self->demands.items[move->first_demand + k]];
                found[self->demands.items[move->first_demand + k]] = true;
            }
            if (is_new) {
                add_way(self, &came_by, &came_from, queue.items[next], ways);
                u32_vector_push(ways, i);
                u32_vector_push(ways, NO_INDEX);
            }
            if (move->to != NO_INDEX && u32_vector_get(&came_from, move->to) == NO_INDEX) {
                u32_vector_set(&came_from, move->to, queue.items[next]);
                u32_vector_set(&came_by, move->to, i);
                u32_vector_push(&queue, move->to);
            }
        }
    }
    u32_vector_release(&queue);
    u32_vector_release(&came_from);
    u32_vector_release(&came_by);
    free(found);
}

void state_graph_release(StateGraph *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        forecast_mark_release(&self->situations[i].mark);
    }
    for (uint32_t i = 0; i < self->rule_demand_count; i++) {
        test_sequence_release(&self->rule_demands[i].steps);
    }
    free(self->situations);
    free(self->moves);
    free(self->rule_demands);
    free(self->demanded);
    free(self->effective);
    u32_vector_release(&self->demands);
    u32_vector_release(&self->states);
    key_table_release(&self->state_numbers);
}
