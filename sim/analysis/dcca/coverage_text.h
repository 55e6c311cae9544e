/* An analysis in words: exactly what it covered, and what it found out about each set.
 * Every text is to be freed. */
#pragma once

#include "sim/analysis/dcca/fault_tree.h"
#include "sim/base/text_list.h"

/* What was covered, and what was not. */
TextList coverage_text_coverage(const Dcca *dcca);

/* What the probability assumes, or why there is none. */
TextList coverage_text_probability(const Dcca *dcca, const FaultTree *tree);

/* Where the order of a set's faults matters; empty if nowhere. */
TextList coverage_text_order(const Problem *problem, const CriticalSet *set);

/* The sentences as one text. */
char *coverage_text_joined(const TextList *self, const char *between);

/* The ids, joined by ", ". */
char *coverage_text_faults(const Problem *problem, FaultSet faults);

/* A witness in one line. */
char *coverage_text_sequence(const Problem *problem, const CriticalSet *set);

/* Why the search is not complete, or NULL. This one is not to be freed. */
const char *coverage_text_stop(SearchStop stop);
