/* Prints what the results of an FMEA and of an estimate have in common. */
#pragma once

#include "sim/analysis/campaign_result.h"
#include "sim/cli/command.h"

/* What the command knows of a campaign's end, and its evidence does not. */
typedef struct {
    const char *evidence_path; /* NULL if it was kept in memory */
    const char *stopped;       /* why it is not finished; NULL if it is, or was interrupted */
} CampaignEnding;

/* The lines before and after those that depend on the kind of campaign. */
void campaign_print_heading(const CampaignResult *self);
void campaign_print_ending(const CampaignResult *self, const CampaignEnding *ending);

/* The whole result, around the members of `details`, which it frees. */
json_t *campaign_json(const CampaignResult *self, const CampaignEnding *ending, json_t *details);

/* For a campaign whose result cannot be read: says why, and gives the exit status. */
ExitStatus campaign_print_unwritten(const Campaign *campaign, const Arguments *arguments);
