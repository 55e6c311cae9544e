/* Says what was searched for one row, and what was not. */
#pragma once

#include "sim/analysis/dcca/search.h"
#include "sim/analysis/dcca/windows.h"
#include "sim/base/phrase.h"

/* What was searched for one row. All zero is nothing. */
typedef struct {
    WindowCoverage windows;
    int64_t length_us; /* as in its WindowTask, as is the next */
    int64_t longest_us;
    bool states_searched;
    uint64_t states;
    uint32_t passes;
    bool states_cut_short;
    bool hazard;   /* a case at the desk reaches one */
    bool unusable; /* the search found a hazard or a jam that could not be made a case */
} SearchCoverage;

/* Whether a limit left room for a hazard that the row does not have. */
bool coverage_is_cut_short(const SearchCoverage *self);

/* Adds a few sentences. With `on_bench` they say that the search was made at a desk. */
void coverage_narrate(Phrase *out, const SearchCoverage *self, bool on_bench);
