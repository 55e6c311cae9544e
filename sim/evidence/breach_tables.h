/* The tables of a run's evidence that say how its controllers were judged: `breaches`,
 * `watch_marks` and `requirements`. */
#pragma once

#include "sim/breach/run_judges.h"
#include "sim/evidence/sql.h"

/* Whether the evidence has them. Without them, no requirement was checked. */
bool breach_tables_exist(Sql *sql);

/* Makes empty temporary ones for evidence that has none, so that one query serves both. */
void breach_tables_provide(Sql *sql);

void breach_tables_create(Sql *sql);

void breach_tables_write_breach(Sql *sql, const Layout *layout, const BreachReport *report);
void breach_tables_write_mark(Sql *sql, const Bench *bench, const WatchMark *mark);
void breach_tables_write_results(Sql *sql, const Layout *layout, const RequirementResults *results);

/* Reads `breaches`, but for each one's `number`. A controller that the layout lacks is NO_INDEX.
 * Free the items. */
BreachList breach_tables_read_breaches(Sql *sql, const Layout *layout);

/* Hands `watch_marks` to the judges. False if one is impossible. */
bool breach_tables_read_marks(Sql *sql, const Bench *bench, RunJudges *judges);

/* Whether `requirements` has exactly those rows. */
bool breach_tables_have_results(Sql *sql, const Layout *layout, const RequirementResults *results);
