/* Prints the result of `refine`. */
#pragma once

#include "sim/csp/study/refinement.h"

/* The table of faults, if any were judged. Assertions are printed as they are decided.
 */
void refine_output_text(const Refinement *self, bool with_hidden);

void refine_output_json(const Refinement *self, bool with_hidden);
