/* The probability of a hazard in one mission, by Monte Carlo. */
#pragma once

#include "sim/analysis/shard.h"
#include "sim/evidence/campaign.h"

/* The tallies that every estimate has. Each invariant that was broken has one more, under its id;
 * an id holds no colon. */
#define TALLY_TRIALS ":trials"
#define TALLY_WITH_FAULTS ":with a random fault"
#define TALLY_INCONCLUSIVE ":inconclusive" /* the model jammed before the hazard was seen */
#define TALLY_HAZARD ":hazard"

typedef struct {
    const Scenario *scenario;
    const char *version;
    const Signer *signer;
    uint64_t trials;
    uint32_t hazard; /* the rule that is asked about, or NO_INDEX for any */
    double confidence;
    bool from_start;
    Shard shard;
    uint32_t threads;
    const WorkHost *host; /* or NULL */
} EstimatePlan;

/* Runs the plan's shard, and leaves the result in `campaign`: a new file, or with `path` NULL one
 * in memory. Fails if the scenario has nothing random in it. */
bool estimate_run(const EstimatePlan *plan, const char *path, Campaign *campaign,
                  Diagnostic *diagnostic);
