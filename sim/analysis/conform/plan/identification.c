#include "sim/analysis/conform/plan/identification.h"

#include <stdlib.h>

#include "sim/base/memory.h"

const uint32_t *identifier_follow(const Identifier *self, const uint32_t *moves) {
    for (; *moves != NO_INDEX; moves++) {
        const GraphMove *move = &self->graph->moves[*moves];
        forecast_apply(self->forecast, move->input_class, move->pace);
    }
    return moves + 1;
}

/* The first situation of the present state, or if it is in none, of the state whose flags and
 * counts agree with most of the present ones. */
static uint32_t nearest_situation(const Identifier *self) {
    const StateGraph *graph = self->graph;
    const uint32_t state =
        key_table_find(&graph->state_numbers, forecast_state_key(self->forecast));
    if (state != NO_INDEX) {
        return graph->states.items[state];
    }
    uint32_t nearest = 0;
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < graph->states.count; i++) {
        const Situation *other = &graph->situations[graph->states.items[i]];
        const uint32_t distance = forecast_memory_distance(self->forecast, &other->mark, true);
        if (distance < least) {
            least = distance;
            nearest = graph->states.items[i];
        }
    }
    return nearest;
}

/* A pause, each single input that makes a difference in some state, and a way to each rule. */
static void list_candidates(const Identifier *self, U32Vector *candidates) {
    const StateGraph *graph = self->graph;
    const InputClasses *classes = &self->forecast->classes;
    bool *listed = memory_array(classes->count, sizeof *listed);
    for (uint32_t i = 0; i < graph->move_count; i++) {
        const GraphMove *move = &graph->moves[i];
        const InputClass *class_ = &classes->items[move->input_class];
        const bool telling = move->changes_outputs && class_->kind != INPUT_COLD_START &&
                             class_->kind != INPUT_RESET;
        if (move->pace == PACE_SETTLED && !listed[move->input_class] &&
            (telling || class_->kind == INPUT_PAUSE)) {
            listed[move->input_class] = true;
            u32_vector_push(candidates, i);
            u32_vector_push(candidates, NO_INDEX);
        }
    }
    free(listed);
    U32Vector ways = {0};
    state_graph_ways_to_rules(graph, nearest_situation(self),
                              self->forecast->set->logic->rule_count, &ways);
    for (uint32_t first = 0, end = 0; end < ways.count; end++) {
        if (ways.items[end] == NO_INDEX) {
            u32_vector_append(candidates, &ways.items[first],
                              end - first > 1 ? end + 1 - first : 0);
            first = end + 1;
        }
    }
    u32_vector_release(&ways);
}

/* What a candidate comes to, from the state that is due. */
typedef struct {
    TestSequence steps;
    uint64_t answers;  /* see stand_in_answers */
    uint64_t breaches; /* of the stand-in's own, which was not built to a user's rules */
} Trial;

/* Stops once there have been more breaches than `enough`. */
static uint64_t play(Forecast *forecast, const TestSequence *steps, uint64_t enough) {
    const uint64_t before = forecast->breaches;
    for (uint32_t i = 0; i < steps->count && forecast->breaches - before <= enough; i++) {
        test_driver_step(forecast->driver, &steps->steps[i], NULL);
    }
    test_driver_finish(forecast->driver);
    return forecast->breaches - before;
}

static Trial make_trial(const Identifier *self, const ForecastMark *here, const uint32_t *moves) {
    Forecast *forecast = self->forecast;
    const uint64_t before = forecast->breaches;
    forecast_return(forecast, here);
    identifier_follow(self, moves);
    test_driver_finish(forecast->driver);
    Trial trial = {.steps = test_sequence_copy(&forecast->steps),
                   .breaches = forecast->breaches - before};
    stand_in_restore(&forecast->stand_in, here->snapshot);
    trial.answers = stand_in_answers(&forecast->stand_in, &trial.steps);
    return trial;
}

/* Most rivals that stay answer just alike, which is quicker to see without the judge. */
static bool tells(const Identifier *self, const ForecastMark *here, const Trial *trial,
                  uint32_t rival) {
    Forecast *forecast = self->forecast;
    const ForecastMark *other = &self->graph->situations[rival].mark;
    stand_in_restore(&forecast->stand_in, here->snapshot);
    stand_in_transplant(&forecast->stand_in, other->snapshot);
    if (stand_in_answers(&forecast->stand_in, &trial->steps) == trial->answers) {
        return false;
    }
    forecast_return(forecast, here);
    stand_in_transplant(&forecast->stand_in, other->snapshot);
    return play(forecast, &trial->steps, trial->breaches) > trial->breaches;
}

static IdentifyingSet choose_set(const Identifier *self) {
    Forecast *forecast = self->forecast;
    const StateGraph *graph = self->graph;
    const uint64_t own_key = forecast_state_key(forecast);
    IdentifyingSet set = {0};
    U32Vector rivals = {0};
    U32Vector candidates = {0};
    for (uint32_t i = 0; i < graph->states.count; i++) {
        if (graph->situations[graph->states.items[i]].state_key != own_key) {
            u32_vector_push(&rivals, graph->states.items[i]);
        }
    }
    list_candidates(self, &candidates);
    ForecastMark whole = {0};
    ForecastMark here = {0}; /* with no steps behind it */
    forecast_mark(forecast, &whole);
    test_sequence_release(&forecast->steps);
    forecast_mark(forecast, &here);

    for (uint32_t first = 0; first < candidates.count && (rivals.count > 0 || set.count == 0);) {
        const uint32_t *moves = candidates.items + first;
        Trial trial = make_trial(self, &here, moves);
        const uint32_t before = rivals.count;
        for (uint32_t i = rivals.count; i-- > 0;) {
            if (tells(self, &here, &trial, rivals.items[i])) {
                rivals.items[i] = rivals.items[--rivals.count];
            }
        }
        test_sequence_release(&trial.steps);
        uint32_t length = 1;
        while (moves[length - 1] != NO_INDEX) {
            length++;
        }
        if (rivals.count < before || set.count == 0) {
            u32_vector_append(&set.moves, moves, length);
            set.count++;
        }
        first += length;
    }
    forecast_return(forecast, &whole);
    forecast_mark_release(&whole);
    forecast_mark_release(&here);
    u32_vector_release(&rivals);
    u32_vector_release(&candidates);
    return set;
}

static const IdentifyingSet *set_for_state(Identifier *self) {
    const uint64_t key =
        key_with(forecast_state_key(self->forecast), forecast_input_key(self->forecast));
    if (key_table_add(&self->known, key, self->set_count)) {
        self->sets = memory_grow(self->sets, self->set_count, sizeof *self->sets);
        self->sets[self->set_count++] = choose_set(self);
    }
    return &self->sets[key_table_find(&self->known, key)];
}

const IdentifyingSet *identifier_find(Identifier *self) {
    Forecast *forecast = self->forecast;
    if (key_table_find(&self->graph->state_numbers, forecast_state_key(forecast)) != NO_INDEX) {
        return set_for_state(self);
    }
    ForecastMark here = {0};
    forecast_mark(forecast, &here);
    forecast_return(forecast, &self->graph->situations[nearest_situation(self)].mark);
    const IdentifyingSet *set = set_for_state(self);
    forecast_return(forecast, &here);
    forecast_mark_release(&here);
    return set;
}

void identifier_release(Identifier *self) {
    for (uint32_t i = 0; i < self->set_count; i++) {
        u32_vector_release(&self->sets[i].moves);
    }
    free(self->sets);
    key_table_release(&self->known);
}
