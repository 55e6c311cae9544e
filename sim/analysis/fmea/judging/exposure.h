/* Whether the devices on a bench could see the fault of a case at all. */
#pragma once

#include "sim/analysis/fmea/cases/sweep.h"
#include "sim/benchfile/unwired.h"

/* The points that kept it from them; none if they could. That is so if the fault acts only on
 * points that are not wired, or if in this run only such inputs differed from the baseline's for
 * longer than `tolerance_us`. */
FaultWiring exposure_lacking(const Bench *bench, const CaseRunner *case_runner,
                             const FaultCase *item, const Observation *observation,
                             const Observation *baseline, int64_t tolerance_us);
