/* The evidence of a conformance test: a campaign of the kind "conform", with tables of its own. */
#pragma once

#include "sim/analysis/conform/conform.h"
#include "sim/evidence/campaign.h"

/* Creates the file with all that is known before the test. The heading needs only its version,
 * signer and host. Close the campaign in any case. */
bool conform_evidence_create(Campaign *campaign, const char *path, const Conform *conform,
                             CampaignHeading heading, Diagnostic *diagnostic);

/* For conform_run. A result from a device is on the disk before the next test begins. */
ConformListener conform_evidence_listener(Campaign *campaign);

/* Seals it. False if any write has failed; `campaign->sql.error` then says why. */
bool conform_evidence_finish(Campaign *campaign, const Conform *conform);
