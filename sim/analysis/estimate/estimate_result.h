/* What an estimate came to, as read from its evidence. */
#pragma once

#include "sim/analysis/campaign_result.h"
#include "sim/analysis/estimate/confidence_interval.h"

/* How often something happened, and what follows for its probability in one mission. */
typedef struct {
    const char *name; /* of the invariant, or "any hazard" */
    uint64_t seen;
    double probability;
    ConfidenceInterval interval;
} HazardEstimate;

typedef struct {
    CampaignResult campaign;
    const char *mission; /* its length, as in "600 s" */
    double mission_s;
    const char *onset; /* "uniform" or "start" */
    double confidence;
    uint64_t trials;
    uint64_t with_faults;       /* trials in which a random fault came */
    uint64_t inconclusive;      /* trials in which the model jammed */
    HazardEstimate hazard;      /* the one that was asked about */
    HazardEstimate *invariants; /* each that was broken */
    uint32_t invariant_count;
} EstimateResult;

/* Fails as campaign_result_read does. Free it with campaign_result_release. */
bool estimate_result_read(EstimateResult *self, Campaign *campaign);
