/* Explores what a controller's requirements can come to, breadth first from a cold start.
 *
 * A state is what they remember: their flags, their counts and the phases of their long timers. A
 * situation is a state with particular inputs and outputs. All states are kept, but of the
 * countless situations only those that bring a new pair of features together, such as an output
 * with an input or a rule with a state. */
#pragma once

#include "sim/analysis/conform/plan/forecast.h"
#include "sim/analysis/conform/plan/key_table.h"
#include "sim/base/u32_vector.h"

/* Counts are explored up to this. */
enum { MOST_COUNTED = 2 };

typedef struct {
    uint32_t input_class;
    Pace pace;
    uint32_t to;           /* the situation that it leads to, or one like it; or NO_INDEX */
    uint32_t first_demand; /* the rules that it demands, in the graph's `demands` */
    uint32_t demand_count;
    bool changes_state;
    bool changes_outputs;
} GraphMove;

typedef struct {
    ForecastMark mark;
    uint64_t state_key;
    uint64_t memory_key;
    uint32_t state; /* NO_INDEX while the controller has not settled, or something is open */
    uint32_t first_move;
    uint32_t move_count;
} Situation;

/* A way to demand a rule. */
typedef struct {
    TestSequence steps;
    uint32_t from; /* the situation, and the move from there */
    uint32_t move;
    bool is_first; /* for some rule, or the first that changes the outputs */
} RuleDemand;

typedef struct {
    Situation *situations; /* the first is a cold start */
    uint32_t count;
    GraphMove *moves;
    uint32_t move_count;
    U32Vector demands;
    U32Vector states; /* the first situation of each; the first state is that of a cold start */
    KeyTable state_numbers;
    /* Each demands a rule for the first time in some state, or with some class of an input, or by
     * some class. */
    RuleDemand *rule_demands;
    uint32_t rule_demand_count;
    bool *demanded;  /* by rule */
    bool *effective; /* by input class: in some state it leads to another, or to other outputs */
    bool cut;        /* there are more states */
} StateGraph;

StateGraph state_graph_explore(Forecast *forecast);

/* Lists, by rule, the moves of a shortest way from a situation to a demand on it. Each way ends in
 * NO_INDEX. A way is only likely to work, since a move may lead to a situation that was not kept.
 */
void state_graph_ways_to_rules(const StateGraph *self, uint32_t from, uint32_t rule_count,
                               U32Vector *ways);

void state_graph_release(StateGraph *self);
