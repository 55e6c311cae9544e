#include "sim/evidence/bench_runs.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/memory.h"
#include "sim/evidence/bench_cases.h"
#include "sim/evidence/verification.h"

/* From the best to the worst that a search can come to. */
typedef enum { RUN_IN_ORDER, RUN_ALTERED, RUN_FOREIGN, RUN_MISSING, RUN_STATE_COUNT } RunState;

/* A campaign that lists no seals knows only a run's name, and the digest of a case's. */
typedef struct {
    const char *file; /* without ".sqlite" unless there is a seal */
    const char *seal; /* or empty; so is the next */
    const char *digest;
} WantedRun;

typedef struct {
    char **folders; /* that exist */
    uint32_t folder_count;
    int64_t counts[RUN_STATE_COUNT];
    char first[RUN_STATE_COUNT][2 * NAME_SIZE]; /* of the files in each state */
} RunSearch;

bool bench_runs_are_listed(Sql *sql) {
    return sql_has_table(sql, "runs");
}

void bench_runs_add(Campaign *campaign, const char *name, const Evidence *run) {
    if (run->seal.text[0] != '\0') {
        sql_script(&campaign->sql, BENCH_RUNS_TABLE);
        sql_run(&campaign->sql, "INSERT INTO runs VALUES (NULL, ?, ?, ?)", "sss", name,
                basename(run->path), run->seal.text);
    }
}

/* The first `length` bytes of `start`, and then a campaign's path. */
static void add_folder(RunSearch *self, const char *start, int length, const char *path) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s%s" BENCH_RUNS_SUFFIX, length, start, path);
    if (access(folder, F_OK) == 0) {
        self->folders = memory_grow(self->folders, self->folder_count, sizeof *self->folders);
        self->folders[self->folder_count++] = memory_text(folder);
    }
}

/* A merged campaign's runs stay with its shards, whose paths are as they were given. */
static void find_folders(RunSearch *self, Store *store) {
    char target[PATH_MAX];
    add_folder(self, "", 0, store->path);
    if (self->folder_count == 0 && realpath(store->path, target) != NULL) {
        add_folder(self, "", 0, target);
    }
    if (!sql_has_table(&store->sql, "shards")) {
        return;
    }
    const int beside = (int)(basename(store->path) - store->path);
    sqlite3_stmt *shards = sql_prepare(&store->sql, "SELECT path FROM shards ORDER BY id");
    while (sql_step(&store->sql, shards)) {
        const char *path = sql_text_at(shards, 0);
        add_folder(self, "", 0, path);
        add_folder(self, store->path, beside, path);
        add_folder(self, store->path, beside, basename(path));
    }
    sqlite3_finalize(shards);
}

static RunState state_of(const char *path, const WantedRun *wanted) {
    if (access(path, F_OK) != 0) {
        return RUN_MISSING;
    }
    Store store;
    Diagnostic ignored;
    Flaws flaws = {0};
    RunState state = RUN_ALTERED;
    if (store_open(&store, path, &ignored)) {
        const ChainState chain = chain_check(&store.sql, &flaws);
        const bool is_own =
            chain.sealed && store.kind == STORE_RUN &&
            (wanted->seal[0] == '\0' || !strcmp(wanted->seal, chain.head.text)) &&
            sql_number(&store.sql, "SELECT %Q IN ('', digest) FROM run", wanted->digest);
        if (chain.intact) {
            state = is_own ? RUN_IN_ORDER : RUN_FOREIGN;
        }
    }
    store_close(&store);
    return state;
}

/* Without a seal, it may be any of the attempts. */
static RunState look_in(const char *folder, const WantedRun *wanted) {
    const bool is_listed = wanted->seal[0] != '\0';
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s%s", folder, basename(wanted->file),
             is_listed ? "" : ".sqlite");
    RunState best = state_of(path, wanted);
    for (uint32_t attempt = 2; !is_listed && best != RUN_IN_ORDER; attempt++) {
        snprintf(path, sizeof path, "%s/%s-attempt-%u.sqlite", folder, wanted->file, attempt);
        const RunState state = state_of(path, wanted);
        if (state == RUN_MISSING) {
            break;
        }
        best = state < best ? state : best;
    }
    return best;
}

static void look_for_each(RunSearch *self, Sql *sql, const char *query) {
    sqlite3_stmt *rows = sql_prepare(sql, "%s", query);
    while (sql_step(sql, rows)) {
        const WantedRun wanted = {sql_text_at(rows, 0), sql_text_at(rows, 1), sql_text_at(rows, 2)};
        RunState best = RUN_MISSING;
        for (uint32_t i = 0; i < self->folder_count && best != RUN_IN_ORDER; i++) {
            const RunState state = look_in(self->folders[i], &wanted);
            best = state < best ? state : best;
        }
        if (self->counts[best]++ == 0) {
            snprintf(self->first[best], sizeof self->first[best], "%s%s", wanted.file,
                     wanted.seal[0] != '\0' ? "" : ".sqlite");
        }
    }
    sqlite3_finalize(rows);
}

