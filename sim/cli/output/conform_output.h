/* Prints the result of a conformance test. */
#pragma once

#include "sim/csp/conform/conformance.h"

void conform_output_text(const Conformance *self);
void conform_output_json(const Conformance *self);
