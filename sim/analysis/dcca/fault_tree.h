/* The fault tree: the hazard is the OR of the critical sets, each the AND of its faults. Its
 * figures are exact for faults that are independent, and take no account of timing or order. */
#pragma once

#include "sim/analysis/dcca/dcca.h"
#include "sim/evidence/critical_sets.h"

/* What is not known is NAN. By fault, where there is an array. */
typedef struct {
    double probability;
    Importance importances[PROBLEM_MAX_FAULTS];
    FaultSet unknown; /* in a set, and without a probability */
} FaultTree;

/* Only one thread may call this at a time. */
FaultTree fault_tree_new(const Dcca *dcca);

double fault_set_probability(const Problem *problem, FaultSet faults);

/* ---- open_psa.c */

/* The tree in the Open-PSA Model Exchange Format, to be freed. */
char *fault_tree_xml(const Dcca *dcca, const char *label);
