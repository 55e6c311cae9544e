#include "sim/analysis/fmea/bench/bench_campaign.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "bridge/bench/transport.h"
#include "sim/analysis/fmea/bench/resume.h"
#include "sim/base/memory.h"
#include "sim/evidence/bench_runs.h"

/* For a check of the bench, and for a case that the bench spoils. */
#define ATTEMPTS 3

/* By the wall clock, for the fault-free run and the cases that are not done. */
static double time_left_s(const BenchCampaign *self) {
    double cost_s = self->done == 0
                        ? bench_runner_cost_s(&self->bench_runner, self->study->baseline.ended_us)
                        : 0;
    uint64_t number = 0;
    for (uint32_t i = 0; i < self->bench_plan.row_count; i++) {
        const PlannedRow *row = &self->bench_plan.rows[i];
        for (uint32_t k = 0; k < row->case_count; k++, number++) {
            cost_s += number >= self->done
                          ? bench_runner_cost_s(&self->bench_runner, row->cases[k].length_us)
                          : 0;
        }
    }
    return cost_s;
}

static RowForecast forecast_row(const BenchCampaign *self, const PlannedRow *row) {
    const StudiedFault *studied_faults[CASE_FAULTS];
    fmea_row_faults(self->study, row->row, studied_faults);
    RowForecast forecast = {.id = row->row + 1, .cases = row->case_count};
    snprintf(forecast.fault, sizeof forecast.fault, "%s%s%s", studied_faults[0]->spec.id,
             studied_faults[1] ? " + " : "", studied_faults[1] ? studied_faults[1]->spec.id : "");
    for (uint32_t i = 0; i < row->case_count; i++) {
        forecast.time_s += bench_runner_cost_s(&self->bench_runner, row->cases[i].length_us);
    }
    return forecast;
}

BenchForecast bench_campaign_forecast(const BenchCampaign *self) {
    const BenchPlan *plan = &self->bench_plan;
    RowForecast *rows = memory_array(plan->row_count, sizeof *rows);
    for (uint32_t i = 0; i < plan->row_count; i++) {
        rows[i] = forecast_row(self, &plan->rows[i]);
    }
    return (BenchForecast){rows, plan->row_count, plan->case_count, time_left_s(self)};
}

static bool must_stop(BenchCampaign *self) {
    if (self->stopped[0] == '\0' && work_host_interrupted(self->study->plan.host)) {
        snprintf(self->stopped, sizeof self->stopped, "interrupted");
    }
    return self->stopped[0] != '\0' || !sql_ok(&self->study->campaign.sql);
}

static bool await_health(BenchCampaign *self) {
    char why[REASON_BYTES];
    for (uint32_t attempt = 1; !bench_runner_is_healthy(&self->bench_runner, why); attempt++) {
        if (must_stop(self)) {
            return false;
        }
        if (attempt == ATTEMPTS) {
            snprintf(self->stopped, sizeof self->stopped, "the bench is not healthy: %s", why);
            return false;
        }
        work_host_say(self->study->plan.host, "The bench is not healthy, and is checked again: %s",
                      why);
    }
    return true;
}

static bool saw_hazard(const Observation *observation) {
    bool seen = false;
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        seen |= rule_is_hazard(observation->findings[i].finding.rule);
    }
    return seen;
}

/* False if the campaign must stop, and the case is still to do. A spoiled run stands only if the
 * bench is healthy after it, and is not repeated if that might hide a hazard. */
static bool run_case(BenchCampaign *self, const CaseRunner *case_runner,
                     const FaultPresence *presences, const char *stem, Observation *observation) {
    if (must_stop(self) || !await_health(self)) {
        return false;
    }
    for (uint32_t attempt = 1;; attempt++) {
        bench_runner_run(&self->bench_runner, case_runner, presences, stem, observation);
        if (observation->trouble[0] == '\0') {
            return true;
        }
        if (must_stop(self)) {
            return false;
        }
        work_host_say(self->study->plan.host, "%s was spoiled: %s", stem, observation->trouble);
        if (saw_hazard(observation)) {
            return true;
        }
        if (!await_health(self)) {
            return false;
        }
        if (attempt == ATTEMPTS) {
            return true;
        }
    }
}

