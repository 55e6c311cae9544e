#include "sim/report/comparison.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

const char *const DIFFERENCE_NAMES[] = {"broken", "fixed", "changed", "added", "removed", NULL};

// clang-format off
/* A set also goes when a part of it becomes critical, so that is no sign of a fix. */
static const char SETS[] =
  "SELECT '{' || sorted(faults, ', ') || '} for ' || hazard, '', 'a minimal critical set', NULL FROM critical_sets, analysis ORDER BY id";

static const char TALLIES[] = "SELECT ltrim(name, ':'), count, count || ' trials', NULL FROM tallies ORDER BY id";

/* A requirement that is no longer tested is not fixed, and one that was not tested may have been broken before. */
static const char REQUIREMENTS[] =
  "SELECT * FROM (SELECT c.name || ' ' || r.name, status, replace(status, '_', ' ') || coalesce(': ' || coalesce(message, reason), ''),"
  "  CASE status WHEN 'held' THEN 0 WHEN 'broken' THEN 5 END"
  " FROM requirements r JOIN controllers c ON c.id = controller LEFT JOIN counterexamples x ON x.id = r.id ORDER BY r.id)"
  " UNION ALL SELECT name || ' against the CSP specification', k.verdict, k.verdict || coalesce(': ' || reason, ''),"
  "  CASE k.verdict WHEN 'pass' THEN 0 WHEN 'fail' THEN 5 END FROM specification_checks k JOIN controllers c ON c.id = controller";

/* ?1 and ?2: whether a thing's absence from that side shows that it did not happen.
 * ?3: whether less of it on the second side shows that it got better. */
static const char DIFFERENCES[] =
  "WITH pairs AS (SELECT name, a.words AS was, b.words AS now, coalesce(b.rowid, a.rowid) AS place,"
  "  iif(a.rowid IS NULL AND ?1, 0, a.badness) AS old, iif(b.rowid IS NULL AND ?2, 0, b.badness) AS new"
  "  FROM (SELECT name FROM temp.side0 UNION SELECT name FROM temp.side1)"
  "  LEFT JOIN temp.side0 a USING (name) LEFT JOIN temp.side1 b USING (name) WHERE a.result IS NOT b.result)"
  " SELECT CASE WHEN new > old THEN 0 WHEN new < old AND ?3 THEN 1 WHEN was IS NULL THEN 3 WHEN now IS NULL THEN 4"
  "  WHEN old IS NULL AND new >= 3 THEN 0 ELSE 2 END, place, name, was, now FROM pairs";
// clang-format on

static void copy_results(Sql *to, int side, Sql *from, const char *query) {
    sql_number(to, "CREATE TEMP TABLE side%d (name UNIQUE, result NOT NULL, words, badness)", side);
    /* An analysis that broke off has no tables for its result. */
    if ((query == SETS && !sql_has_table(from, "analysis")) ||
        (query == REQUIREMENTS && !sql_has_table(from, "requirements"))) {
        return;
    }
    sqlite3_stmt *rows = sql_prepare(from, "%s", query);
    sqlite3_stmt *insert = sql_prepare(to, "INSERT INTO temp.side%d VALUES (?, ?, ?, ?)", side);
    while (insert != NULL && sql_step(from, rows)) {
        for (int column = 0; column < sqlite3_column_count(rows); column++) {
            sqlite3_bind_value(insert, column + 1, sqlite3_column_value(rows, column));
        }
        sql_step(to, insert);
    }
    sqlite3_finalize(insert);
    sqlite3_finalize(rows);
}

void comparison_add(EvidenceComparison *self, DifferenceKind change, int64_t place,
                    const char *what, const char *before, const char *after) {
    self->differences = memory_grow(self->differences, self->difference_count, sizeof(Difference));
    self->differences[self->difference_count++] =
        (Difference){change, place, memory_text(what), before != NULL ? memory_text(before) : NULL,
                     after != NULL ? memory_text(after) : NULL};
}

void comparison_of_results(EvidenceComparison *self, Store stores[2], const char *query,
                           bool absence_is_good) {
    Sql *sql = &stores[0].sql;
    for (int side = 0; side < 2; side++) {
        copy_results(sql, side, &stores[side].sql, query);
    }
    sqlite3_stmt *rows = sql_prepare(sql, "%s", DIFFERENCES);
    for (int side = 0; side < 2; side++) {
        sqlite3_bind_int(rows, side + 1, absence_is_good && self->conclusive[side]);
    }
    sqlite3_bind_int(rows, 3, !absence_is_good || self->conclusive[1]);
    while (sql_step(sql, rows)) {
        comparison_add(self, (DifferenceKind)sqlite3_column_int(rows, 0),
                       sqlite3_column_int64(rows, 1), sql_text_at(rows, 2),
                       (const char *)sqlite3_column_text(rows, 3),
                       (const char *)sqlite3_column_text(rows, 4));
    }
    sqlite3_finalize(rows);
}

