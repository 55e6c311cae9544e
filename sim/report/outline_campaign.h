/* What the reports on every kind of campaign share. */
#pragma once

#include "sim/report/report.h"

/* Sets the name, and adds to what was tested and to the cautions. With `remarks_first` the
 * campaign's remarks are cautions too. */
void campaign_describe(Report *report, bool remarks_first);

bool campaign_is_complete(Report *report);

/* The test case for JUnit that says whether it is. */
#define CAMPAIGN_CHECK                                                                             \
    "SELECT 'analysis', 'verdict', CASE verdict WHEN 'pass' THEN iif(shards > 1, 'skipped', "      \
    "'passed')"                                                                                    \
    " WHEN 'fail' THEN 'failure' ELSE 'error' END, (SELECT group_concat(text, ' ') FROM "          \
    "temp.cautions)"                                                                               \
    " FROM campaign"

extern const Sheet REMARKS_SHEET;

/* Runs a scenario from the evidence, and draws its first violation of that invariant. */
void campaign_draw_case(FILE *out, const Report *report, const char *scenario_text,
                        const char *invariant);
