/* What the evidence of a campaign on a bench holds so that it can be taken up again. */
#pragma once

#include "sim/analysis/fmea/bench/bench_campaign.h"

bool bench_campaign_create(BenchCampaign *self, const char *path, Diagnostic *diagnostic);

/* Refuses a file that is finished, or was begun with other inputs or options. Sets `done`. */
bool bench_campaign_resume(BenchCampaign *self, const char *path, Diagnostic *diagnostic);

/* Keeps the row in hand, in place of the last; NULL keeps none. */
void draft_save(Campaign *campaign, const Worksheet *worksheet);

void draft_load(Campaign *campaign, Worksheet *worksheet);
