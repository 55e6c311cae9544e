/* The options that `fmea` and `estimate` share. */
#pragma once

#include "sim/analysis/shard.h"
#include "sim/cli/options/signing_options.h"

// clang-format off
#define CAMPAIGN_OPTIONS                                                                           \
    {"shard", "I/N", .help = "do only the I-th of N parts, from 1, for 'merge' to join"},          \
    {"threads", "N", .help = "how many to use; the result is the same for any (all cores)"},       \
    SIGNING_OPTIONS,                                                                               \
    {"json", .help = "print the result as JSON"}
// clang-format on

typedef struct {
    Shard shard;
    uint32_t threads;
    Signer signer;
} CampaignOptions;

bool campaign_options_read(CampaignOptions *self, const Arguments *arguments,
                           Diagnostic *diagnostic);
