/* Compares two evidence files, once their chains have been checked, and gives the verdict. */
#pragma once

#include "sim/report/comparison.h"
#include "sim/scenario/verdict.h"

typedef struct {
    /* A pass if they are the same; inconclusive if no difference was found but one of them is
     * inconclusive; a fail if they differ, or a chain is broken. */
    Verdict verdict;
    const char *paths[2];    /* before and after */
    const char *broken_path; /* of the first whose chain is, if any; nothing is compared then */
    Flaws flaws;             /* of that one */
    EvidenceComparison comparison;
} FileComparison;

/* The tolerance is as for comparison_make. The paths must outlive it. Fails for what is no
 * evidence, or for two kinds. Release it in any case. */
bool file_comparison_make(FileComparison *self, const char *before, const char *after,
                          int64_t tolerance_us, Diagnostic *diagnostic);

void file_comparison_release(FileComparison *self);
