/* What the results of an FMEA and of an estimate have in common. It is read from the evidence, so
 * it is the same whether that was made in one go, resumed or merged. */
#pragma once

#include "sim/analysis/shard.h"
#include "sim/base/stable_memory.h"
#include "sim/base/text_list.h"
#include "sim/evidence/campaign.h"

typedef struct {
    Verdict recorded_verdict;
    /* The same, but no pass if a part of the result could not be read, or saved where asked. */
    Verdict verdict;
    const char *scenario_name;
    uint64_t seed;
    Shard shard;
    bool complete;
    uint32_t revision;
    HashText seal;
    TextList remarks;
    StableMemory memory; /* for all else that the result points to */
} CampaignResult;

/* Whether it is an estimate, and not an FMEA. */
bool campaign_is_estimate(Campaign *campaign);

/* For a campaign that has been ended. False, with nothing to release, if its evidence could not be
 * written; `campaign->sql.error` says why. */
bool campaign_result_read(CampaignResult *self, Campaign *campaign);

/* A copy that lasts as long as the result; NULL for NULL. */
char *campaign_result_keep(CampaignResult *self, const char *text);

/* Makes a pass inconclusive. */
void campaign_result_spoil(CampaignResult *self);

void campaign_result_release(CampaignResult *self);
