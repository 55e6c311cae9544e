#include "sim/analysis/fmea/bench_plan.h"

#include <stdlib.h>

#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"

const char *const PICK_NAMES[] = {"all", "distinct", "worst", NULL};

typedef struct {
    Rehearsal *rehearsal;
    const FmeaStudy *study;
    Pick pick;
    Sweep *sweeps; /* by worker */
    Diagnostic *diagnostic;
    bool failed;
} Rehearser;

typedef struct {
    const Rehearser *rehearser;
    RehearsedRow *row;
    bool staged;
    Diagnostic diagnostic;
} RowInHand;

static uint64_t sort_of(const Assessment *assessment, const FaultCase *item, const Course *course) {
    uint64_t hazards = 0;
    for (uint32_t i = 0; i < course->notice_count; i++) {
        const uint32_t rule = course->notices[i].finding.rule;
        hazards |= (uint64_t)rule_is_hazard(rule) << (rule % 48);
    }
    return hazards << 16 | (uint64_t)fault_case_is_primed(item) << 12 |
           (uint64_t)assessment->outcome << 8 | (assessment->criticality & 0xFFU);
}

static void take_case(void *context, const Observation *seen) {
    const FaultCase *item = seen->item;
    const Course *course = seen->course;
    const RowInHand *hand = context;
    const Pick pick = hand->rehearser->pick;
    RehearsedRow *row = hand->row;
    if (pick == PICK_WORST && fault_case_is_primed(item)) {
        return;
    }
    const RehearsedCase rehearsed = {
        *item, course->ended_us,
        pick == PICK_DISTINCT ? sort_of(&seen->assessment, item, course) : 0,
        seen->assessment.rank};
    for (uint32_t i = 0; i < row->case_count && pick != PICK_ALL; i++) {
        if (row->cases[i].sort == rehearsed.sort) {
            row->cases[i] = rehearsed.rank > row->cases[i].rank ? rehearsed : row->cases[i];
            return;
        }
    }
    row->cases = memory_grow(row->cases, row->case_count, sizeof rehearsed);
    row->cases[row->case_count++] = rehearsed;
}

static void work_row(void *context, uint32_t worker, uint64_t item, void *result) {
    Rehearser *self = context;
    RowInHand *hand = result;
    hand->rehearser = self;
    hand->row = &self->rehearsal->rows[item];
    hand->row->row = (uint32_t)shard_item(self->study->plan.shard, item);
    hand->staged = fmea_sweep(self->study, hand->row->row, &self->sweeps[worker], take_case, hand,
                              &hand->row->coverage, &hand->diagnostic);
}

static bool take_row(void *context, uint64_t item, void *result) {
    Rehearser *self = context;
    const RowInHand *hand = result;
    self->rehearsal->case_count += self->rehearsal->rows[item].case_count;
    if (!hand->staged && !self->failed) {
        *self->diagnostic = hand->diagnostic;
        self->failed = true;
    }
    return !self->failed;
}

bool rehearsal_make(Rehearsal *self, const FmeaStudy *study, Pick pick, Diagnostic *diagnostic) {
    const FmeaPlan *plan = &study->plan;
    const uint32_t rows = (uint32_t)shard_size(plan->shard, study->row_count);
    *self = (Rehearsal){memory_array(rows, sizeof *self->rows), rows, 0};
    Rehearser rehearser = {.rehearsal = self,
                           .study = study,
                           .pick = pick,
                           .sweeps = memory_array(plan->threads, sizeof(Sweep)),
                           .diagnostic = diagnostic};
    Meter meter = meter_start("rows planned", 0, rows);
    pool_run(
        &(PoolJob){&rehearser, rows, plan->threads, sizeof(RowInHand), work_row, take_row, &meter});
    meter_clear(&meter);
    for (uint32_t i = 0; i < plan->threads; i++) {
        sweep_release(&rehearser.sweeps[i]);
    }
    free(rehearser.sweeps);
    return !rehearser.failed;
}

void rehearsal_release(Rehearsal *self) {
    for (uint32_t i = 0; i < self->row_count; i++) {
        free(self->rows[i].cases);
    }
    free(self->rows);
    *self = (Rehearsal){0};
}
