/* The evidence file of a campaign: an FMEA, a fault study of a CSP model, or an estimate.
 * campaign.c holds the schema. Rows are only ever added, except that the one row of the table
 * `campaign` says "interrupted" and "inconclusive" until campaign_finish. */
#pragma once

#include "sim/base/work_host.h"
#include "sim/evidence/chain.h"
#include "sim/evidence/store.h"
#include "sim/scenario/verdict.h"

/* SQLite's application_id, "RHCA", and user_version. */
#define CAMPAIGN_APPLICATION_ID 1380467521
#define CAMPAIGN_VERSION 1

/* What a fault led to, from the least to the most serious. */
typedef enum {
    OUTCOME_NOT_ACTIVATED, /* it never made a difference, so nothing is known about it */
    OUTCOME_NO_EFFECT,
    OUTCOME_DEGRADED,
    OUTCOME_SAFE_STATE,
    OUTCOME_INCONCLUSIVE,
    OUTCOME_HAZARD,
    OUTCOME_COUNT
} FaultOutcome;

/* As the column `outcome` has them; ends in NULL. */
extern const char *const OUTCOME_NAMES[];

/* A word that is no outcome says nothing, and so is inconclusive. */
FaultOutcome outcome_named(const char *name);

typedef struct {
    const char *kind; /* "fmea", "csp" or "estimate" */
    const char *name;
    const char *version;
    uint64_t seed;
    uint32_t shard; /* from 1 to `shards`, or both 0 for the whole campaign */
    uint32_t shards;
    uint64_t planned;     /* rows, or an estimate's trials, in the whole campaign */
    const Signer *signer; /* or NULL for the user's login name, and no key */
    uint32_t revision;    /* of the model; 0 for the latest */
    const WorkHost *host; /* hears if an unfinished file is replaced; or NULL */
} CampaignHeading;

/* One fault, or one pair, with the effects of its worst case. Text may be NULL for none. */
typedef struct {
    uint32_t id;       /* its place in the whole campaign, from 1 */
    const char *fault; /* its id; "A + B" for a pair */
    const char *sheet; /* "data" for a bad input to a component, "event" for a bad output */
    const char *component;
    const char *mode;
    const char *cause;
    const char *local_effect;
    const char *secondary_effect;
    const char *final_effect;
    const char *detection;
    int64_t detection_us; /* from its first making a difference to the first alarm, or NEVER */
    const char *reaction;
    FaultOutcome outcome;
    uint32_t criticality;  /* 1 to 5; NO_INDEX if not activated or inconclusive */
    const char *hazards;   /* the invariants or assertions broken in any case, joined by ", " */
    const char *overrun;   /* a stop signal passed in any case because it went to stop too late */
    const char *follow_up; /* "accept", "redesign", or "investigate" if runs cannot decide */
    const char *reason;
    const char *safe_state_exit; /* how it led out of the safe state, if it did */
    uint32_t cases;              /* how many were run */
    uint32_t worst_case;         /* its number, or NO_INDEX */
    const char *scenario;        /* the worst case, as a file's text */
} CampaignRow;

/* What an FMEA's row rests on. */
typedef struct {
    uint32_t row;
    const char *text; /* what was searched, and what was not */
    bool cut_short;   /* by a limit, and with no hazard found */
    uint32_t runs;    /* of the search, besides the cases; so are the states */
    uint64_t states;
    uint32_t alarm_cases;
    uint32_t inconclusive_cases; /* those in the safe state too */
    uint32_t unseen_cases;       /* in which no device saw the fault, for want of wiring */
} CampaignCoverage;

/* One run with a row's faults. */
typedef struct {
    uint32_t row;
    uint32_t number;    /* within the row, from 1 */
    const char *moment; /* in words */
    int64_t onset_us;
    int64_t for_us;          /* or NEVER */
    int64_t second_onset_us; /* of a pair's second fault, or NEVER */
    FaultOutcome outcome;
    uint32_t criticality;
    const char *hazards;
    bool overrun;
    int64_t detection_us;
    uint64_t digest; /* of the railway's events */
} CampaignCase;

/* It must not move once it is created or opened. */
typedef struct {
    Sql sql; /* after a failure every call does nothing, and `sql.error` says why */
    Chain chain;
    Signer signer;
    uint32_t revision; /* of the model that makes or made it */
    HashText seal;     /* once it is finished */
    StoreClaim claim;
    bool restarted; /* it took the place of an unfinished one */
} Campaign;

/* Creates the file with its heading, whole or not at all, and leaves a transaction open. With
 * `path` NULL it is kept in memory only. The one thing that it replaces is what a writer with the
 * same heading left unfinished and unsealed, if nobody has that open and it holds nothing from a
 * bench.
 */
bool campaign_create(Campaign *self, const char *path, const CampaignHeading *heading,
                     Diagnostic *diagnostic);

/* Whether the file is a campaign on a bench, which is resumed and never started again. */
bool campaign_is_on_bench(const char *path);

/* The same for one that is open. */
bool campaign_has_bench(Sql *sql);

/* Opens an existing file to read, refusing any that is no campaign's or is of another version. */
bool campaign_open(Campaign *self, const char *path, Diagnostic *diagnostic);

/* Refuses an open file that is not as its chain says, or has a result without a seal. */
bool campaign_check(Campaign *self, const char *path, Diagnostic *diagnostic);

/* Opens and checks an unfinished file of the latest revision, to go on with it. A transaction is
 * then open. */
bool campaign_resume(Campaign *self, const char *path, const Signer *signer,
                     Diagnostic *diagnostic);

/* Roles are "scenario", "bench", "io_list" and "model". */
void campaign_add_source(Campaign *self, const char *role, const char *path, const char *text);

/* An option that bears on the result. */
void campaign_add_setting(Campaign *self, const char *name, const char *value);

/* A failure mode of a component: whether the campaign has it, and why or why not. */
void campaign_add_inventory(Campaign *self, const char *component, const char *mode, bool included,
                            const char *reason);

/* Something that the reader of the results must know. */
void campaign_add_remark(Campaign *self, const char *text);

void campaign_add_case(Campaign *self, const CampaignCase *item);
void campaign_add_row(Campaign *self, const CampaignRow *row);

/* Only an FMEA of a railway has the table `coverage`, and none of revision 1. */
void campaign_create_coverage(Campaign *self);
void campaign_add_coverage(Campaign *self, const CampaignCoverage *item);
bool campaign_has_coverage(Sql *sql);

/* For a reader: gives evidence that lacks it an empty one, outside the file. */
void campaign_supply_coverage(Sql *sql);

/* In how many of an estimate's trials something happened. `id` is the same in every shard. */
void campaign_add_tally(Campaign *self, uint32_t id, const char *name, uint64_t count);

/* Takes all that was added through to the disk, with its links in the chain, and opens the next
 * transaction. It reads the whole file, so it is not for every row of a quick campaign. */
bool campaign_commit(Campaign *self);

/* Commits, with the verdict and the seal. `complete` is false if rows or trials are still to come.
 */
bool campaign_finish(Campaign *self, Verdict verdict, bool complete);

/* Reads the rows in order, one for each call; false after the last. The text lasts until the next
 * call. */
bool campaign_next_row(Campaign *self, CampaignRow *row);

/* What one row rests on. The text lasts until the next call, and is NULL if the evidence has none.
 * The table must be there; see campaign_supply_coverage. */
CampaignCoverage campaign_row_coverage(Campaign *self, uint32_t row);

/* Drops what was not committed. Safe on a zeroed campaign. */
void campaign_close(Campaign *self);
