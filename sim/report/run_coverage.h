/* What a run put to the test: an invariant that nothing could have broken has not been shown to
 * hold. */
#pragma once

#include "sim/engine/engine.h"
#include "sim/evidence/sql.h"
#include "sim/report/history.h"
#include "sim/scenario/scenario.h"

/* The aspect rule's rows: INO, IN, and OUT with each of S0 to S6. */
enum { ASPECT_ROW_CLEAR = 2, ASPECT_ROW_COUNT = ASPECT_ROW_CLEAR + ASPECT_S6 + 1 };

typedef struct {
    uint32_t row;  /* that its inputs last settled on, or NO_INDEX */
    uint32_t rows; /* bit set of all that they did */
    bool touched;
} BlockCoverage;

typedef struct {
    const Demands *demands; /* the engine's */
    int64_t row_counts[ASPECT_ROW_COUNT];
    BlockCoverage *blocks;
    uint32_t *touched; /* in the present instant */
    uint32_t touched_count;
    int64_t now_us;
} RunCoverage;

/* Before the engine starts. */
RunCoverage run_coverage_for(Engine *engine);

/* Before the history hears of the event. */
void run_coverage_event(RunCoverage *self, const History *history, const Plant *plant,
                        const Event *event);

/* After the last event. */
void run_coverage_finish(RunCoverage *self, const History *history);

void run_coverage_release(RunCoverage *self);

/* Fills the temporary tables `demands`, `aspect_rows` and `catalogue`. `outside` says by controller
 * whether it is physical, and may be NULL. */
void run_coverage_tabulate(const RunCoverage *self, const Scenario *scenario, const bool *outside,
                           Sql *sql);
