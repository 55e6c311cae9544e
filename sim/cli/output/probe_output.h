/* Shows what a probe has found. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "sim/probe/survey.h"

/* The device's heading, values, timing and findings, to stdout. */
void survey_print(const Survey *self);

/* One line, with the time, for a new value or (if `line` is NULL) the newest finding. Safe to call
 * from several threads. */
void survey_print_news(const Survey *self, const SurveyLine *line, FILE *to);

json_t *survey_json(const Survey *self);
