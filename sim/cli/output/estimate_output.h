/* Prints the result of an estimate. */
#pragma once

#include "sim/cli/command.h"
#include "sim/evidence/campaign.h"

/* Prints it as the options --json and --out ask, and gives the exit status. */
ExitStatus estimate_output(Campaign *campaign, const Arguments *arguments);
