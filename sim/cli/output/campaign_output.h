/* The result of an FMEA or an estimate. It is read from the evidence, so it is the same whether
 * that was made in one go, resumed or merged. */
#pragma once

#include "sim/cli/command.h"
#include "sim/evidence/campaign.h"

/* Prints it as the options --json, --out and --worst-cases ask, and gives the exit status.
 * `stopped` says why it is not finished, or is NULL. */
ExitStatus campaign_result_print(Campaign *campaign, const Arguments *arguments,
                                 const char *stopped);

/* ---- The part that depends on the kind. Each adds to `result`, or if that is NULL prints text. */

/* With a folder, each row's worst case is written there too; false if that fails. */
bool fmea_result(Campaign *campaign, const char *folder, json_t *result);

void estimate_result(Campaign *campaign, json_t *result);
