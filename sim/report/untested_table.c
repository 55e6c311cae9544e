#include "sim/report/untested_table.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/benchfile/benchfile.h"
#include "sim/evidence/untested.h"

// clang-format off
const Sheet UNTESTED_SHEET = {"not_tested", "Not tested", "The run shows nothing about these, whatever its verdict.",
  .from = "temp.untested ORDER BY rowid",
  .columns = (const Column[]){
    {"kind", "Kind", 11, .flags = COLUMN_CHOICE}, {"id", "Name", 30, .flags = COLUMN_CODE}, {"why", "Why", .width = 90}, {0}}};
// clang-format on

/* A run at a desk has an empty bench. */
static bool load_bench(Bench *bench, Sql *sql, const Layout *layout, Diagnostic *diagnostic) {
    char **io_lists = memory_grow(NULL, 0, sizeof *io_lists);
    size_t count = 0;
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT text FROM sources WHERE role = 'io_list' ORDER BY id");
    while (sql_step(sql, rows)) {
        io_lists[count++] = memory_text(sql_text_at(rows, 0));
        io_lists = memory_grow(io_lists, count, sizeof *io_lists);
    }
    sqlite3_finalize(rows);
    TextFile file = {0};
    rows = sql_prepare(sql, "SELECT path, text FROM sources WHERE role = 'bench'");
    const bool loaded =
        !sql_step(sql, rows) ||
        (text_file_decode(&file, sql_text_at(rows, 0), sql_text_at(rows, 1),
                          strlen(sql_text_at(rows, 1)), diagnostic) &&
         benchfile_load_recorded(bench, &file, (const char *const *)io_lists, layout, diagnostic));
    sqlite3_finalize(rows);
    text_file_release(&file);
    for (size_t i = 0; i < count; i++) {
        free(io_lists[i]);
    }
    free(io_lists);
    return loaded;
}

void untested_tabulate(Report *report) {
    Sql *sql = report->sql;
    sql_script(sql, "CREATE TEMP TABLE untested (kind, id, why, warning);"
                    "CREATE INDEX temp.untested_by_id ON untested (kind, id)");
    if (report->observed == NULL) {
        return;
    }
    const Engine *engine = report->observed->replay.engine;
    Bench bench = {0};
    Diagnostic diagnostic;
    if (!load_bench(&bench, sql, engine->plant.layout, &diagnostic)) {
        sql_number(sql,
                   "INSERT INTO temp.cautions VALUES ('It is not known whether each device was"
                   " exercised, since the recorded bench file cannot be read: ' || %Q)",
                   diagnostic.text);
    }
    UntestedList list = untested_list(engine, &bench);
    for (uint32_t i = 0; i < list.count; i++) {
        const Untested *item = &list.items[i];
        sql_run(sql, "INSERT INTO temp.untested VALUES (?, ?, ?, ?)", "ssss",
                UNTESTED_KIND_NAMES[item->kind], item->id, item->why, item->warning);
    }
    untested_release(&list);
    bench_release(&bench);
}
