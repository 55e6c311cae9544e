/* The options that say who vouches for evidence: when it is written, and when it is read. */
#pragma once

#include "sim/cli/command.h"
#include "sim/evidence/verification.h"

// clang-format off
#define SIGNING_OPTIONS                                                                            \
    {"operator", "NAME", .help = "who is named in the evidence (your login name)"},                \
    {"sign", "KEY", .help = "sign the evidence with this secret key, from 'keygen --signing'"}

#define DEMAND_OPTIONS                                                                             \
    {"key", "FILE.pub", .help = "it must be signed with this key; or the key's 64 digits"},        \
    {"seal", "DIGITS", .help = "it must have this seal, as noted when it was written"}
// clang-format on

bool signing_options_read_signer(Signer *signer, const Arguments *arguments,
                                 Diagnostic *diagnostic);

/* The demands refer to `key`. */
bool signing_options_read_demands(const Arguments *arguments, VerificationDemands *demands,
                                  PublicKeyText *key, Diagnostic *diagnostic);
