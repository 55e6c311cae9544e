#include "sim/analysis/fmea/bench/bench_campaign.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "bridge/bench/transport.h"
#include "sim/analysis/fmea/bench/bench_case.h"
#include "sim/analysis/fmea/bench/bench_forecast.h"
#include "sim/analysis/fmea/bench/resume.h"
#include "sim/analysis/fmea/device/hazard_origin.h"
#include "sim/evidence/bench_runs.h"

/* The row in hand. */
typedef struct {
    const PlannedRow *planned;
    const CaseCriteria *criteria;
    RowRunners runners;
    Worksheet worksheet;
    Observation observation;
} RowInWork;

bool bench_campaign_plan(BenchCampaign *self, Diagnostic *diagnostic) {
    const BenchRunner *runner = &self->bench_runner;
    if (self->pick == PICK_DEVICE) {
        self->inference = inference_new(self->study->plan.scenario, runner->bench,
                                        runner->requirements, bench_runner_link_us(runner));
    }
    return bench_plan_make(&self->bench_plan, self->study, self->pick, diagnostic);
}

void bench_campaign_release(BenchCampaign *self) {
    known_traces_release(&self->known);
    known_traces_release(&self->unassumed);
    inference_release(&self->inference);
    bench_plan_release(&self->bench_plan);
}

bool bench_campaign_must_stop(BenchCampaign *self) {
    if (self->stopped[0] == '\0' && work_host_interrupted(self->study->plan.host)) {
        snprintf(self->stopped, sizeof self->stopped, "interrupted");
    }
    return self->stopped[0] != '\0' || !sql_ok(&self->study->campaign.sql);
}

CaseCriteria bench_campaign_criteria(const BenchCampaign *self, const Observation *baseline) {
    const FmeaPlan *plan = &self->study->plan;
    const Bench *bench = self->bench_runner.bench;
    /* Polling makes no two runs alike, and the more so the faster they go. */
    const int64_t tolerance_us =
        later_of(plan->scenario->experiment.rulebook.reaction_us, SECOND_US);
    return (CaseCriteria){baseline, plan->count_overruns,
                          bench_is_real_time(bench) ? tolerance_us : 0, bench};
}

