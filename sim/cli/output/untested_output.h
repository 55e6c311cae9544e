/* The part of a run's result that says what it did not test. */
#pragma once

#include <jansson.h>

#include "sim/evidence/untested.h"

json_t *untested_output_json(const UntestedList *list);

/* Prints nothing for an empty list. */
void untested_output_print(const UntestedList *list);
