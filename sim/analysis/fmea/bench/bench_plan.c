#include "sim/analysis/fmea/bench/bench_plan.h"

#include <stdlib.h>

#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"

const char *const PICK_NAMES[] = {"all", "distinct", "worst", "device", NULL};

typedef struct {
    BenchPlan *bench_plan;
    const FmeaStudy *study;
    CasePick pick;
    SweepScratch *sweeps; /* by worker */
    Diagnostic *diagnostic;
    bool failed;
} BenchPlanner;

typedef struct {
    const BenchPlanner *planner;
    PlannedRow *row;
    bool opened;
    Diagnostic diagnostic;
} RowInHand;

static void take_case(void *context, const JudgedCase *seen) {
    const FaultCase *item = seen->item;
    const Observation *observation = seen->observation;
    const RowInHand *hand = context;
    const CasePick pick = hand->planner->pick;
    PlannedRow *row = hand->row;
    if (pick == PICK_WORST && fault_case_is_primed(item)) {
        return;
    }
    const PlannedCase planned = {.item = *item,
                                 .length_us = observation->ended_us,
                                 .sort = pick == PICK_DISTINCT ? judged_case_sort(seen) : 0,
                                 .rank = seen->assessment.rank};
    for (uint32_t i = 0; i < row->case_count && !case_pick_keeps_all(pick); i++) {
        if (row->cases[i].sort == planned.sort) {
            row->cases[i] = planned.rank > row->cases[i].rank ? planned : row->cases[i];
            return;
        }
    }
    row->cases = memory_grow(row->cases, row->case_count, sizeof planned);
    row->cases[row->case_count++] = planned;
}

static void work_row(void *context, uint32_t worker, uint64_t item, void *result) {
    BenchPlanner *self = context;
    RowInHand *hand = result;
    hand->planner = self;
    hand->row = &self->bench_plan->rows[item];
    hand->row->row = (uint32_t)shard_item(self->study->plan.shard, item);
    hand->opened = fmea_sweep(self->study, hand->row->row, &self->sweeps[worker], take_case, hand,
                              &hand->row->coverage, &hand->diagnostic);
}

static bool take_row(void *context, uint64_t item, void *result) {
    BenchPlanner *self = context;
    const RowInHand *hand = result;
    self->bench_plan->case_count += self->bench_plan->rows[item].case_count;
    if (!hand->opened && !self->failed) {
        *self->diagnostic = hand->diagnostic;
        self->failed = true;
    }
    return !self->failed;
}

bool bench_plan_make(BenchPlan *self, const FmeaStudy *study, CasePick pick,
                     Diagnostic *diagnostic) {
    const FmeaPlan *plan = &study->plan;
    const uint32_t rows = (uint32_t)shard_size(plan->shard, study->row_count);
    *self = (BenchPlan){memory_array(rows, sizeof *self->rows), rows, 0};
    BenchPlanner planner = {.bench_plan = self,
                            .study = study,
                            .pick = pick,
                            .sweeps = memory_array(plan->threads, sizeof(SweepScratch)),
                            .diagnostic = diagnostic};
    work_pool_run(&(WorkPoolJob){&planner, rows, plan->threads, sizeof(RowInHand), work_row,
                                 take_row, plan->host, "rows planned"});
    for (uint32_t i = 0; i < plan->threads; i++) {
        sweep_scratch_release(&planner.sweeps[i]);
    }
    free(planner.sweeps);
    if (!planner.failed && work_host_interrupted(plan->host)) {
        diagnostic_fail(diagnostic, (Place){0}, "interrupted before any case was run");
        diagnostic->inconclusive = true;
        return false;
    }
    return !planner.failed;
}

void bench_plan_release(BenchPlan *self) {
    for (uint32_t i = 0; i < self->row_count; i++) {
        free(self->rows[i].cases);
    }
    free(self->rows);
    *self = (BenchPlan){0};
}

CaseRunner *row_runners_for(RowRunners *self, const FaultCase *item, Diagnostic *diagnostic) {
    const bool primed = fault_case_is_primed(item);
    CaseRunner *runner = &self->runners[primed];
    if (runner->engine != NULL) {
        return runner;
    }
    const Scenario *scenario = self->study->plan.scenario;
    const StudiedFault *faults[CASE_FAULTS];
    fmea_row_faults(self->study, self->row, faults);
    const StudiedFault primer = fault_list_primer(&scenario->experiment.layout, faults[0]);
    return case_runner_open(runner, scenario, primed ? &primer : faults[0], faults[!primed],
                            diagnostic)
               ? runner
               : NULL;
}

void row_runners_close(RowRunners *self) {
    for (size_t i = 0; i < COUNT_OF(self->runners); i++) {
        case_runner_close(&self->runners[i]);
    }
}
