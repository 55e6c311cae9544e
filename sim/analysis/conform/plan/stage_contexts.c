/* Tests that take a move which matters again, with other things standing at the inputs. */
#include <stdlib.h>

#include "sim/analysis/conform/plan/test_model.h"
#include "sim/base/memory.h"

enum { CONTEXT_SCANS = 12000, MIXED_CONTEXTS = 4 };

/* The move again, after each level that leaves the state as it is, and after some mixtures of them.
 */
static void add_contexts(TestModel *model, const Situation *from, const GraphMove *move) {
    Forecast *forecast = &model->forecast;
    const InputClass *classes = forecast->classes.items;
    U32Vector harmless = {0};
    for (uint32_t i = 0; i < forecast->classes.count; i++) {
        forecast_return(forecast, &from->mark);
        if (input_class_is_level(&classes[i]) &&
            classes[i].slot != classes[move->input_class].slot &&
            forecast_apply(forecast, i, PACE_SETTLED) &&
            forecast_memory_key(forecast) == from->memory_key &&
            forecast_apply(forecast, move->input_class, PACE_SETTLED)) {
            test_model_add_identified(model, 1);
            u32_vector_push(&harmless, i);
        }
    }
    for (uint32_t round = 0; round < MIXED_CONTEXTS && harmless.count > 1; round++) {
        TestStep step = {0};
        forecast_return(forecast, &from->mark);
        for (uint32_t i = 0; i < harmless.count / 2; i++) {
            forecast_add_changes(forecast, harmless.items[forecast_draw(forecast, harmless.count)],
                                 &step);
        }
        forecast_take(forecast, step, PACE_SETTLED);
        if (forecast_memory_key(forecast) == from->memory_key &&
            forecast_apply(forecast, move->input_class, PACE_SETTLED)) {
            test_model_add_identified(model, 1);
        }
    }
    u32_vector_release(&harmless);
}

/* Whatever changes what is remembered, or first demands a rule, whatever else stands at the inputs.
 */
void stage_contexts_add(TestModel *model) {
    const StateGraph *graph = &model->graph;
    const uint64_t limit = model->scans + CONTEXT_SCANS;
    KeyTable taken = {0};
    model->stage = STAGE_RULES;
    for (const Situation *from = graph->situations + 1; from < graph->situations + graph->count;
         from++) {
        for (const GraphMove *move = &graph->moves[from->first_move];
             move < &graph->moves[from->first_move + from->move_count] && model->scans < limit;
             move++) {
            const Situation *to = move->to != NO_INDEX ? &graph->situations[move->to] : from;
            if (from->state != NO_INDEX && to->state != NO_INDEX &&
                to->memory_key != from->memory_key &&
                input_class_is_change(&model->forecast.classes.items[move->input_class]) &&
                key_table_add(
                    &taken, key_with(key_with(from->memory_key, to->memory_key), move->input_class),
                    0)) {
                add_contexts(model, from, move);
            }
        }
    }
    for (uint32_t i = 0; i < graph->rule_demand_count && model->scans < limit; i++) {
        const RuleDemand *demand = &graph->rule_demands[i];
        if (demand->is_first) {
            add_contexts(model, &graph->situations[demand->from], &graph->moves[demand->move]);
        }
    }
    key_table_release(&taken);
}

static uint64_t key_of_forbidding(const Forecast *forecast, uint32_t input_class) {
    const RequirementLogic *logic = forecast->set->logic;
    uint64_t key = input_class;
    for (const LogicRule *rule = logic->rules; rule < logic->rules + logic->rule_count; rule++) {
        for (uint32_t i = 0; i < rule->due_count && rule->form == RULE_WHEN; i++) {
            key = key_with(key, truth_is_possible(evaluator_truth(forecast_evaluator(forecast),
                                                                  rule->first_due + i)));
        }
    }
    return key;
}

/* Marks each message that can bring an act of the controller's. */
static bool *list_triggers(const TestModel *model) {
    const StateGraph *graph = &model->graph;
    const Forecast *forecast = &model->forecast;
    bool *triggers = memory_array(forecast->classes.count, sizeof *triggers);
    for (const GraphMove *move = graph->moves; move < graph->moves + graph->move_count; move++) {
        const InputClass *class_ = &forecast->classes.items[move->input_class];
        for (uint32_t i = 0; i < move->demand_count && move->pace == PACE_BRIEF; i++) {
            const LogicRule *rule =
                &forecast->set->logic->rules[graph->demands.items[move->first_demand + i]];
            triggers[move->input_class] |= class_->kind == INPUT_PULSE && class_->point_count > 0 &&
                                           graph->effective[move->input_class] &&
                                           rule->form == RULE_WHEN;
        }
    }
    return triggers;
}

/* Each such message, once for each set of conditions that forbid an act. A controller that
 * overlooks one of them shows it only where that one alone forbids, which may be where something is
 * open. */
void stage_temptations_add(TestModel *model) {
    Forecast *forecast = &model->forecast;
    const StateGraph *graph = &model->graph;
    bool *triggers = list_triggers(model);
    KeyTable taken = {0};
    ForecastMark prepared = {0};
    model->stage = STAGE_RULES;
    for (uint32_t state = 0; state < graph->states.count; state++) {
        for (uint32_t level = 0; level < forecast->classes.count; level++) {
            forecast_return(forecast, &graph->situations[graph->states.items[state]].mark);
            if (!input_class_is_level(&forecast->classes.items[level]) ||
                !forecast_apply(forecast, level, PACE_SETTLED)) {
                continue;
            }
            forecast_mark(forecast, &prepared);
            const uint64_t context =
                key_with(forecast_input_key(forecast), forecast_output_key(forecast));
            for (uint32_t i = 0; i < forecast->classes.count; i++) {
                forecast_return(forecast, &prepared);
                if (triggers[i] && forecast_apply(forecast, i, PACE_BRIEF) &&
                    key_table_add(&taken, key_with(key_of_forbidding(forecast, i), context), 0)) {
                    test_model_add(model, &forecast->steps);
                }
            }
        }
    }
    forecast_mark_release(&prepared);
    key_table_release(&taken);
    free(triggers);
}
