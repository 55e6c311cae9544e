#include "sim/evidence/campaign.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "sim/evidence/evidence.h"

const char *const OUTCOME_NAMES[] = {"not_activated", "no_effect", "degraded", "safe_state",
                                     "inconclusive",  "hazard",    NULL};

// clang-format off
#define COVERAGE_TABLE "TABLE coverage (row INTEGER PRIMARY KEY, text TEXT NOT NULL," \
  " cut_short INTEGER NOT NULL, runs INTEGER NOT NULL, states INTEGER NOT NULL," \
  " alarm_cases INTEGER NOT NULL, inconclusive_cases INTEGER NOT NULL, unseen_cases INTEGER NOT NULL)"

static const char *const STATEMENTS[] = {
  /* What was asked */
  "CREATE TABLE campaign (kind TEXT NOT NULL, name TEXT NOT NULL, version TEXT NOT NULL,"
  " seed INTEGER NOT NULL, shard INTEGER, shards INTEGER, planned INTEGER NOT NULL,"
  " started_utc TEXT NOT NULL, ended_utc TEXT, status TEXT NOT NULL, verdict TEXT NOT NULL,"
  " revision INTEGER NOT NULL)",
  "CREATE TABLE sources (id INTEGER PRIMARY KEY, role TEXT NOT NULL, path TEXT, text TEXT NOT NULL)",
  "CREATE TABLE settings (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, value TEXT NOT NULL)",
  "CREATE TABLE inventory (id INTEGER PRIMARY KEY, component TEXT NOT NULL, mode TEXT NOT NULL,"
  " included INTEGER NOT NULL, reason TEXT NOT NULL)",
  "CREATE TABLE remarks (id INTEGER PRIMARY KEY, text TEXT NOT NULL)",

  /* What came of it */
  "CREATE TABLE cases (id INTEGER PRIMARY KEY, row INTEGER NOT NULL, number INTEGER NOT NULL,"
  " moment TEXT NOT NULL, onset_us INTEGER, for_us INTEGER, second_onset_us INTEGER,"
  " outcome TEXT NOT NULL, criticality INTEGER, hazards TEXT, overrun INTEGER NOT NULL,"
  " detection_us INTEGER, digest TEXT NOT NULL)",
  "CREATE TABLE rows (id INTEGER PRIMARY KEY, fault TEXT NOT NULL, sheet TEXT NOT NULL,"
  " component TEXT NOT NULL, mode TEXT NOT NULL, cause TEXT, local_effect TEXT,"
  " secondary_effect TEXT, final_effect TEXT, detection TEXT, detection_us INTEGER, reaction TEXT,"
  " outcome TEXT NOT NULL, criticality INTEGER, hazards TEXT, overrun TEXT,"
  " follow_up TEXT NOT NULL, reason TEXT, safe_state_exit TEXT, cases INTEGER NOT NULL,"
  " worst_case INTEGER, scenario TEXT)",

  /* An estimate's sums over its trials */
  "CREATE TABLE tallies (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, count INTEGER NOT NULL)",
};
// clang-format on

static void write_schema(Sql *sql) {
    char *marks = sqlite3_mprintf("PRAGMA application_id = %d; PRAGMA user_version = %d",
                                  CAMPAIGN_APPLICATION_ID, CAMPAIGN_VERSION);
    sql_script(sql, marks);
    sqlite3_free(marks);
    for (size_t i = 0; i < COUNT_OF(STATEMENTS); i++) {
        sql_script(sql, STATEMENTS[i]);
    }
}

