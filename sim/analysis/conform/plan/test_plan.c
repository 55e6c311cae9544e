#include <stdlib.h>

#include "sim/analysis/conform/plan/test_model.h"
#include "sim/base/memory.h"

const TestStageSpec TEST_STAGES[TEST_STAGE_COUNT] = {
    [STAGE_RULES] = {"rules", "each rule, from each state in which it can apply"},
    [STAGE_TIMERS] = {"timers", "each timer, just before and just after its deadline"},
    [STAGE_VALUES] = {"values", "the values within each class, out-of-range ones too"},
    [STAGE_COUNTERS] = {"counters", "counters through their wraps, and counts filled up"},
    [STAGE_TRANSITIONS] = {"transitions",
                           "each input class in each state, and the state that follows"},
    [STAGE_COMBINATIONS] = {"combinations", "several inputs in one scan"},
    [STAGE_REPEATS] = {"repeats", "demands and restarts, hundreds of times"},
    [STAGE_HOLDS] = {"holds", "inputs that stand for long, and clocks that wrap"},
    [STAGE_RANDOM] = {"random", "random walks from the seed"},
};

/* What the settings alone make of each term, with every point, timer and memory open. */
static Truth *evaluate_settings(const RequirementLogic *logic) {
    Truth *truths = memory_array(logic->conditions.term_count, sizeof *truths);
    for (uint32_t i = 0; i < logic->conditions.term_count; i++) {
        const Term *term = &logic->conditions.terms[i];
        const Atom *atom = term->kind == TERM_CLAUSE ? &logic->atoms[term->index] : NULL;
        if (term->kind == TERM_AND || term->kind == TERM_OR) {
            truths[i] = (term->kind == TERM_AND ? truth_and : truth_or)(truths[term->left],
                                                                        truths[term->right]);
        } else if (atom == NULL) {
            truths[i] = term->kind == TERM_NOT ? truth_not(truths[term->left])
                                               : truths[term->left] & TRUTH_OPEN;
        } else if (atom->kind == ATOM_TRUE && atom->left.kind == OPERAND_CONSTANT) {
            truths[i] = atom->left.index != 0 ? TRUTH_TRUE : TRUTH_FALSE;
        } else if (atom->kind == ATOM_TRUE && atom->left.kind == OPERAND_NAME &&
                   logic->names[atom->left.index].kind == NAME_CONDITION) {
            truths[i] = truths[logic_root(logic, logic->names[atom->left.index].condition)];
        } else {
            truths[i] = TRUTH_OPEN;
        }
    }
    return truths;
}

/* A requirement needs a demand if its points are wired and the settings let it apply, even if no
 * test was found for it. One that is wired in part needs one if a test was found. */
static bool *list_needed(const TestModel *model) {
    const Forecast *forecast = &model->forecast;
    const RequirementSet *set = forecast->set;
    bool *needed = memory_array(set->count, sizeof *needed);
    Truth *truths = evaluate_settings(set->logic);
    for (uint32_t i = 0; i < set->logic->rule_count; i++) {
        const LogicRule *rule = &set->logic->rules[i];
        char text[1];
        Phrase unused = phrase_in(text, sizeof text);
        const bool applies = truth_is_possible(truths[logic_root(set->logic, rule->cause)]) &&
                             judge_name_unwired(forecast->judge, rule->requirement, &unused) == 0;
        needed[rule->requirement] |= judge_rule_tally(forecast->judge, i).status != STATUS_WAIVED &&
                                     (model->graph.demanded[i] || applies);
    }
    free(truths);
    return needed;
}

TestPlan test_plan_make(const RequirementSet *set, const JudgePlan *judging,
                        TestPlanOptions options) {
    TestModel *model = memory_array(1, sizeof *model);
    forecast_open(&model->forecast, set, judging, options);
    model->graph = state_graph_explore(&model->forecast);
    model->identifier = (Identifier){.forecast = &model->forecast, .graph = &model->graph};
    stage_rules_add(model);
    stage_temptations_add(model);
    stage_values_add(model);
    stage_timers_add(model);
    stage_counts_add(model);
    stage_cycles_add(model);
    stage_transitions_add(model);
    stage_contexts_add(model);
    stage_combinations_add(model);
    stage_holds_add(model);
    if (options.real_time) {
        test_trim_all(model);
    }
    test_order_sort(model);

    TestPlan self = {.tests = memory_array(model->draft_count, sizeof *self.tests),
                     .count = model->draft_count,
                     .needed = list_needed(model),
                     .state_count = model->graph.states.count,
                     .input_class_count = model->forecast.classes.count,
                     .states_cut = model->graph.cut || model->forecast.classes.cut,
                     .model = model};
    for (uint32_t i = 0; i < self.count; i++) {
        self.tests[i] = model->drafts[i].test;
    }
    free(model->drafts);
    model->drafts = NULL;
    model->draft_count = 0;
    key_table_release(&model->drafted);
    return self;
}

static const RuleDemand *find_demand(const TestModel *model, uint32_t requirement) {
    const StateGraph *graph = &model->graph;
    const LogicRule *rules = model->forecast.set->logic->rules;
    for (const RuleDemand *demand = graph->rule_demands;
         demand < graph->rule_demands + graph->rule_demand_count; demand++) {
        const GraphMove *move = &graph->moves[demand->move];
        for (uint32_t i = 0; i < move->demand_count && move->pace == PACE_SETTLED; i++) {
            if (rules[graph->demands.items[move->first_demand + i]].requirement == requirement) {
                return demand;
            }
        }
    }
    return NULL;
}

PlannedTest test_plan_patient(const TestPlan *self, uint32_t requirement) {
    const Forecast *forecast = &self->model->forecast;
    const RuleDemand *demand = find_demand(self->model, requirement);
    PlannedTest test = {.stage = STAGE_RULES};
    if (demand != NULL) {
        test.sequence = test_sequence_copy(&demand->steps);
        for (uint32_t i = 0; i < test.sequence.count; i++) {
            TestStep *step = &test.sequence.steps[i];
            step->wait_us +=
                step->wait_us > forecast_lag_us(forecast) ? forecast_lag_us(forecast) : 0;
        }
        test.sequence.steps[test.sequence.count - 1].wait_us += forecast_lag_us(forecast);
    }
    test.length_us = forecast->start_us + test_sequence_length_us(&test.sequence);
    return test;
}

PlannedTest test_plan_random(TestPlan *self) {
    const Forecast *forecast = &self->model->forecast;
    stage_random_make(self->model);
    return (PlannedTest){test_sequence_copy(&forecast->steps), STAGE_RANDOM,
                         forecast->start_us + test_sequence_length_us(&forecast->steps)};
}

void test_plan_release(TestPlan *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        test_sequence_release(&self->tests[i].sequence);
    }
    if (self->model != NULL) {
        identifier_release(&self->model->identifier);
        state_graph_release(&self->model->graph);
        forecast_release(&self->model->forecast);
    }
    free(self->model);
    free(self->tests);
    free(self->needed);
    *self = (TestPlan){0};
}
