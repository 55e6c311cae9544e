/* Finds the cases of a single fault that lie between the campaign's moments, by the two searches
 * of sim/analysis/dcca. A run that shows what no case of the row has shown becomes a case. */
#pragma once

#include "sim/analysis/fmea/judging/assessment.h"
#include "sim/analysis/fmea/rows/row_coverage.h"

/* What may be spent on one row. */
typedef struct {
    uint32_t runs;         /* on looking for windows; at least 1 */
    uint32_t further_runs; /* in their place, if it has a hazard already and can only get more */
    uint64_t states;       /* on the search through states; may be 0 */
} SearchEffort;

/* What the cases of one row have shown so far. */
typedef struct {
    const CaseCriteria *criteria;
    const WorkHost *host;
    JudgedCaseTaker *take;
    void *context;
    bool *hazards;        /* by rule */
    FaultOutcome outcome; /* the worst that is not inconclusive */
    uint32_t criticality;
    bool inconclusive;
    bool overrun;
    bool wrong_side;
    bool alarm;
    SearchCoverage coverage;
} CaseSearch;

CaseSearch case_search_new(const CaseCriteria *criteria, const Scenario *scenario,
                           const WorkHost *host, JudgedCaseTaker *take, void *context);
void case_search_release(CaseSearch *self);

/* A CaseTaker, whose context is the search: judges a case, notes what it shows and hands it on. */
void case_search_take(void *context, const CaseRunner *case_runner, const FaultCase *item,
                      const Observation *observation);

/* For a runner of one fault, after its cases at the moments. `observation` is scratch. */
void case_search_run(CaseSearch *self, CaseRunner *case_runner, Observation *observation,
                     SearchEffort effort);

/* As many as `dcca` needs of a single fault by default: it may come and go, each at any time. */
#define CASE_SEARCH_PASSES 3
