/* Joins the shards of an FMEA or an estimate into the evidence of the whole campaign. */
#pragma once

#include "sim/evidence/campaign.h"

/* Leaves it, finished, in `whole`. Refuses, before it writes anything, shards that are missing,
 * doubled, unfinished, altered, or of different campaigns. */
bool merge_shards(Campaign *whole, const char *path, const char *const *shards, uint32_t count,
                  const Signer *signer, const WorkHost *host, Diagnostic *diagnostic);
