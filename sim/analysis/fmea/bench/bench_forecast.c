#include "sim/analysis/fmea/bench/bench_forecast.h"

#include <stdio.h>

#include "sim/base/memory.h"

typedef struct {
    BenchCampaign *campaign;
    CaseCriteria criteria;
    KnownTraces coming; /* by the runs that are foreseen */
    Observation observation;
} Forecaster;

static void foresee_baseline(Forecaster *self) {
    BenchCampaign *campaign = self->campaign;
    CaseRunner case_runner;
    Diagnostic diagnostic;
    if (case_runner_open(&case_runner, campaign->study->plan.scenario, NULL, NULL, &diagnostic)) {
        inference_assume(&campaign->inference, &case_runner, NULL, &self->observation);
        known_traces_add(&self->coming, &campaign->inference.assumed, BASELINE_RUN, 0, NULL);
    }
    case_runner_close(&case_runner);
}

static void foresee_case(Forecaster *self, CaseRunner *case_runner, PlannedCase *planned) {
    BenchCampaign *campaign = self->campaign;
    Inference *inference = &campaign->inference;
    inference_assume(inference, case_runner, planned->item.presences, &self->observation);
    const DeviceTrace *trace = &inference->assumed;
    const uint32_t known = known_traces_count_legs(&campaign->known, trace);
    const uint32_t coming = known_traces_count_legs(&self->coming, trace);
    const uint32_t known_legs = known > coming ? known : coming;
    planned->on_device = known_legs < trace->leg_count ||
                         !inference_holds(inference, &self->criteria, case_runner, &planned->item,
                                          &self->observation, inference->link_us);
    planned->cost_s = planned->on_device ? bench_runner_shortened_cost_s(&campaign->bench_runner,
                                                                         trace, known_legs)
                                         : 0;
    known_traces_add(&self->coming, trace, "", 0, NULL);
}

static void foresee_row(Forecaster *self, PlannedRow *row, uint32_t first) {
    BenchCampaign *campaign = self->campaign;
    RowRunners runners = {.study = campaign->study, .row = row->row};
    for (PlannedCase *planned = row->cases + first; planned < row->cases + row->case_count;
         planned++) {
        Diagnostic diagnostic;
        CaseRunner *case_runner = campaign->pick == PICK_DEVICE
                                      ? row_runners_for(&runners, &planned->item, &diagnostic)
                                      : NULL;
        if (case_runner != NULL) {
            foresee_case(self, case_runner, planned);
        } else {
            planned->on_device = true;
            planned->cost_s = bench_runner_cost_s(&campaign->bench_runner, planned->length_us);
        }
    }
    row_runners_close(&runners);
}

void bench_forecast_update(BenchCampaign *campaign) {
    const FmeaStudy *study = campaign->study;
    Forecaster self = {.campaign = campaign,
                       .criteria = bench_campaign_criteria(campaign, &study->baseline)};
    if (campaign->pick == PICK_DEVICE) {
        foresee_baseline(&self);
    }
    uint64_t start = 0;
    for (uint32_t i = 0;
         i < campaign->bench_plan.row_count && !work_host_interrupted(study->plan.host); i++) {
        PlannedRow *row = &campaign->bench_plan.rows[i];
        if (campaign->done < start + row->case_count) {
            foresee_row(&self, row,
                        campaign->done > start ? (uint32_t)(campaign->done - start) : 0);
        }
        start += row->case_count;
    }
    known_traces_release(&self.coming);
    observation_release(&self.observation);
}

static RowForecast sum_row(const PlannedRow *row, uint64_t first) {
    RowForecast forecast = {.id = row->row + 1};
    for (uint64_t i = first; i < row->case_count; i++) {
        forecast.cases++;
        forecast.on_device += row->cases[i].on_device;
        forecast.time_s += row->cases[i].cost_s;
    }
    return forecast;
}

BenchForecast bench_forecast_of_rest(const BenchCampaign *campaign) {
    BenchForecast forecast = {.infers = campaign->pick == PICK_DEVICE};
    uint64_t start = 0;
    for (uint32_t i = 0; i < campaign->bench_plan.row_count; i++) {
        const PlannedRow *row = &campaign->bench_plan.rows[i];
        const RowForecast rest = sum_row(row, campaign->done > start ? campaign->done - start : 0);
        forecast.cases += rest.cases;
        forecast.on_device += rest.on_device;
        forecast.time_s += rest.time_s;
        start += row->case_count;
    }
    return forecast;
}

BenchForecast bench_forecast_of_all(BenchCampaign *campaign) {
    const BenchPlan *plan = &campaign->bench_plan;
    bench_forecast_update(campaign);
    BenchForecast forecast = bench_forecast_of_rest(campaign);
    forecast.time_s +=
        bench_runner_cost_s(&campaign->bench_runner, campaign->study->baseline.ended_us);
    forecast.row_count = plan->row_count;
    forecast.rows = memory_array(plan->row_count, sizeof *forecast.rows);
    for (uint32_t i = 0; i < plan->row_count; i++) {
        const StudiedFault *faults[CASE_FAULTS];
        fmea_row_faults(campaign->study, plan->rows[i].row, faults);
        RowForecast *row = &forecast.rows[i];
        *row = sum_row(&plan->rows[i], 0);
        snprintf(row->fault, sizeof row->fault, "%s%s%s", faults[0]->spec.id,
                 faults[1] ? " + " : "", faults[1] ? faults[1]->spec.id : "");
    }
    return forecast;
}
