/* Prints the check of blocks against their CSP specification. */
#pragma once

#include <jansson.h>

#include "sim/csp/conform/conformance.h"

/* All but the verdict. */
void specification_print(const Conformance *self);

/* Adds `specification`, `trace` and `blocks`. */
void specification_add_json(json_t *result, const Conformance *self);
