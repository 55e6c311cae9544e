/* Turns a finished worksheet into its row of the evidence, in words that hold for all its cases. */
#pragma once

#include "sim/analysis/fmea/rows/row_coverage.h"
#include "sim/analysis/fmea/rows/worksheet.h"

typedef struct {
    const Layout *layout;
    const StudiedFault *studied_faults[CASE_FAULTS]; /* the second is NULL but for a pair */
    const SearchCoverage *coverage;
    const Bench *bench; /* or NULL */
} RowSubject;

void row_write(const Worksheet *worksheet, const RowSubject *subject, Campaign *campaign);
