/* What must have happened in a run before it has put a scenario's own invariant to the test.
 *
 * Take what violates the invariant, such as "B2.detector == INO and B2.report != S1". Its clauses
 * of the highest CausalRank are the response that is judged, and the rest are the stimulus. Each
 * premise must have held at some time:
 *
 *   - the stimulus, for as long as any "for longer than" round it asks;
 *   - whatever stands before an "implies";
 *   - each of several responses that are joined by "and", since any may be the cause of the others.
 *
 * Where the violation is "A or B", each side has premises of its own. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/condition/condition.h"
#include "sim/hazard/rules.h"

typedef struct {
    uint32_t invariant; /* among the scenario's own */
    /* With no stimulus but the clock, the premise is rather that something happened to one of the
     * subjects of the clauses under this term. Otherwise NO_INDEX. */
    uint32_t subjects;
} Premise;

typedef struct {
    Conditions conditions; /* one for each premise; the clauses' texts are the scenario's */
    Premise *items;        /* in order of invariant */
    uint32_t *first;       /* by invariant, with one more entry for the end */
} Premises;

/* The conditions must outlive the premises. */
Premises premises_of(const Conditions *conditions, const Rulebook *rulebook);

void premises_release(Premises *self);

/* Whether `test` is true for the subject of any clause under that term. */
bool premises_any_subject(const Premises *self, uint32_t term,
                          bool (*test)(const void *context, ScopedIndex subject),
                          const void *context);

/* Adds what a premise asks for, such as "'B2.detector == INO'". */
void premises_describe(Phrase *out, const Premises *self, uint32_t premise);
