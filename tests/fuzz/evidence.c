/* Damaged evidence. SQLite guards its own pages, so the input changes what is in the tables of a
 * recorded run, a line at a time: "TABLE ROW COLUMN VALUE" sets a cell, and "TABLE ROW" deletes a
 * row. The file is then verified, run again whatever its chain says, and reported. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/evidence/replay.h"
#include "sim/report/format.h"
#include "tests/fuzz/fuzz.h"

#define VERSION "0.1.0"

static void apply(sqlite3 *db, char *line) {
    const char *table = strsep(&line, " ");
    const char *row = strsep(&line, " ");
    const char *column = strsep(&line, " ");
    char *edit = column == NULL ? sqlite3_mprintf("DELETE FROM \"%w\" WHERE rowid = %Q", table, row)
                                : sqlite3_mprintf("UPDATE \"%w\" SET \"%w\" = %Q WHERE rowid = %Q",
                                                  table, column, line, row);
    sqlite3_exec(db, edit, NULL, NULL, NULL);
    sqlite3_free(edit);
}

/* The recorded run had no bench and no operator, so a row of each is added to be changed. */
static void write_damaged(char *path, char *edits) {
    static char recorded[1 << 20];
    FILE *file = fopen(RECORDED_RUN, "rb");
    REQUIRE(file != NULL);
    const size_t size = fread(recorded, 1, sizeof recorded, file);
    const int copy = mkstemp(path);
    REQUIRE(feof(file) && copy >= 0 && write(copy, recorded, size) == (ssize_t)size);
    fclose(file);
    close(copy);

    Sql sql;
    REQUIRE(sql_open(&sql, path, true));
    REQUIRE(sql_script(
        &sql, "PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; BEGIN;"
              "INSERT INTO stimuli VALUES (1, 0, 0, 'outputs', 1, '0 0 0 0 0 0 0 0 0 0 0 0', NULL);"
              "INSERT INTO notes VALUES (1, 0, 0, 1, '', 'order', 'ctl', 'sure B1', NULL)"));
    while (edits != NULL) {
        apply(sql.db, strsep(&edits, "\n"));
    }
    sql_script(&sql, "COMMIT");
    sql_close(&sql);
}

static void run_again(const char *path) {
    Store store;
    Diagnostic diagnostic;
    if (store_open(&store, path, &diagnostic) && store.kind == STORE_RUN) {
        Flaws flaws = {0};
        REQUIRE(rerun_run(&store, &flaws).same || flaws.count > 0);
    }
    store_close(&store);
}

static void report_on(const char *path) {
    static bool (*const WRITERS[])(const ReportOutput *) = {write_page, write_junit, write_json,
                                                            write_vcd};
    Report report;
    Diagnostic diagnostic;
    FILE *out = fopen("/dev/null", "w");
    REQUIRE(out != NULL);
    if (report_open(&report, path, (ReportOptions){.demands.version = VERSION}, &diagnostic)) {
        for (size_t i = 0; i < COUNT_OF(WRITERS); i++) {
            WRITERS[i](&(ReportOutput){.report = &report, .out = out, .diagnostic = &diagnostic});
        }
    }
    report_close(&report);
    fclose(out);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    char *edits = fuzz_text(bytes, size);
    if (edits != NULL) {
        char path[] = P_tmpdir "/railhil-fuzz-XXXXXX";
        write_damaged(path, edits);
        run_again(path);
        report_on(path);
        store_remove(path);
    }
    free(edits);
    return 0;
}
