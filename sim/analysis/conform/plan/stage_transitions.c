/* Tests that take a transition, by one input class or two at once, and then find out which state
 * the controller is really in. */
#include "sim/analysis/conform/plan/test_model.h"

/* Scans for what goes beyond each class in each state. A plan that has the last of these
 * already tries no further situations. */
enum {
    SITUATION_SCANS = 14000,

    COMBINATION_SCANS = 9000,
    MOST_SCANS = 40000
};

static void add_move(TestModel *model, const Situation *from, const GraphMove *move,
                     uint32_t most) {
    forecast_return(&model->forecast, &from->mark);
    if (forecast_apply(&model->forecast, move->input_class, move->pace)) {
        test_model_add_identified(model, most);
    }
}

/* The same states with other inputs and outputs, and the moments between states. Moves that make a
 * difference come first. */
static void add_situations(TestModel *model) {
    const StateGraph *graph = &model->graph;
    const uint64_t limit =
        (uint64_t)earlier_of((int64_t)model->scans + SITUATION_SCANS, MOST_SCANS);
    KeyTable taken = {0};
    for (uint32_t pass = 0; pass < 2; pass++) {
        for (uint32_t i = 1; i < graph->count && model->scans < limit; i++) {
            const Situation *from = &graph->situations[i];
            forecast_return(&model->forecast, &from->mark);
            const uint64_t key = key_with(from->memory_key, forecast_output_key(&model->forecast));
            const bool is_first = from->state != NO_INDEX && graph->states.items[from->state] == i;
            for (uint32_t k = 0; k < from->move_count; k++) {
                const GraphMove *move = &graph->moves[from->first_move + k];
                const bool telling = move->changes_state || move->changes_outputs;
                if (move->pace == PACE_SETTLED && telling == (pass == 0) &&
                    key_table_add(&taken, key_with(key, move->input_class), 0) && !is_first) {
                    add_move(model, from, move, 1);
                }
            }
        }
    }
    key_table_release(&taken);
}

void stage_transitions_add(TestModel *model) {
    const StateGraph *graph = &model->graph;
    model->stage = STAGE_TRANSITIONS;
    for (uint32_t state = 0; state < graph->states.count; state++) {
        const Situation *from = &graph->situations[graph->states.items[state]];
        forecast_return(&model->forecast, &from->mark);
        test_model_add_identified(model, ALL_SEQUENCES);
        for (uint32_t k = 0; k < from->move_count; k++) {
            const GraphMove *move = &graph->moves[from->first_move + k];
            if (move->pace == PACE_SETTLED) {
                add_move(model, from, move, ALL_SEQUENCES);
            }
        }
    }
    add_situations(model);
}

static void add_pair(TestModel *model, const Situation *from, uint32_t first, uint32_t second) {
    Forecast *forecast = &model->forecast;
    TestStep step = {0};
    forecast_return(forecast, &from->mark);
    if (forecast_add_changes(forecast, first, &step) &&
        forecast_add_changes(forecast, second, &step)) {
        forecast_take(forecast, step, PACE_SETTLED);
        test_model_add_identified(model, 2);
    }
}

/* A pulse always makes a difference, if only to its acknowledgement. */
static bool can_pair(const TestModel *model, const GraphMove *move) {
    const InputClass *class_ = &model->forecast.classes.items[move->input_class];
    const bool plain_pulse = class_->kind == INPUT_PULSE && class_->point_count == 0;
    return move->pace == PACE_SETTLED && input_class_is_change(class_) &&
           (move->changes_state || move->changes_outputs || plain_pulse);
}

/* Each pair that makes a difference somewhere; and then each again in every other state. */
void stage_combinations_add(TestModel *model) {
    const StateGraph *graph = &model->graph;
    const InputClass *classes = model->forecast.classes.items;
    const uint64_t limit = model->scans + COMBINATION_SCANS;
    KeyTable taken = {0};
    model->stage = STAGE_COMBINATIONS;
    for (uint32_t pass = 0; pass < 3; pass++) {
        for (uint32_t i = 1; i < graph->count && model->scans < limit; i++) {
            const Situation *from = &graph->situations[i];
            const GraphMove *moves = &graph->moves[from->first_move];
            for (const GraphMove *a = moves; a < moves + from->move_count; a++) {
                for (const GraphMove *b = a + 1; b < moves + from->move_count; b++) {
                    const uint32_t first =
                        pass == 0 ? classes[a->input_class].slot : a->input_class;
                    const uint32_t second =
                        pass == 0 ? classes[b->input_class].slot : b->input_class;
                    const uint64_t key = key_with(key_with(key_with(pass, first), second),
                                                  pass == 1 ? 0 : from->memory_key);
                    if (can_pair(model, a) && can_pair(model, b) &&
                        classes[a->input_class].slot != classes[b->input_class].slot &&
                        key_table_add(&taken, key, 0)) {
                        add_pair(model, from, a->input_class, b->input_class);
                    }
                }
            }
        }
    }
    key_table_release(&taken);
}
