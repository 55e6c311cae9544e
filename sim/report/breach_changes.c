/* Compares the requirements that the controllers of two runs broke.
 *
 * A breach may also go because its requirement was waived or edited, or nothing called for it. So
 * it is called fixed only where the second run shows that the same requirement held. */
#include <stdio.h>
#include <string.h>

#include "sim/evidence/breach_tables.h"
#include "sim/report/comparison.h"

/* How one controller stood with one requirement in one run. */
typedef struct {
    int64_t breaches; /* that it is blamed for */
    int64_t doubtful;
    char status[NAME_SIZE]; /* empty if it was not judged by it */
    char words[4 * NAME_SIZE];
} Standing;

static Standing standing_of(Sql *sql, const char *controller, const char *requirement) {
    static const char COUNT[] = "SELECT count(*) FROM breaches WHERE controller = %Q AND "
                                "requirement = %Q AND doubtful = %d";
    Standing self = {.breaches = sql_number(sql, COUNT, controller, requirement, 0),
                     .doubtful = sql_number(sql, COUNT, controller, requirement, 1)};
    sql_words(sql, self.status, sizeof self.status,
              "SELECT replace(status, '_', ' ') FROM requirements"
              " WHERE controller = %Q AND requirement = %Q",
              controller, requirement);
    sql_words(sql, self.words, sizeof self.words,
              "SELECT printf('%%d %%sbreach%%s, from %%.3f s', count(*), iif(doubtful, 'doubtful ',"
              " ''), iif(count(*) > 1, 'es', ''), min(at_us) / 1e6) FROM breaches"
              " WHERE controller = %Q AND requirement = %Q GROUP BY doubtful ORDER BY doubtful",
              controller, requirement);
    if (self.words[0] == '\0') {
        snprintf(self.words, sizeof self.words, "%s",
                 self.status[0] != '\0' ? self.status : "not judged");
    }
    return self;
}

static DifferenceKind change_between(const Standing *before, const Standing *after,
                                     bool shows_fix) {
    if (after->breaches > before->breaches) {
        return before->status[0] != '\0' ? DIFFERENCE_BROKEN : DIFFERENCE_ADDED;
    }
    if (before->breaches > 0 && strcmp(after->status, "held") == 0 && shows_fix) {
        return DIFFERENCE_FIXED;
    }
    return DIFFERENCE_CHANGED;
}

/* Adds those that were broken on that side; on the first, only if they were not on the second. */
static void compare_side(EvidenceComparison *self, Store stores[2], int side, bool shows_fix) {
    Sql *sql = &stores[side].sql;
    sqlite3_stmt *rows = sql_prepare(
        sql, "SELECT controller, requirement, min(id) FROM breaches GROUP BY 1, 2 ORDER BY 3");
    while (sql_step(sql, rows)) {
        const char *controller = sql_text_at(rows, 0);
        const char *requirement = sql_text_at(rows, 1);
        const Standing before = standing_of(&stores[0].sql, controller, requirement);
        const Standing after = standing_of(&stores[1].sql, controller, requirement);
        if ((side == 0 && after.breaches + after.doubtful > 0) ||
            (before.breaches == after.breaches && before.doubtful == after.doubtful)) {
            continue;
        }
        char what[3 * NAME_SIZE];
        Phrase out = phrase_in(what, sizeof what);
        phrase_add(&out, "requirement %s of %s", requirement, controller);
        comparison_add(self, change_between(&before, &after, shows_fix),
                       sqlite3_column_int64(rows, 2), what, before.words, after.words);
    }
    sqlite3_finalize(rows);
}

static bool differ_in(Store stores[2], const char *query) {
    return strcmp(comparison_hash_of(&stores[0].sql, query).text,
                  comparison_hash_of(&stores[1].sql, query).text) != 0;
}

void comparison_of_breaches(EvidenceComparison *self, Store stores[2]) {
    bool both_judged = true;
    for (int side = 0; side < 2; side++) {
        breach_tables_provide(&stores[side].sql);
        both_judged &= sql_number(&stores[side].sql, "SELECT count(*) FROM requirements") > 0;
    }
    const bool other_files =
        differ_in(stores, "SELECT DISTINCT text FROM sources WHERE role LIKE '%requirements'");
    if (both_judged &&
        (other_files || differ_in(stores, "SELECT controller, requirement FROM requirements"
                                          " WHERE status = 'waived'"))) {
        flaws_add(&self->cautions, "the two differ in their requirements or waivers");
    }
    const bool same_test =
        !other_files &&
        !differ_in(stores, "SELECT text FROM sources WHERE role IN ('scenario', 'injection')"
                           " UNION ALL SELECT text FROM notes WHERE kind = 'order'");
    for (int side = 0; side < 2; side++) {
        compare_side(self, stores, side, same_test && self->conclusive[1]);
    }
}
