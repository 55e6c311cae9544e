/* What an FMEA came to, as read from its evidence. */
#pragma once

#include "sim/analysis/campaign_result.h"
#include "sim/evidence/bench_cases.h"

/* What a safety case asks of the rows. */
typedef enum {
    FMEA_SINGLE_HAZARDS,
    FMEA_SAFE_STATE_EXITS,
    FMEA_DEVICE_HAZARDS, /* which the reference controllers do not reach in the same case */
    FMEA_PAIR_HAZARDS,   /* where neither fault reaches one alone */
    FMEA_OVERRUNS,       /* that were not counted as hazards */
    FMEA_WRONG_SIDE,
    FMEA_NOT_ACTIVATED,
    FMEA_UNWIRED, /* no device saw the fault, in some cases or all */
    FMEA_INCONCLUSIVE,
    FMEA_SEARCH_CUT_SHORT,
    FMEA_QUESTION_COUNT
} FmeaQuestion;

typedef struct {
    uint32_t id;
    const char *fault;
    uint32_t criticality; /* or NO_INDEX */
} FmeaAnswerRow;

/* The rows that a question is about, in their order. */
typedef struct {
    FmeaAnswerRow *rows;
    uint32_t count;
} FmeaAnswer;

/* The first of each requirement by each controller; safety comes first. */
typedef struct {
    CaseBreach *items;
    uint32_t count;
} FmeaBreaches;

typedef struct {
    CampaignRow row;
    BenchRow bench; /* with NULL for its text at a desk, where each hazard is the design's */
    FmeaBreaches breaches;
    CampaignCoverage coverage;   /* with NULL for its text if the evidence has none */
    const char *worst_case_path; /* where that was saved, or NULL */
} FmeaResultRow;

typedef struct {
    CampaignResult campaign;
    uint64_t planned_rows; /* in the whole campaign */
    uint64_t finished_rows;
    uint64_t outcomes[OUTCOME_COUNT]; /* of those */
    uint64_t cases;
    uint64_t single_faults;
    uint64_t tried_in_safe_state; /* of those */
    bool all_tested;              /* nothing was left out or open, so an empty answer is certain */
    uint64_t searched_rows;       /* these three are 0 for evidence from before the search */
    uint64_t search_runs;
    uint64_t search_states;
    bool has_bases; /* it was made on a bench, and says what its cases rest on */
    uint64_t bases[BASIS_COUNT];
    int64_t bench_us;      /* that the devices spent on those cases */
    FmeaBreaches breaches; /* in any run, with faults or without */
    FmeaAnswer answers[FMEA_QUESTION_COUNT];
    FmeaResultRow *rows;
    uint32_t row_count; /* all that are finished, or none */
} FmeaResult;

typedef struct {
    /* With more rows than this the result has none; each takes some kilobytes. */
    uint32_t most_rows;
    const char *worst_case_folder; /* to save each row's worst case in, as row-N.yaml; or NULL */
    const WorkHost *host;          /* hears if that fails; or NULL */
} FmeaResultOptions;

/* Fails as campaign_result_read does. Free it with campaign_result_release. */
bool fmea_result_read(FmeaResult *self, Campaign *campaign, FmeaResultOptions options);