static void tell_of_case(const BenchCampaign *self, const JudgedCase *seen) {
    char text[8 * NAME_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    write_injections(&phrase, seen);
    char left[NAME_SIZE] = "";
    const double left_s = bench_forecast_of_rest(self).time_s;
    if (left_s > 0) {
        snprintf(left, sizeof left, "; about %s left", phrase_rough_span(left_s).text);
    }
    work_host_say(self->study->plan.host, "Case %" PRIu64 " of %" PRIu64 ", %s: %s%s", self->done,
                  self->bench_plan.case_count, text, OUTCOME_NAMES[seen->assessment.outcome], left);
}

static void record_basis(const BenchCampaign *self, const CaseInHand *hand,
                         const JudgedCase *seen) {
    HazardOrigins origins;
    hazard_origins_find(&origins, seen, hand->case_runner,
                        bench_runner_link_us(&self->bench_runner));
    bench_cases_add(&self->study->campaign.sql,
                    &(BenchCase){hand->place, hand->basis, hand->run, hand->bench_us,
                                 origins.design[0] != '\0' ? origins.design : NULL,
                                 origins.device[0] != '\0' ? origins.device : NULL});
}

/* What is assumed of the devices may have changed, and with it the time that is left. */
static void reconsider(BenchCampaign *self, const CaseInHand *hand) {
    if (hand->surprised && bench_is_real_time(self->bench_runner.bench)) {
        bench_forecast_update(self);
    }
}

/* Settles the row's next case, and adds it to the evidence with the row or with its draft. One that
 * was inferred is quickly inferred again, so it goes to the disk only with the next that ran. */
static void advance_row(BenchCampaign *self, RowInWork *row) {
    FmeaStudy *study = self->study;
    Worksheet *worksheet = &row->worksheet;
    const uint32_t number = (uint32_t)worksheet->figures[FIGURE_CASES] + 1;
    const FaultCase *item = &row->planned->cases[number - 1].item;
    Diagnostic diagnostic;
    CaseInHand hand = {.place = {worksheet->id, number},
                       .case_runner = row_runners_for(&row->runners, item, &diagnostic),
                       .item = item,
                       .criteria = row->criteria,
                       .observation = &row->observation};
    if (hand.case_runner == NULL) {
        snprintf(self->stopped, sizeof self->stopped, "%s", diagnostic.text);
        return;
    }
    if (!bench_case_settle(self, &hand)) {
        return;
    }
    const JudgedCase seen = {row->criteria, hand.case_runner, item, hand.observation,
                             assess(row->criteria, hand.case_runner, item, hand.observation)};
    record_basis(self, &hand, &seen);
    worksheet_add(worksheet, &seen);
    worksheet_write_cases(worksheet, &study->campaign);
    if (number == row->planned->case_count) {
        fmea_write_row(study, worksheet, &row->planned->coverage, self->bench_runner.bench);
    }
    draft_save(&study->campaign, number < row->planned->case_count ? worksheet : NULL);
    if (hand.basis == BASIS_INFERRED || hand.basis == BASIS_UNREACHED) {
        self->done++;
    } else if (campaign_commit(&study->campaign)) {
        self->done++;
        reconsider(self, &hand);
        tell_of_case(self, &seen);
    }
}

static void run_rows(BenchCampaign *self, const Observation *baseline) {
    const CaseCriteria criteria = bench_campaign_criteria(self, baseline);
    uint64_t end = 0;
    for (uint32_t i = 0; i < self->bench_plan.row_count && !bench_campaign_must_stop(self); i++) {
        const PlannedRow *planned = &self->bench_plan.rows[i];
        const uint64_t start = end;
        end += planned->case_count;
        RowInWork row = {.planned = planned,
                         .criteria = &criteria,
                         .runners = {.study = self->study, .row = planned->row},
                         .worksheet = {.id = planned->row + 1}};
        if (self->done > start && self->done < end) {
            draft_load(&self->study->campaign, &row.worksheet);
            row.worksheet.figures[FIGURE_CASES] = (int64_t)(self->done - start);
        }
        while (self->done < end && !bench_campaign_must_stop(self)) {
            advance_row(self, &row);
        }
        observation_release(&row.observation);
        worksheet_release(&row.worksheet);
        row_runners_close(&row.runners);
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
    CaseInHand hand = {.case_runner = &case_runner, .observation = baseline};
    Verdict verdict = VERDICT_PASS;
    if (!case_runner_open(&case_runner, study->plan.scenario, NULL, NULL, &diagnostic)) {
        snprintf(self->stopped, sizeof self->stopped, "%s", diagnostic.text);
    } else if (bench_case_settle(self, &hand)) {
        reconsider(self, &hand);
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

static void tell_of_plan(BenchCampaign *self) {
    bench_forecast_update(self);
    const BenchForecast rest = bench_forecast_of_rest(self);
    const double cost_s =
        rest.time_s + bench_runner_cost_s(&self->bench_runner, self->study->baseline.ended_us);
    char text[4 * NAME_SIZE];
    Phrase phrase = phrase_in(text, sizeof text);
    phrase_add(&phrase, "%" PRIu64 " case%s to run", rest.on_device,
               rest.on_device == 1 ? "" : "s");
    if (rest.infers) {
        phrase_add(&phrase, " and %" PRIu64 " to infer", rest.cases - rest.on_device);
    }
    if (cost_s > 0) {
        phrase_add(&phrase, ", in about %s", phrase_rough_span(cost_s).text);
    }
    work_host_say(self->study->plan.host, "%s%s", text,
                  rest.infers ? ", if the device answers as assumed" : "");
}

static void run_campaign(BenchCampaign *self) {
    FmeaStudy *study = self->study;
    Observation baseline = {0};
    bench_cases_create(&study->campaign.sql);
    if (self->pick == PICK_DEVICE) {
        known_traces_load(&self->known, &study->campaign.sql);
    }
    Verdict verdict = fmea_judge_baseline(study, &study->baseline);
    if (verdict == VERDICT_PASS) {
        tell_of_plan(self);
        verdict = run_baseline(self, &baseline);
    }
    if (verdict != VERDICT_PASS) {
        campaign_finish(&study->campaign, verdict, true);
    } else {
        if (!bench_campaign_must_stop(self)) {
            fmea_remark_on_scope(study, &baseline);
        }
        campaign_commit(&study->campaign);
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