/* In write-ahead mode a killed writer leaves a file that can be read without repair. */
static bool begin(Campaign *self, const char *path) {
    return (path != NULL ? sql_open(&self->sql, path, true) : sql_open_blank(&self->sql)) &&
           sql_script(&self->sql,
                      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; BEGIN IMMEDIATE");
}

bool campaign_has_bench(Sql *sql) {
    return sql_number(sql, "SELECT count(*) FROM sources WHERE role = 'bench'") > 0;
}

bool campaign_is_on_bench(const char *path) {
    Campaign campaign;
    Diagnostic ignored;
    const bool on_bench =
        campaign_open(&campaign, path, &ignored) && campaign_has_bench(&campaign.sql);
    campaign_close(&campaign);
    return on_bench;
}

static const char EXISTS[] = "exists already, and evidence is never overwritten";
static const char IN_USE[] =
    "is unfinished, and another program has it open or is still writing it";

/* Why the file must stay, or NULL if starting again loses nothing that would not come again. */
static const char *reason_to_keep(const char *path, const CampaignHeading *heading) {
    Store store;
    Diagnostic ignored;
    Sql *sql = &store.sql;
    const char *reason = NULL;
    if (!store_open(&store, path, &ignored)) {
        reason = store.is_blank ? NULL : EXISTS;
    } else if (store.kind != STORE_CAMPAIGN || store_has_ended(&store) ||
               !sql_number(sql, "SELECT count(*) = count(covers) FROM chain")) {
        reason = EXISTS;
    } else if (campaign_has_bench(sql) ||
               !sql_number(sql,
                           "SELECT kind = %Q AND name = %Q AND seed = %lld AND planned = %lld AND"
                           " ifnull(shard, 0) = %u AND ifnull(shards, 0) = %u FROM campaign",
                           heading->kind, heading->name, (long long)heading->seed,
                           (long long)heading->planned, heading->shard, heading->shards)) {
        reason = "holds what another command left unfinished, and evidence is never overwritten";
    }
    store_close(&store);
    return reason;
}

/* Returns NULL, or why it was not. */
static const char *discard_unfinished(const char *path, const CampaignHeading *heading) {
    StoreClaim claim = {0};
    const int error = store_claim(&claim, path);
    if (error != 0) {
        return error == EAGAIN ? IN_USE : EXISTS;
    }
    const char *reason = reason_to_keep(path, heading);
    if (reason == NULL && store_discard(&claim, path) != 0) {
        reason = IN_USE;
    }
    store_release(&claim);
    return reason;
}

static bool cannot_write(const Campaign *self, const char *path, Diagnostic *diagnostic) {
    return diagnostic_fail_write(diagnostic, self->sql.cause, (Place){.file = path},
                                 "cannot write the evidence: %s", self->sql.error);
}

/* Puts the draft in memory on the disk, and goes on with the file. */
static bool publish(Campaign *self, const char *path, const CampaignHeading *heading,
                    Diagnostic *diagnostic) {
    chain_restate_all(&self->chain);
    sql_script(&self->sql, "COMMIT");
    int error = store_publish(&self->sql, path, &self->claim);
    const char *obstacle = error == EEXIST ? discard_unfinished(path, heading) : IN_USE;
    if (obstacle == NULL) {
        self->restarted = true;
        work_host_say(heading->host, "%s was left unfinished, and is started again", path);
        error = store_publish(&self->sql, path, &self->claim);
        obstacle = IN_USE;
    }
    sql_close(&self->sql);
    if (error != 0) {
        return diagnostic_fail_write(diagnostic, error, (Place){.file = path},
                                     "%s; give --out another name",
                                     error == EEXIST ? obstacle : strerror(error));
    }
    if (begin(self, path)) {
        return true;
    }
    cannot_write(self, path, diagnostic);
    sql_close(&self->sql);
    store_discard(&self->claim, path);
    return false;
}

bool campaign_create(Campaign *self, const char *path, const CampaignHeading *heading,
                     Diagnostic *diagnostic) {
    *self = (Campaign){.revision = heading->revision != 0 ? heading->revision : REVISION_LATEST};
    if (heading->signer != NULL) {
        self->signer = *heading->signer;
    } else if (!signer_load(&self->signer, NULL, NULL, diagnostic)) {
        return false;
    }
    begin(self, NULL);
    write_schema(&self->sql);
    chain_open(&self->chain, &self->sql, &self->signer);
    sql_run(&self->sql,
            "INSERT INTO campaign VALUES (?, ?, ?, ?, nullif(?, 0), nullif(?, 0), ?,"
            " strftime('%Y-%m-%dT%H:%M:%fZ'), NULL, 'interrupted', 'inconclusive', ?)",
            "sssUuuUu", heading->kind, heading->name, heading->version, heading->seed,
            heading->shard, heading->shards, heading->planned, self->revision);
    return path == NULL || publish(self, path, heading, diagnostic);
}

bool campaign_open(Campaign *self, const char *path, Diagnostic *diagnostic) {
    Store store;
    const bool opened =
        store_open(&store, path, diagnostic) && store_expect(&store, STORE_CAMPAIGN, diagnostic);
    *self = (Campaign){.sql = store.sql, .revision = store.revision};
    if (!opened) {
        campaign_close(self);
    }
    return opened;
}

bool campaign_check(Campaign *self, const char *path, Diagnostic *diagnostic) {
    Flaws flaws = {0};
    const ChainState state = chain_check(&self->sql, &flaws);
    if (!state.sealed && sql_number(&self->sql, "SELECT ended_utc IS NOT NULL FROM campaign")) {
        flaws_add(&flaws, "it has a result, and its seal was removed");
    }
    return flaws.count == 0 || diagnostic_fail(diagnostic, (Place){.file = path},
                                               "does not verify: %s", flaws.texts[0]);
}

bool campaign_resume(Campaign *self, const char *path, const Signer *signer,
                     Diagnostic *diagnostic) {
    *self = (Campaign){.signer = *signer, .revision = REVISION_LATEST};
    if (store_claim(&self->claim, path) == EAGAIN) {
        return diagnostic_fail(diagnostic, (Place){.file = path}, "%s", IN_USE);
    }
    if (!begin(self, path)) {
        return cannot_write(self, path, diagnostic);
    }
    if (!campaign_check(self, path, diagnostic)) {
        return false;
    }
    chain_open(&self->chain, &self->sql, &self->signer);
    sql_script(&self->sql, "UPDATE campaign SET ended_utc = NULL");
    return true;
}

void campaign_add_source(Campaign *self, const char *role, const char *path, const char *text) {
    sql_run(&self->sql, "INSERT INTO sources VALUES (NULL, ?, ?, ?)", "sss", role, path, text);
}

void campaign_add_setting(Campaign *self, const char *name, const char *value) {
    sql_run(&self->sql, "INSERT INTO settings VALUES (NULL, ?, ?)", "ss", name, value);
}

void campaign_add_inventory(Campaign *self, const char *component, const char *mode, bool included,
                            const char *reason) {
    sql_run(&self->sql, "INSERT INTO inventory VALUES (NULL, ?, ?, ?, ?)", "ssus", component, mode,
            (uint32_t)included, reason);
}

void campaign_add_remark(Campaign *self, const char *text) {
    sql_run(&self->sql, "INSERT INTO remarks VALUES (NULL, ?)", "s", text);
}

void campaign_add_case(Campaign *self, const CampaignCase *item) {
    sql_run(&self->sql, "INSERT INTO cases VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            "uusiiisusuis", item->row, item->number, item->moment, item->onset_us, item->for_us,
            item->second_onset_us, OUTCOME_NAMES[item->outcome], item->criticality, item->hazards,
            (uint32_t)item->overrun, item->detection_us, evidence_digest(item->digest).text);
}

void campaign_add_row(Campaign *self, const CampaignRow *row) {
    sql_run(&self->sql, "INSERT INTO rows VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)",
            "usssssssssissusssssuus", row->id, row->fault, row->sheet, row->component, row->mode,
            row->cause, row->local_effect, row->secondary_effect, row->final_effect, row->detection,
            row->detection_us, row->reaction, OUTCOME_NAMES[row->outcome], row->criticality,
            row->hazards, row->overrun, row->follow_up, row->reason, row->safe_state_exit,
            row->cases, row->worst_case, row->scenario);
}

void campaign_create_coverage(Campaign *self) {
    sql_script(&self->sql, "CREATE " COVERAGE_TABLE);
}

void campaign_add_coverage(Campaign *self, const CampaignCoverage *item) {
    sql_run(&self->sql, "INSERT INTO coverage VALUES (?, ?, ?, ?, ?, ?, ?, ?)", "usuuUuuu",
            item->row, item->text, (uint32_t)item->cut_short, item->runs, item->states,
            item->alarm_cases, item->inconclusive_cases, item->unseen_cases);
}

bool campaign_has_coverage(Sql *sql) {
    return sql_number(sql, "SELECT count(*) FROM pragma_table_info('coverage')") > 0;
}

void campaign_supply_coverage(Sql *sql) {
    if (!campaign_has_coverage(sql)) {
        sql_script(sql, "CREATE TEMP " COVERAGE_TABLE);
    }
}

void campaign_add_tally(Campaign *self, uint32_t id, const char *name, uint64_t count) {
    sql_run(&self->sql, "INSERT INTO tallies VALUES (?, ?, ?)", "usU", id, name, count);
}

bool campaign_commit(Campaign *self) {
    chain_restate_all(&self->chain);
    return sql_script(&self->sql, "COMMIT; BEGIN IMMEDIATE");
}

bool campaign_finish(Campaign *self, Verdict verdict, bool complete) {
    sql_run(&self->sql,
            "UPDATE campaign SET ended_utc = strftime('%Y-%m-%dT%H:%M:%fZ'), status = ?,"
            " verdict = ?",
            "ss", complete ? "finished" : "interrupted", VERDICT_NAMES[verdict]);
    chain_restate_all(&self->chain);
    const HashText seal = chain_seal(&self->chain, &self->signer);
    if (!sql_script(&self->sql, "COMMIT")) {
        return false;
    }
    self->seal = seal;
    store_fold(&self->sql);
    return true;
}

static const char *text_at(sqlite3_stmt *statement, int column) {
    return (const char *)sqlite3_column_text(statement, column);
}

FaultOutcome outcome_named(const char *name) {
    for (FaultOutcome outcome = 0; outcome < OUTCOME_COUNT; outcome++) {
        if (name != NULL && strcmp(name, OUTCOME_NAMES[outcome]) == 0) {
            return outcome;
        }
    }
    return OUTCOME_INCONCLUSIVE;
}

bool campaign_next_row(Campaign *self, CampaignRow *row) {
    sqlite3_stmt *next = sql_statement(&self->sql, "SELECT * FROM rows ORDER BY id");
    if (!sql_step(&self->sql, next)) {
        return false;
    }
    *row = (CampaignRow){.id = (uint32_t)sql_number_at(next, 0, 0),
                         .fault = text_at(next, 1),
                         .sheet = text_at(next, 2),
                         .component = text_at(next, 3),
                         .mode = text_at(next, 4),
                         .cause = text_at(next, 5),
                         .local_effect = text_at(next, 6),
                         .secondary_effect = text_at(next, 7),
                         .final_effect = text_at(next, 8),
                         .detection = text_at(next, 9),
                         .detection_us = sql_number_at(next, 10, NEVER),
                         .reaction = text_at(next, 11),
                         .outcome = outcome_named(text_at(next, 12)),
                         .criticality = (uint32_t)sql_number_at(next, 13, NO_INDEX),
                         .hazards = text_at(next, 14),
                         .overrun = text_at(next, 15),
                         .follow_up = text_at(next, 16),
                         .reason = text_at(next, 17),
                         .safe_state_exit = text_at(next, 18),
                         .cases = (uint32_t)sql_number_at(next, 19, 0),
                         .worst_case = (uint32_t)sql_number_at(next, 20, NO_INDEX),
                         .scenario = text_at(next, 21)};
    return true;
}

CampaignCoverage campaign_row_coverage(Campaign *self, uint32_t row) {
    Sql *sql = &self->sql;
    sqlite3_stmt *next = sql_statement(sql, "SELECT * FROM coverage WHERE row = ?");
    if (next == NULL) {
        return (CampaignCoverage){0};
    }
    sqlite3_reset(next);
    sqlite3_bind_int64(next, 1, row);
    if (!sql_step(sql, next)) {
        return (CampaignCoverage){0};
    }
    return (CampaignCoverage){row,
                              sql_text_at(next, 1),
                              sql_number_at(next, 2, 0) != 0,
                              (uint32_t)sql_number_at(next, 3, 0),
                              (uint64_t)sql_number_at(next, 4, 0),
                              (uint32_t)sql_number_at(next, 5, 0),
                              (uint32_t)sql_number_at(next, 6, 0),
                              (uint32_t)sql_number_at(next, 7, 0)};
}

void campaign_close(Campaign *self) {
    sql_close(&self->sql);
    store_release(&self->claim);
}