static int compare_differences(const void *a, const void *b) {
    const Difference *one = a;
    const Difference *other = b;
    if (one->change != other->change) {
        return one->change < other->change ? -1 : 1;
    }
    if (one->place != other->place) {
        return one->place < other->place ? -1 : 1;
    }
    return strcmp(one->what, other->what);
}

static bool compare_by_kind(EvidenceComparison *self, Store stores[2], int64_t tolerance_us,
                            Diagnostic *diagnostic) {
    if (stores[0].kind == STORE_RUN) {
        return comparison_of_runs(self, stores, tolerance_us, diagnostic);
    }
    if (strcmp(self->kind, "fmea") == 0 || strcmp(self->kind, "csp") == 0) {
        comparison_of_rows(self, stores, tolerance_us);
    } else if (strcmp(self->kind, "dcca") == 0) {
        comparison_of_results(self, stores, SETS, false);
    } else if (strcmp(self->kind, "estimate") == 0) {
        comparison_of_results(self, stores, TALLIES, false);
    } else if (strcmp(self->kind, "conform") == 0) {
        comparison_of_results(self, stores, REQUIREMENTS, false);
    } else {
        return diagnostic_fail(diagnostic, (Place){.file = stores[0].path},
                               "this railhil does not know this kind of campaign");
    }
    return true;
}

HashText comparison_hash_of(Sql *sql, const char *query) {
    HashText hash;
    sqlite3_stmt *rows = sql_prepare(sql, "%s", query);
    chain_hash_rows(sql, rows, NEVER, &hash);
    sqlite3_finalize(rows);
    return hash;
}

/* A difference is the controller's only if the rest was the same. */
static void compare_conditions(EvidenceComparison *self, Store stores[2]) {
    static const struct {
        const char *what;
        const char *queries[STORE_KIND_COUNT];
    } CONDITIONS[] = {
        {"scenario",
         {"SELECT text FROM sources WHERE role = 'scenario'",
          "SELECT text FROM sources WHERE role IN ('scenario', 'model')"}},
        {"requirements",
         {[STORE_CAMPAIGN] = "SELECT text FROM sources WHERE role LIKE '%requirements'"}},
        {"injected faults", {"SELECT text FROM sources WHERE role = 'injection'"}},
        {"interventions", {"SELECT at_us, text FROM notes WHERE kind = 'order'"}},
        {"settings", {[STORE_CAMPAIGN] = "SELECT name, value FROM settings"}},
        {"seed", {"SELECT seed FROM run", "SELECT seed FROM campaign"}},
        {"version of railhil", {"SELECT version FROM run", "SELECT version FROM campaign"}},
    };
    for (size_t i = 0; i < COUNT_OF(CONDITIONS); i++) {
        const char *query = CONDITIONS[i].queries[stores[0].kind];
        if (query != NULL && strcmp(comparison_hash_of(&stores[0].sql, query).text,
                                    comparison_hash_of(&stores[1].sql, query).text) != 0) {
            flaws_add(&self->cautions, "the two differ in their %s", CONDITIONS[i].what);
        }
    }
    if (stores[0].revision != stores[1].revision) {
        flaws_add(&self->cautions,
                  "the two were made under revisions %u and %u of the model, so a correction may "
                  "explain a difference; 'railhil verify' lists them",
                  stores[0].revision, stores[1].revision);
    }
}

bool comparison_make(EvidenceComparison *self, Store stores[2], int64_t tolerance_us,
                     Diagnostic *diagnostic) {
    char other_kind[NAME_SIZE];
    *self = (EvidenceComparison){0};
    if (strcmp(store_subkind(&stores[0], self->kind), store_subkind(&stores[1], other_kind)) != 0) {
        return diagnostic_fail(
            diagnostic, (Place){.file = stores[1].path},
            "this is evidence of the kind '%s', and cannot be compared with '%s'", other_kind,
            self->kind);
    }
    for (int side = 0; side < 2; side++) {
        self->conclusive[side] =
            strcmp(store_verdict(&stores[side], self->verdicts[side]), "inconclusive") != 0;
        if (!self->conclusive[side]) {
            flaws_add(&self->cautions,
                      "%s is inconclusive, so what it lacks may just not have been reached",
                      stores[side].path);
        }
    }
    compare_conditions(self, stores);
    const bool compared = compare_by_kind(self, stores, tolerance_us, diagnostic);
    if (self->difference_count > 0) {
        qsort(self->differences, self->difference_count, sizeof(Difference), compare_differences);
    }
    return compared && store_check(&stores[0], diagnostic) && store_check(&stores[1], diagnostic);
}

void comparison_release(EvidenceComparison *self) {
    for (uint32_t i = 0; i < self->difference_count; i++) {
        free(self->differences[i].what);
        free(self->differences[i].before);
        free(self->differences[i].after);
    }
    free(self->differences);
    free(self->divergences);
}
