/* A run that the search found, as a scenario of its own. Both texts are to be freed. */
#pragma once

#include "sim/analysis/dcca/dcca.h"
#include "sim/scenario/scenario.h"

/* It expects the hazards that it reaches. NULL if, read and run as any other scenario is, it does
 * not reach the one asked about. */
char *witness_of_set(const Scenario *scenario, const Problem *problem, const CriticalSet *set);

char *witness_of_jam(const Scenario *scenario, const Dcca *dcca);
