/* The analyses as a program other than the command line uses them: each gives its result as data,
 * reports to the host that it is handed, and does not pass if that host stops it. */
#include <stdio.h>
#include <string.h>

#include "sim/analysis/dcca/dcca_result.h"
#include "sim/analysis/estimate/estimate.h"
#include "sim/analysis/estimate/estimate_result.h"
#include "sim/analysis/fmea/bench/bench_plan.h"
#include "sim/analysis/fmea/fmea_result.h"
#include "sim/csp/study/refinement.h"
#include "tests/trial.h"

static const char RAILWAY[] = PLAIN_LINE TWO_TRAINS(
    "60 s") "faults:\n"
            "  - {id: Blind, target: B2.detector, mode: false_clear, probability: 0.5}\n"
            "  - {id: Halt, target: B2.controller, mode: halt}\n";

static const char *const NONE[] = {NULL};

/* A host that keeps what it hears, and stops the work at its first count if it is told to. */
typedef struct {
    WorkHost host;
    StopFlag stop;
    bool stops_at_first_count;
    WorkCount last_count;
    uint32_t stages_ended;
    char last_line[256];
} TestHost;

static void keep_line(void *context, const char *line) {
    TestHost *self = context;
    snprintf(self->last_line, sizeof self->last_line, "%s", line);
}

static void keep_count(void *context, const WorkCount *count) {
    TestHost *self = context;
    if (count == NULL) {
        self->stages_ended++;
        return;
    }
    self->last_count = *count;
    if (self->stops_at_first_count) {
        stop_flag_raise(&self->stop);
    }
}

/* Each test has a process, and so these, to itself. */
static TestHost heard = {.host = {&heard.stop, &heard, keep_line, keep_count}};
static Scenario scenario;
static Diagnostic diagnostic;

static void load(void) {
    cr_assert(trial_load(&scenario, RAILWAY, NULL, &diagnostic), "%s", diagnostic.text);
}

static void unload(void) {
    scenario_release(&scenario);
}

TestSuite(results, .init = load, .fini = unload);

static void prepare_fmea(FmeaStudy *study) {
    const FmeaPlan plan = {.scenario = &scenario,
                           .version = "test",
                           .patterns = NONE,
                           .search_runs = 1,
                           .search_states = 1,
                           .threads = 1,
                           .host = &heard.host};
    cr_assert(fmea_prepare(study, &plan, &diagnostic), "%s", diagnostic.text);
}

static FmeaResult run_fmea(FmeaResultOptions options) {
    FmeaStudy study;
    FmeaResult result;
    prepare_fmea(&study);
    cr_assert(fmea_at_desk(&study, NULL, &diagnostic), "%s", diagnostic.text);
    cr_assert(fmea_result_read(&result, &study.campaign, options));
    fmea_release(&study);
    return result;
}

Test(results, an_fmea_outlasts_its_study) {
    FmeaResult result = run_fmea((FmeaResultOptions){.most_rows = 2});
    cr_expect_eq(result.campaign.verdict, VERDICT_PASS);
    cr_assert_eq(result.row_count, 2);
    EXPECT_TEXT(result.rows[1].row.fault, "Halt");
    cr_assert_geq(result.answers[FMEA_SINGLE_HAZARDS].count, 1);
    EXPECT_TEXT(result.answers[FMEA_SINGLE_HAZARDS].rows[0].fault, "Blind");
    EXPECT_TEXT(heard.last_count.noun, "rows");
    cr_expect_eq(heard.last_count.done, 2);
    cr_expect_eq(heard.stages_ended, 1);
    campaign_result_release(&result.campaign);
}

Test(results, an_fmea_with_more_rows_than_wanted_only_counts_them) {
    FmeaResult result = run_fmea((FmeaResultOptions){.most_rows = 1});
    cr_expect_eq(result.finished_rows, 2);
    cr_expect_eq(result.row_count, 0);
    campaign_result_release(&result.campaign);
}