static void tell_of_case(const BenchCampaign *self, const JudgedCase *seen) {
    char text[8 * NAME_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    write_injections(&phrase, seen);
    char left[NAME_SIZE] = "";
    const double left_s = time_left_s(self);
    if (left_s > 0) {
        snprintf(left, sizeof left, "; about %s left", phrase_rough_span(left_s).text);
    }
    work_host_say(self->study->plan.host, "Case %" PRIu64 " of %" PRIu64 ", %s: %s%s", self->done,
                  self->bench_plan.case_count, text, OUTCOME_NAMES[seen->assessment.outcome], left);
}

/* Runs the row's next case, and puts it on the disk with the row or with its draft. */
static void advance_row(BenchCampaign *self, const PlannedRow *row, const CaseCriteria *criteria,
                        Worksheet *worksheet) {
    FmeaStudy *study = self->study;
    const Scenario *scenario = study->plan.scenario;
    const uint32_t number = (uint32_t)worksheet->figures[FIGURE_CASES] + 1;
    const FaultCase *item = &row->cases[number - 1].item;
    const StudiedFault *studied_faults[CASE_FAULTS];
    fmea_row_faults(study, row->row, studied_faults);
    const StudiedFault primer = fault_list_primer(&scenario->experiment.layout, studied_faults[0]);
    const bool primed = fault_case_is_primed(item);
    char stem[NAME_SIZE];
    snprintf(stem, sizeof stem, "row-%u-case-%u", worksheet->id, number);
    CaseRunner case_runner;
    Observation observation = {0};
    Diagnostic diagnostic;
    if (!case_runner_open(&case_runner, scenario, primed ? &primer : studied_faults[0],
                          studied_faults[!primed], &diagnostic)) {
        snprintf(self->stopped, sizeof self->stopped, "%s", diagnostic.text);
    } else if (run_case(self, &case_runner, item->presences, stem, &observation)) {
        const JudgedCase seen = {criteria, &case_runner, item, &observation,
                                 assess(criteria, &case_runner, item, &observation)};
        worksheet_add(worksheet, &seen);
        worksheet_write_cases(worksheet, &study->campaign);
        if (number == row->case_count) {
            fmea_write_row(study, worksheet, &row->coverage, self->bench_runner.bench);
        }
        draft_save(&study->campaign, number < row->case_count ? worksheet : NULL);
        if (campaign_commit(&study->campaign)) {
            self->done++;
            tell_of_case(self, &seen);
        }
    }
    observation_release(&observation);
    case_runner_close(&case_runner);
}

static void run_rows(BenchCampaign *self, const Observation *baseline) {
    const BenchRunner *bench_runner = &self->bench_runner;
    const int64_t reaction_us = self->study->plan.scenario->experiment.rulebook.reaction_us;
    /* Polling makes no two runs alike, and the more so the faster they go. */
    const double tolerance_us = (double)(reaction_us > SECOND_US ? reaction_us : SECOND_US);
    const CaseCriteria criteria = {
        baseline, self->study->plan.count_overruns,
        bench_is_real_time(bench_runner->bench) ? llround(tolerance_us) : 0, bench_runner->bench};
    uint64_t end = 0;
    for (uint32_t i = 0; i < self->bench_plan.row_count && !must_stop(self); i++) {
        const PlannedRow *row = &self->bench_plan.rows[i];
        const uint64_t start = end;
        end += row->case_count;
        Worksheet worksheet = {.id = row->row + 1};
        if (self->done > start && self->done < end) {
            draft_load(&self->study->campaign, &worksheet);
            worksheet.figures[FIGURE_CASES] = (int64_t)(self->done - start);
        }
        while (self->done < end && !must_stop(self)) {
            advance_row(self, row, &criteria, &worksheet);
        }
        worksheet_release(&worksheet);
    }
}

/* A fault that the trains never come to would be accepted without having been tested. */
static void require_whole_journeys(BenchCampaign *self, const Observation *baseline) {
    const Layout *layout = &self->study->plan.scenario->experiment.layout;
    for (uint32_t train = 0; train < layout->train_count; train++) {
        const TrainJourney here = baseline->journeys[train];
        const TrainJourney at_desk = self->study->baseline.journeys[train];
        if (at_desk.arrived_us != NEVER && here.signals_passed < at_desk.signals_passed) {
            snprintf(
                self->stopped, sizeof self->stopped,
                "even without a fault %s passes only %u of the %u signals that it passes with the "
                "reference controllers, so the faults would not be put to the test",
                layout->trains[train].id, here.signals_passed, at_desk.signals_passed);
            return;
        }
    }
}

/* Returns a verdict other than a pass if the fault-free run ends the campaign for good. */
static Verdict run_baseline(BenchCampaign *self, Observation *baseline) {
    FmeaStudy *study = self->study;
    CaseRunner case_runner;
    Diagnostic diagnostic;
    Verdict verdict = VERDICT_PASS;
    if (!case_runner_open(&case_runner, study->plan.scenario, NULL, NULL, &diagnostic)) {
        snprintf(self->stopped, sizeof self->stopped, "%s", diagnostic.text);
    } else if (run_case(self, &case_runner, NULL, "baseline", baseline)) {
        if (baseline->trouble[0] != '\0') {
            snprintf(self->stopped, sizeof self->stopped, "the run without faults was spoiled: %s",
                     baseline->trouble);
        } else {
            verdict = fmea_judge_baseline(study, baseline);
        }
        if (verdict == VERDICT_PASS && self->stopped[0] == '\0') {
            require_whole_journeys(self, baseline);
        }
    }
    case_runner_close(&case_runner);
    return verdict;
}

static void run_campaign(BenchCampaign *self) {
    FmeaStudy *study = self->study;
    Observation baseline = {0};
    Verdict verdict = fmea_judge_baseline(study, &study->baseline);
    if (verdict == VERDICT_PASS) {
        const uint64_t left = self->bench_plan.case_count - self->done;
        const double cost_s = time_left_s(self);
        work_host_say(study->plan.host, "%" PRIu64 " case%s to run%s%s", left, left == 1 ? "" : "s",
                      cost_s > 0 ? ", in about " : "",
                      cost_s > 0 ? phrase_rough_span(cost_s).text : "");
        verdict = run_baseline(self, &baseline);
    }
    if (verdict != VERDICT_PASS) {
        campaign_finish(&study->campaign, verdict, true);
    } else {
        if (!must_stop(self)) {
            fmea_remark_on_scope(study, &baseline);
        }
        run_rows(self, &baseline);
        fmea_finish(study, self->done == self->bench_plan.case_count);
    }
    observation_release(&baseline);
}

bool bench_campaign_run(BenchCampaign *self, const char *path, Diagnostic *diagnostic) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s" BENCH_RUNS_SUFFIX, path);
    if (!(campaign_is_on_bench(path) ? bench_campaign_resume : bench_campaign_create)(self, path,
                                                                                      diagnostic)) {
        return false;
    }
    if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
        snprintf(self->stopped, sizeof self->stopped, "cannot create %s: %s", folder,
                 strerror(errno));
    }
    self->bench_runner.folder = folder;
    self->bench_runner.campaign = &self->study->campaign;
    run_campaign(self);
    self->bench_runner.folder = NULL;
    if (self->done == self->bench_plan.case_count) {
        self->stopped[0] = '\0';
    }
    return true;
}
