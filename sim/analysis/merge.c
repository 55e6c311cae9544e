#include "sim/analysis/merge.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/shard.h"
#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/evidence/bench_cases.h"
#include "sim/evidence/bench_runs.h"

/* What all shards of a campaign have in common. */
static const struct {
    const char *name;
    const char *query;
} SHARED_FACTS[] = {
    {"kind of campaign", "SELECT kind FROM campaign"},
    {"version of railhil", "SELECT version FROM campaign"},
    {"scenario", "SELECT text FROM sources WHERE role = 'scenario'"},
    {"bench file or I/O list", "SELECT text FROM sources WHERE role != 'scenario' ORDER BY id"},
    {"seed", "SELECT seed FROM campaign"},
    {"number of shards", "SELECT shards FROM campaign"},
    {"set of options", "SELECT name, value FROM settings WHERE name != 'cases' ORDER BY id"},
    {"number of rows or trials", "SELECT planned FROM campaign"},
};

typedef struct {
    const char *path;
    HashText seal;
} ShardFile;

typedef struct {
    const char *first_path;
    HashText shared_facts[COUNT_OF(SHARED_FACTS)];
    ShardFile *files; /* by number, from 0 */
    uint32_t count;
    uint32_t revision;
    Verdict verdict;
} ShardSet;

static bool check_shared_facts(ShardSet *self, Sql *sql, const char *path, Diagnostic *diagnostic) {
    for (size_t i = 0; i < COUNT_OF(SHARED_FACTS); i++) {
        HashText hash;
        sqlite3_stmt *rows = sql_prepare(sql, "%s", SHARED_FACTS[i].query);
        chain_hash_rows(sql, rows, INT64_MAX, &hash);
        sqlite3_finalize(rows);
        if (self->first_path == NULL) {
            self->shared_facts[i] = hash;
        } else if (strcmp(hash.text, self->shared_facts[i].text) != 0) {
            return diagnostic_fail(diagnostic, (Place){.file = path},
                                   "has another %s than %s, so they are not of one campaign",
                                   SHARED_FACTS[i].name, self->first_path);
        }
    }
    return true;
}

static bool add_to_set(ShardSet *self, Campaign *shard, const char *path, Diagnostic *diagnostic) {
    Sql *sql = &shard->sql;
    const Place place = {.file = path};
    const int64_t number = sql_number(sql, "SELECT shard FROM campaign");
    const int64_t count = sql_number(sql, "SELECT shards FROM campaign");
    if (number < 1 || number > count || count > MAX_SHARDS) {
        return diagnostic_fail(diagnostic, place, "is no shard: it was made without --shard");
    }
    if (self->first_path != NULL && shard->revision != self->revision) {
        return diagnostic_fail(diagnostic, place,
                               "was made under revision %u of the model, and %s under revision "
                               "%u, so they are not of one campaign",
                               shard->revision, self->first_path, self->revision);
    }
    if (!check_shared_facts(self, sql, path, diagnostic)) {
        return false;
    }
    if (self->first_path == NULL) {
        self->first_path = path;
        self->count = (uint32_t)count;
        self->revision = shard->revision;
        self->files = memory_array(self->count, sizeof *self->files);
    }
    ShardFile *file = &self->files[number - 1];
    if (file->path != NULL) {
        return diagnostic_fail(diagnostic, place,
                               "is shard %" PRId64 "/%" PRId64 ", and so is %s; give each once",
                               number, count, file->path);
    }
    if (!sql_number(sql, "SELECT status = 'finished' FROM campaign")) {
        return diagnostic_fail(diagnostic, place,
                               "shard %" PRId64 "/%" PRId64 " is not finished; run it again",
                               number, count);
    }
    file->path = path;
    sql_words(sql, file->seal.text, sizeof file->seal.text,
              "SELECT digest FROM chain ORDER BY id DESC LIMIT 1");
    if (self->verdict != VERDICT_FAIL &&
        !sql_number(sql, "SELECT verdict = 'pass' FROM campaign")) {
        self->verdict = sql_number(sql, "SELECT verdict = 'fail' FROM campaign")
                            ? VERDICT_FAIL
                            : VERDICT_INCONCLUSIVE;
    }
    return true;
}

static bool check_all_there(const ShardSet *self, Diagnostic *diagnostic) {
    char list[400];
    Phrase phrase = phrase_in(list, sizeof list);
    uint32_t missing = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        if (self->files[i].path == NULL && ++missing <= 20) {
            phrase_add(&phrase, "%s%u", missing > 1 ? ", " : "", i + 1);
        }
    }
    return missing == 0 ||
           diagnostic_fail(diagnostic, (Place){.file = self->first_path},
                           "is one of %u shards, of which %u %s missing: %s%s", self->count,
                           missing, missing > 1 ? "are" : "is", list, missing > 20 ? ", ..." : "");
}

/* Binds each row that `query` gives in the shard to `insert` in the whole. */
static void copy_rows(Sql *whole, Sql *shard, const char *query, const char *insert) {
    sqlite3_stmt *from = sql_prepare(shard, "%s", query);
    sqlite3_stmt *to = sql_statement(whole, insert);
    while (to != NULL && sql_step(shard, from)) {
        for (int column = 0; column < sqlite3_column_count(from); column++) {
            sqlite3_bind_value(to, column + 1, sqlite3_column_value(from, column));
        }
        sql_step(whole, to);
    }
    sqlite3_finalize(from);
}

