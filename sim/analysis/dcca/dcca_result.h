/* All that a critical-set analysis came to: the sets, their fault tree, the words for both, and the
 * verdict. The evidence and whatever is printed are made from this. */
#pragma once

#include "sim/analysis/dcca/coverage_text.h"

typedef struct {
    const CriticalSet *set;
    char *faults;       /* their ids, joined by ", " */
    char *sequence;     /* its witness in one line */
    TextList order;     /* where that matters */
    double probability; /* or NAN */
    bool tight;         /* a bench may miss the witness's timing */
} DescribedSet;

typedef struct {
    Verdict verdict;    /* a pass if the search is complete, whatever it found */
    const char *hazard; /* its id */
    Dcca dcca;
    bool exhaustive;
    DescribedSet *sets; /* one for each of the analysis's */
    FaultTree tree;
    TextList coverage;
    TextList assumptions; /* of the probability */
} DccaResult;

/* Makes the analysis. The problem must outlive the result. */
DccaResult dcca_result_find(const Problem *problem, const DccaOptions *options);

void dcca_result_release(DccaResult *self);
