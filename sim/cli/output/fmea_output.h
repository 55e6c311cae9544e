/* Prints the result of an FMEA. */
#pragma once

#include "sim/cli/command.h"
#include "sim/evidence/campaign.h"

/* Prints the result as the options --json, --out and --worst-cases ask, and gives the exit status.
 * `stopped` is as in CampaignEnding. */
ExitStatus fmea_output(Campaign *campaign, const Arguments *arguments, const char *stopped);
