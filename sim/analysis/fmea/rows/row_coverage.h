/* Says what was searched for one row, and what was not. */
#pragma once

#include "sim/analysis/fmea/case_search.h"

/* Whether a limit left room for a hazard that the row does not have. */
bool coverage_is_cut_short(const SearchCoverage *self);

/* Adds a few sentences. With `on_bench` they say that the search was made at a desk. */
void coverage_narrate(Phrase *out, const SearchCoverage *self, bool on_bench);
