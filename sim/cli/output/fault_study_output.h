/* The fault study of `refine`: --faults, --component and --out. */
#pragma once

#include "sim/cli/command.h"
#include "sim/csp/study/study.h"

/* Collects the faults that the options ask for; says why if it cannot. */
ExitStatus csp_study_plan(CspStudy *study, const Arguments *arguments);

/* Judges and records every fault. Adds `rows` to `result`, or prints the table if that is NULL. */
ExitStatus csp_study_run(const CspStudy *study, const Arguments *arguments, json_t *result);
