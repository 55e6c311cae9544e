/* What a run's report says of its controllers' requirements. */
#pragma once

#include "sim/report/report.h"

extern const Sheet BREACHES_SHEET;
extern const Sheet CONTROLLER_REQUIREMENTS_SHEET;

/* Makes what the two need, and the view `requirement_checks` of test cases for JUnit. */
void breach_sheets_prepare(Report *report);

/* Adds a sentence for the headline, if any controller was judged. */
void breach_sheets_sum_up(Report *report, Phrase *out);
