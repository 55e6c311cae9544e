/* Whether a piece of evidence can be relied on: its chain, its signature, and whether
 * running it again gives what it says. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/evidence/chain.h"
#include "sim/evidence/store.h"
#include "sim/scenario/verdict.h"

typedef struct {
    bool tried;
    bool same;
    int64_t events;     /* that came out as recorded */
    int64_t findings;   /* likewise */
    int64_t violations; /* among those findings */
    int64_t breaches;   /* of requirements, that came out as recorded */
    int64_t unrecorded; /* findings that a killed run had not yet written down, or announced */
    int64_t cases;      /* of a campaign, that came out as recorded */
} Rerun;

typedef struct {
    /* Fails with any flaw. Inconclusive if it is whole as far as it goes, but was never sealed. */
    Verdict verdict;
    ChainState chain;
    Rerun rerun;
    int64_t bench_runs; /* of a campaign on a bench, whose own evidence is there and unchanged */
    Flaws flaws;
} Verification;

typedef struct {
    const char *version;    /* of this program */
    const char *public_key; /* whose signature it must bear, in hexadecimal; or NULL */
    const char *seal;       /* that it must have; or NULL */
} VerificationDemands;

void verify_store(Verification *self, Store *store, VerificationDemands demands);

/* A verification, with what the file says of itself. */
typedef struct {
    Verification verification;
    char kind[NAME_SIZE];
    char recorded_verdict[NAME_SIZE];
    char operators[512]; /* all who wrote to it */
    uint32_t revision;   /* NO_INDEX if that is damaged */
} FileVerification;

/* Fails only if the file cannot be opened as evidence. */
bool verify_file(FileVerification *self, const char *path, VerificationDemands demands,
                 Diagnostic *diagnostic);

/* Adds what came of running it again, such as "the same 74 events, ...". */
void rerun_describe(Phrase *out, const Rerun *self);

/* In rerun.c: runs a run again, and holds it against every event, finding and result recorded. */
Rerun rerun_run(Store *store, Flaws *flaws);

/* In rerun_campaign.c: the same for the worst case of each row, or the witness of each set. */
Rerun rerun_campaign(Store *store, Flaws *flaws);

/* In rerun_conform.c: judges again the observations of each counterexample. */
Rerun rerun_conform(Store *store, Flaws *flaws);
