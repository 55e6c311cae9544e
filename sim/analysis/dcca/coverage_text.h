/* An analysis in words: exactly what it covered, and what it found out about each set.
 * Every text is to be freed. */
#pragma once

#include "sim/analysis/dcca/tree.h"

typedef struct {
    char **sentences;
    uint32_t count;
} Statement;

/* What was covered, and what was not. */
Statement statement_coverage(const Dcca *dcca);

/* What the probability assumes, or why there is none. */
Statement statement_probability(const Dcca *dcca, const FaultTree *tree);

/* Where the order of a set's faults matters; empty if nowhere. */
Statement statement_order(const Inquiry *inquiry, const CriticalSet *set);

/* The sentences as one text. */
char *statement_joined(const Statement *self, const char *between);

void statement_release(Statement *self);

/* The ids, joined by ", ". */
char *statement_faults(const Inquiry *inquiry, FaultSet faults);

/* A witness in one line. */
char *statement_sequence(const Inquiry *inquiry, const CriticalSet *set);

/* Why the search is not complete, or NULL. This one is not to be freed. */
const char *statement_stop(SearchStop stop);
