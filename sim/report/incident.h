/* An incident on the page: what was violated, the chain from fault to hazard, and its diagrams. */
#pragma once

#include "sim/report/chart.h"

/* `sql` is the evidence of the run, or NULL if it has no record. */
void incident_draw(FILE *out, const ObservedRun *observed, const Incident *incident, Sql *sql);

/* What the diagrams' colours mean. */
void incident_legend(FILE *out);
