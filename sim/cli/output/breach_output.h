/* Prints how a run's controllers met their requirements. */
#pragma once

#include <jansson.h>

#include "sim/breach/run_judges.h"

json_t *breach_output_json(const Layout *layout, const BreachList *breaches);

/* One object for each controller, with its requirements. */
json_t *breach_output_controllers_json(const Layout *layout, const RequirementResults *results);

/* A line of the summary for each controller, and one for each waiver. */
void breach_output_print_controllers(const Layout *layout, const RequirementResults *results);