static bool begin_whole(Campaign *whole, const char *path, Campaign *first, const Signer *signer,
                        const WorkHost *host, Diagnostic *diagnostic) {
    Sql *shard = &first->sql;
    sqlite3_stmt *row =
        sql_prepare(shard, "SELECT kind, name, version, seed, planned FROM campaign");
    const bool created =
        sql_step(shard, row) &&
        campaign_create(whole, path,
                        &(CampaignHeading){.kind = sql_text_at(row, 0),
                                           .name = sql_text_at(row, 1),
                                           .version = sql_text_at(row, 2),
                                           .seed = (uint64_t)sqlite3_column_int64(row, 3),
                                           .planned = (uint64_t)sqlite3_column_int64(row, 4),
                                           .signer = signer,
                                           .host = host,
                                           .revision = first->revision},
                        diagnostic);
    sqlite3_finalize(row);
    if (created) {
        Sql *sql = &whole->sql;
        if (campaign_has_coverage(shard)) {
            campaign_create_coverage(whole);
        }
        copy_rows(sql, shard, "SELECT * FROM sources", "INSERT INTO sources VALUES (?, ?, ?, ?)");
        copy_rows(sql, shard, "SELECT * FROM settings WHERE name != 'cases'",
                  "INSERT INTO settings VALUES (?, ?, ?)");
        copy_rows(sql, shard, "SELECT * FROM inventory",
                  "INSERT INTO inventory VALUES (?,?,?,?,?)");
        sql_script(sql, "CREATE TABLE shards (id INTEGER PRIMARY KEY, path TEXT NOT NULL,"
                        " seal TEXT NOT NULL);"
                        "CREATE TEMP TABLE unsorted AS SELECT * FROM cases");
    }
    return created;
}

static void add_bench_cases(Sql *whole, Sql *shard) {
    bench_cases_create(whole);
    copy_rows(whole, shard, "SELECT * FROM bench_rows",
              "INSERT INTO bench_rows VALUES (?,?,?,?,?,?,?,?,?)");
    copy_rows(whole, shard, "SELECT * FROM bench_cases ORDER BY id",
              "INSERT INTO bench_cases VALUES (NULL,?2,?3,?4,?5,?6,?7,?8)");
    copy_rows(whole, shard, "SELECT * FROM case_breaches ORDER BY id",
              "INSERT INTO case_breaches VALUES (NULL,?2,?3,?4,?5,?6,?7,?8,?9)");
}

static void add_shard(Sql *whole, Sql *shard, uint32_t number, const ShardFile *file) {
    sql_run(whole, "INSERT INTO shards VALUES (?, ?, ?)", "uss", number, file->path,
            file->seal.text);
    copy_rows(whole, shard, "SELECT text FROM remarks ORDER BY id",
              "INSERT INTO remarks SELECT NULL, ?1 WHERE ?1 NOT IN (SELECT text FROM remarks)");
    copy_rows(whole, shard, "SELECT * FROM rows",
              "INSERT INTO rows VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)");
    if (campaign_has_coverage(shard)) {
        copy_rows(whole, shard, "SELECT * FROM coverage",
                  "INSERT INTO coverage VALUES (?,?,?,?,?,?,?,?)");
    }
    copy_rows(whole, shard, "SELECT * FROM cases",
              "INSERT INTO unsorted VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)");
    if (bench_runs_are_listed(shard)) {
        sql_script(whole, BENCH_RUNS_TABLE);
        copy_rows(whole, shard, "SELECT name, file, seal FROM runs ORDER BY id",
                  "INSERT INTO runs VALUES (NULL, ?, ?, ?)");
    }
    if (bench_cases_are_listed(shard)) {
        add_bench_cases(whole, shard);
    }
    copy_rows(whole, shard, "SELECT * FROM tallies",
              "INSERT INTO tallies VALUES (?, ?, ?)"
              " ON CONFLICT DO UPDATE SET count = count + excluded.count");
}

static bool join(const ShardSet *self, Campaign *whole, const char *path, const Signer *signer,
                 const WorkHost *host, Diagnostic *diagnostic) {
    bool good = true;
    bool begun = false;
    for (uint32_t i = 0; i < self->count && good; i++) {
        const char *source = self->files[i].path;
        Campaign shard;
        good = campaign_open(&shard, source, diagnostic) &&
               (begun || begin_whole(whole, path, &shard, signer, host, diagnostic));
        if (good) {
            begun = true;
            add_shard(&whole->sql, &shard.sql, i + 1, &self->files[i]);
            good = sql_ok(&shard.sql) || diagnostic_fail(diagnostic, (Place){.file = source},
                                                         "cannot be read: %s", shard.sql.error);
        }
        campaign_close(&shard);
    }
    if (good) {
        sql_script(&whole->sql, "UPDATE unsorted SET id = NULL;"
                                "INSERT INTO cases SELECT * FROM unsorted ORDER BY row, number;"
                                "DROP TABLE unsorted");
        campaign_finish(whole, self->verdict, true);
    } else if (begun) {
        store_remove(path);
        campaign_close(whole);
    }
    return good;
}

bool merge_shards(Campaign *whole, const char *path, const char *const *shards, uint32_t count,
                  const Signer *signer, const WorkHost *host, Diagnostic *diagnostic) {
    ShardSet shard_set = {0};
    bool good = true;
    for (uint32_t i = 0; i < count && good; i++) {
        Campaign shard;
        good = campaign_open(&shard, shards[i], diagnostic) &&
               campaign_check(&shard, shards[i], diagnostic) &&
               add_to_set(&shard_set, &shard, shards[i], diagnostic);
        campaign_close(&shard);
    }
    good = good && check_all_there(&shard_set, diagnostic) &&
           join(&shard_set, whole, path, signer, host, diagnostic);
    free(shard_set.files);
    return good;
}