Test(results, a_stopped_fmea_is_inconclusive) {
    heard.stops_at_first_count = true;
    FmeaResult result = run_fmea((FmeaResultOptions){0});
    cr_expect_eq(result.campaign.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_eq(result.finished_rows, 1);
    cr_expect_not(result.all_tested);
    campaign_result_release(&result.campaign);
}

Test(results, an_fmea_whose_worst_cases_cannot_be_saved_does_not_pass) {
    FmeaResult result = run_fmea((FmeaResultOptions){0, "/dev/null/cases", &heard.host});
    cr_expect_eq(result.campaign.recorded_verdict, VERDICT_PASS);
    cr_expect_eq(result.campaign.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_not_null(strstr(heard.last_line, "row-1.yaml: cannot write the worst case"));
    campaign_result_release(&result.campaign);
}

Test(results, a_stopped_plan_for_a_bench_is_refused) {
    FmeaStudy study;
    BenchPlan plan;
    prepare_fmea(&study);
    heard.stops_at_first_count = true;
    cr_expect_not(bench_plan_make(&plan, &study, PICK_ALL, &diagnostic));
    cr_expect(diagnostic.inconclusive);
    bench_plan_release(&plan);
    fmea_release(&study);
}

static EstimateResult run_estimate(const WorkHost *host) {
    const EstimatePlan plan = {.scenario = &scenario,
                               .version = "test",
                               .trials = 40,
                               .hazard = NO_INDEX,
                               .confidence = 0.95,
                               .from_start = true,
                               .threads = 1,
                               .host = host};
    Campaign campaign;
    EstimateResult result;
    cr_assert(estimate_run(&plan, NULL, &campaign, &diagnostic), "%s", diagnostic.text);
    cr_assert(estimate_result_read(&result, &campaign));
    campaign_close(&campaign);
    return result;
}

Test(results, stopping_one_estimate_leaves_the_next_alone) {
    heard.stops_at_first_count = true;
    EstimateResult stopped = run_estimate(&heard.host);
    cr_expect_eq(stopped.campaign.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_lt(stopped.trials, 40);
    campaign_result_release(&stopped.campaign);

    EstimateResult whole = run_estimate(NULL);
    cr_expect_eq(whole.campaign.verdict, VERDICT_PASS);
    cr_expect_eq(whole.trials, 40);
    cr_expect(whole.hazard.interval.lower < 0.5 && 0.5 < whole.hazard.interval.upper);
    campaign_result_release(&whole.campaign);
}

Test(results, a_stopped_search_for_critical_sets_is_inconclusive) {
    Problem problem = {.experiment = &scenario.experiment, .grid_us = SECOND_US};
    cr_assert(problem_choose_hazard(&problem, "collision", (Place){0}, &diagnostic) &&
              problem_choose_faults(&problem, NONE, (Place){0}, &diagnostic));
    problem_take_over(&problem, &scenario.experiment);
    stop_flag_raise(&heard.stop);
    DccaResult result = dcca_result_find(
        &problem, &(DccaOptions){.budget = {1, UINT64_MAX, SIZE_MAX, NEVER, &heard.host}});
    cr_expect_eq(result.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_eq(result.dcca.stop, STOP_INTERRUPTED);
    dcca_result_release(&result);
}

static void run_refinement(Refinement *refinement) {
    const RefinementPlan plan = {.model_path = "scenarios/csp/block.csp",
                                 .max_states = CSP_MAX_STATES,
                                 .fault_table_path = "scenarios/csp/block-faults.yaml",
                                 .components = NONE,
                                 .host = &heard.host};
    cr_assert(refinement_open(refinement, &plan, &diagnostic) &&
                  refinement_run(refinement, &diagnostic),
              "%s", diagnostic.text);
}

Test(results, a_refinement_passes_whatever_its_faults_lead_to) {
    Refinement refinement;
    run_refinement(&refinement);
    cr_expect_eq(refinement.verdict, VERDICT_PASS);
    cr_expect_eq(refinement.faults_end, FAULTS_JUDGED);
    cr_expect_gt(refinement.outcomes[OUTCOME_HAZARD], 0);
    refinement_release(&refinement);
}

Test(results, a_refinement_that_was_stopped_before_it_began_tries_no_fault) {
    Refinement refinement;
    stop_flag_raise(&heard.stop);
    run_refinement(&refinement);
    cr_expect_eq(refinement.verdict, VERDICT_INCONCLUSIVE);
    cr_expect_eq(refinement.faults_end, FAULTS_SKIPPED);
    cr_expect_not_null(strstr(heard.last_line, "interrupted"));
    refinement_release(&refinement);
}
