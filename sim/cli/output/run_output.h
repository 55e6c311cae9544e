/* Prints the result of `run`. */
#pragma once

#include "sim/session/run_result.h"

/* The JSON lists the findings whose reports were kept. */
void run_output(const RunResult *self, bool json);