/* An inconclusive case may be one whose evidence could not be written. A campaign with a list has
 * cases that are not on it if it was begun without one, or if there was no point in running them.
 */
#define CASE_NAMES                                                                                 \
    "SELECT printf('row-%d-case-%d', row, number) AS name, '', digest FROM cases"                  \
    " WHERE outcome != 'inconclusive'"

static const char LISTED[] = "SELECT file, seal, '' FROM runs ORDER BY id";
static const char NOT_LISTED[] =
    CASE_NAMES " AND outcome != 'not_activated' AND name NOT IN (SELECT name FROM runs)";
/* A case that was inferred needs the run that it was inferred from. */
static const char NOT_LISTED_OF_BASES[] =
    "SELECT DISTINCT coalesce(run, printf('row-%d-case-%d', row, number)) AS name, '', ''"
    " FROM cases LEFT JOIN bench_cases USING (row, number) WHERE outcome != 'inconclusive' AND"
    " (outcome != 'not_activated' OR run NOT NULL) AND name NOT IN (SELECT name FROM runs)";
static const char WITHOUT_A_LIST[] =
    "SELECT 'baseline', '', '' WHERE EXISTS (SELECT * FROM cases) UNION ALL " CASE_NAMES;

static void add_flaws(const RunSearch *self, Store *store, Flaws *flaws) {
    static const char *const TROUBLES[RUN_STATE_COUNT] = {[RUN_ALTERED] = "were altered or damaged",
                                                          [RUN_FOREIGN] =
                                                              "were replaced by other evidence",
                                                          [RUN_MISSING] = "are missing"};
    int64_t total = 0;
    for (RunState state = 0; state < RUN_STATE_COUNT; state++) {
        total += self->counts[state];
    }
    const char *place = sql_has_table(&store->sql, "shards") ? "SHARD" : store->path;
    for (RunState state = RUN_ALTERED; state < RUN_STATE_COUNT; state++) {
        if (self->counts[state] > 0) {
            flaws_add(flaws,
                      "its runs %s: %" PRId64 " of %" PRId64 ", the first %s, in the folder %s%s%s",
                      TROUBLES[state], self->counts[state], total, self->first[state], place,
                      BENCH_RUNS_SUFFIX, self->folder_count == 0 ? ", which is not there" : "");
        }
    }
}

static bool run_shows_breach(const char *path, const char *seal, const char *message) {
    if (state_of(path, &(WantedRun){"", seal, ""}) != RUN_IN_ORDER) {
        return false;
    }
    Store store;
    Diagnostic ignored;
    Flaws flaws = {0};
    const bool shows =
        store_open(&store, path, &ignored) && rerun_run(&store, &flaws).same &&
        sql_number(&store.sql, "SELECT count(*) FROM breaches WHERE message = %Q", message) > 0;
    store_close(&store);
    return shows;
}

/* It may be in any of the run's attempts. */
static bool is_reproduced(const RunSearch *self, Sql *sql, const CaseBreach *breach) {
    bool found = false;
    sqlite3_stmt *runs =
        sql_prepare(sql, "SELECT file, seal FROM runs WHERE name = %Q", breach->run);
    while (!found && sql_step(sql, runs)) {
        for (uint32_t i = 0; i < self->folder_count && !found; i++) {
            char path[PATH_MAX];
            snprintf(path, sizeof path, "%s/%s", self->folders[i], basename(sql_text_at(runs, 0)));
            found = run_shows_breach(path, sql_text_at(runs, 1), breach->message);
        }
    }
    sqlite3_finalize(runs);
    return found;
}

static void reproduce_breaches(const RunSearch *self, Sql *sql, Flaws *flaws) {
    sqlite3_stmt *breaches = bench_cases_breaches(sql, NO_INDEX);
    for (CaseBreach breach; bench_cases_next_breach(sql, breaches, &breach);) {
        if (strcmp(breach.run, CHECK_RUN) != 0 && !is_reproduced(self, sql, &breach)) {
            flaws_add(flaws, "running %s again does not give the recorded breach of %s by %s",
                      breach.run, breach.requirement, breach.controller);
        }
    }
    sqlite3_finalize(breaches);
}

int64_t bench_runs_check(Store *campaign, Flaws *flaws) {
    Sql *sql = &campaign->sql;
    if (!campaign_has_bench(sql)) {
        return 0;
    }
    RunSearch search = {0};
    find_folders(&search, campaign);
    if (bench_runs_are_listed(sql)) {
        look_for_each(&search, sql, LISTED);
        look_for_each(&search, sql, bench_cases_are_listed(sql) ? NOT_LISTED_OF_BASES : NOT_LISTED);
    } else {
        look_for_each(&search, sql, WITHOUT_A_LIST);
    }
    add_flaws(&search, campaign, flaws);
    if (flaws->count == 0 && bench_runs_are_listed(sql) && bench_cases_are_listed(sql)) {
        reproduce_breaches(&search, sql, flaws);
    }
    for (uint32_t i = 0; i < search.folder_count; i++) {
        free(search.folders[i]);
    }
    free(search.folders);
    return search.counts[RUN_IN_ORDER];
}
