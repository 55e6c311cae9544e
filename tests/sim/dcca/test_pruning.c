/* The search gives a run up only on the word of the hazard's row and of the layout. */
#include <stdlib.h>

#include "sim/analysis/dcca/dcca.h"
#include "tests/trial.h"

typedef struct {
    Scenario scenario;
    Problem problem;
    MomentWalk walk;
} Fixture;

static void begin(Fixture *self, const char *text, uint32_t rule) {
    Experiment *experiment = &self->scenario.experiment;
    Diagnostic diagnostic;
    self->problem = (Problem){.experiment = experiment, .rule = rule, .grid_us = 10 * SECOND_US};
    cr_assert(trial_load(&self->scenario, text, NULL, &diagnostic) &&
                  problem_choose_faults(&self->problem, (const char *[]){NULL}, (Place){.file = ""},
                                        &diagnostic),
              "%s", diagnostic.text);
    problem_take_over(&self->problem, experiment);
    self->walk = moment_walk_new(&self->problem);
    moment_walk_start(&self->walk);
}

static void end(Fixture *self) {
    moment_walk_release(&self->walk);
    scenario_release(&self->scenario);
}

Test(pruning, once_the_trains_have_left_only_hazards_that_say_they_need_one_are_given_up) {
    Fixture self;
    begin(&self, CROSSING_LINE("") ONE_TRAIN "invariants: [{id: own, never: B1.alarm}]\n", 0);
    engine_run(self.walk.engine);
    cr_assert_eq(self.walk.engine->plant.bodies[0].phase, PHASE_ARRIVED);
    uint32_t silent = 0;
    for (uint32_t rule = 0; rule <= RULE_COUNT; rule++) {
        const bool needs_one = rule < RULE_COUNT && RULES[rule].search.bodies_needed > 0;
        self.problem.rule = rule;
        cr_expect_eq(moment_walk_hazard_is_out_of_reach(&self.walk), needs_one, "%s",
                     rulebook_id(&self.scenario.experiment.rulebook, rule));
        silent += rule < RULE_COUNT && !needs_one;
    }
    cr_expect_gt(silent, 0);
    self.problem.rule = RULE_ANY_HAZARD;
    cr_expect_not(moment_walk_hazard_is_out_of_reach(&self.walk));
    end(&self);
}

Test(pruning, a_hazard_that_declares_no_need_is_found_long_after_the_last_train) {
    Fixture self;
    cr_assert_eq(RULES[RULE_DECISION_BY_WRONG_STATION].search.bodies_needed, 0);
    begin(&self,
          PLAIN_LINE ONE_TRAIN "faults: [{target: West, mode: wrong_command}]\n"
                               "script: [{at: 10 min, do: command West reverse}]\n",
          RULE_DECISION_BY_WRONG_STATION);
    StateSearch *search = search_new(&self.problem);
    SearchLimits limits = {
        .states = SEARCH_PULSE_STATES - 1, .bytes = SIZE_MAX, .deadline_us = NEVER};
    const SearchResult result =
        search_run(search, &(SearchTask){.faults = 1, .passes = 1}, &limits);
    cr_expect(result.critical);
    free(result.schedule.changes);
    search_destroy(search);
    end(&self);
}

Test(pruning, a_train_that_stands_for_good_holds_others_back_only_where_trains_keep_their_order) {
    Fixture self;
    begin(&self,
          CROSSING_LINE("") TWO_TRAINS("100 s") "faults: [{target: B2.track, mode: broken_rail}]\n",
          RULE_CROSSING_UNSECURED);
    Engine *engine = self.walk.engine;
    engine_order(engine, (Order){ORDER_INJECT, 0, 0});
    cr_expect_not(moment_walk_hazard_is_out_of_reach(&self.walk));
    engine_run_until(engine, 3 * MINUTE_US);
    cr_assert_eq(engine->plant.bodies[0].phase, PHASE_WRECKED);
    cr_expect(moment_walk_hazard_is_out_of_reach(&self.walk));
    self.scenario.experiment.layout.keeps_train_order = false;
    cr_expect_not(moment_walk_hazard_is_out_of_reach(&self.walk));
    end(&self);
}
