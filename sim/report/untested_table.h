/* What a recorded run did not test, as a table of its report. */
#pragma once

#include "sim/report/report.h"

extern const Sheet UNTESTED_SHEET;

/* Makes the temporary table `untested (kind, id, why, warning)`, and fills it from the
 * report's observed run, if it has one. */
void untested_tabulate(Report *report);
