/* What some cases of a row show and others do not. A column tells of the worst case, and then of
 * the others wherever they differ in one of these. */
#pragma once

#include "sim/analysis/fmea/rows/column_text.h"

typedef enum {
    FEATURE_SPREADS, /* to another signal, barrier or train */
    FEATURE_ACCIDENT,
    FEATURE_WAGONS_LEFT,
    FEATURE_TRAIN_LOST,
    FEATURE_ALARM,
    FEATURE_SAFE_STATE,
    FEATURE_REACTION,
    FEATURE_COUNT
} CaseFeature;

typedef struct {
    ColumnWriter *column;  /* whose text it is added to */
    ColumnWriter *example; /* tells of it in one case */
    const char *with;      /* follows "in 3 of the 38 cases" */
    const char *without;   /* likewise; NULL unless its absence is the bad news */
} CaseFeatureSpec;

extern const CaseFeatureSpec CASE_FEATURES[FEATURE_COUNT];

/* A bit set of CaseFeature. */
uint32_t case_features_of(const JudgedCase *seen);
