/* What the report on an FMEA adds for a bench: the requirements that were broken, and what each row
 * rests on. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/report/sheet.h"

/* Makes the view `bench_facts (id, hazard_origin, device_hazards, basis, breaches, breach_messages,
 * breaks_safety)`, with a row for each of the FMEA's, and adds to the cautions. */
void fmea_bench_tabulate(Sql *sql);

/* Adds "B2 breaks the safety requirement B1. " for each of those. */
void fmea_bench_narrate_safety_breaches(Phrase *out, Sql *sql);

extern const Sheet FMEA_BREACHES_SHEET;
extern const Sheet FMEA_BENCH_CASES_SHEET;

/* The test cases for JUnit: one for each requirement that a controller broke. */
#define FMEA_BREACH_CHECKS                                                                         \
    "SELECT * FROM (SELECT 'requirements', controller || ' ' || requirement,"                      \
    " iif(class = 'safety', 'failure', 'skipped'), message FROM (SELECT *, min(id) FROM"           \
    " case_breaches GROUP BY controller, requirement))"
