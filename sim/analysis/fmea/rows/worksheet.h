/* One row of the FMEA, as it grows case by case. It holds only text and numbers, so that it can be
 * put by in the evidence and taken up again. */
#pragma once

#include "sim/analysis/fmea/rows/case_features.h"

enum { CELL_SIZE = 4096 };

typedef enum {
    /* Of the worst case */
    CELL_CAUSE,
    CELL_LOCAL_EFFECT,
    CELL_SECONDARY_EFFECT,
    CELL_FINAL_EFFECT,
    CELL_DETECTION,
    CELL_REACTION,
    CELL_SCENARIO,
    /* Of any case */
    CELL_HAZARDS,
    CELL_OVERRUN,
    CELL_SAFE_STATE_EXIT,
    CELL_WRONG_SIDE,
    CELL_INCONCLUSIVE, /* why the first such case is */
    CELL_UNSEEN,       /* which points were not wired, in the first case that no device saw */
    CELL_EXAMPLES,     /* + CaseFeature */
    CELL_COUNT = CELL_EXAMPLES + FEATURE_COUNT
} WorksheetCell;

extern ColumnWriter *const CELL_WRITERS[CELL_SCENARIO];

typedef enum {
    FIGURE_CASES,
    FIGURE_WORST_CASE, /* 0 while there is none */
    FIGURE_RANK,
    FIGURE_OUTCOME,
    FIGURE_CRITICALITY,
    FIGURE_DETECTION_US,
    FIGURE_WORST_FEATURES,
    /* Counts of cases */
    FIGURE_PRIMED,
    FIGURE_INCONCLUSIVE,
    /* From here on, without those in the safe state */
    FIGURE_UNSEEN,
    FIGURE_AFFECTED, /* in which something followed from it; the features are counted among these */
    FIGURE_SILENT,   /* degraded, with no alarm */
    FIGURE_DELAYS,   /* with a time until the alarm, of which the next two are the extremes */
    FIGURE_QUICKEST_US,
    FIGURE_SLOWEST_US,
    FIGURE_OUTCOMES,                                   /* + FaultOutcome */
    FIGURE_FEATURES = FIGURE_OUTCOMES + OUTCOME_COUNT, /* + CaseFeature */
    FIGURE_COUNT = FIGURE_FEATURES + FEATURE_COUNT
} WorksheetFigure;

/* All zero but `id` is empty. */
typedef struct {
    uint32_t id;
    char *cells[CELL_COUNT]; /* or NULL */
    int64_t figures[FIGURE_COUNT];
    CampaignCase *cases; /* those not yet written, with texts of their own */
    uint32_t case_count;
} Worksheet;

/* From the mildest. */
typedef enum { FOLLOW_UP_ACCEPT, FOLLOW_UP_INVESTIGATE, FOLLOW_UP_REDESIGN } FollowUp;

/* Adds a name to a list joined by ", ", which may be NULL, unless it is there. */
void name_list_add(char **list, const char *name);

void worksheet_add(Worksheet *self, const JudgedCase *seen);

/* Makes the row inconclusive, unless it has a hazard, because cases could not be run. */
void worksheet_give_up(Worksheet *self, const char *why);

/* Adds the cases to the evidence, and forgets them. */
void worksheet_write_cases(Worksheet *self, Campaign *campaign);

void worksheet_release(Worksheet *self);
