#include "sim/report/untested_table.h"

#include "sim/evidence/recorded_bench.h"
#include "sim/evidence/untested.h"

// clang-format off
const Sheet UNTESTED_SHEET = {"not_tested", "Not tested", "The run shows nothing about these, whatever its verdict.",
  .from = "temp.untested ORDER BY rowid",
  .columns = (const Column[]){
    {"kind", "Kind", 11, .flags = COLUMN_CHOICE}, {"id", "Name", 30, .flags = COLUMN_CODE}, {"why", "Why", .width = 90}, {0}}};
// clang-format on

void untested_tabulate(Report *report) {
    Sql *sql = report->sql;
    sql_script(sql, "CREATE TEMP TABLE untested (kind, id, why, warning);"
                    "CREATE INDEX temp.untested_by_id ON untested (kind, id)");
    if (report->observed == NULL) {
        return;
    }
    const Engine *engine = report->observed->replay.engine;
    RecordedBench recorded;
    Diagnostic diagnostic;
    if (!recorded_bench_read(&recorded, sql, engine->plant.layout, &diagnostic)) {
        sql_number(sql,
                   "INSERT INTO temp.cautions VALUES ('It is not known whether each device was"
                   " exercised, since the recorded bench file cannot be read: ' || %Q)",
                   diagnostic.text);
    }
    UntestedList list = untested_list(engine, &recorded.bench);
    for (uint32_t i = 0; i < list.count; i++) {
        const Untested *item = &list.items[i];
        sql_run(sql, "INSERT INTO temp.untested VALUES (?, ?, ?, ?)", "ssss",
                UNTESTED_KIND_NAMES[item->kind], item->id, item->why, item->warning);
    }
    untested_release(&list);
    recorded_bench_release(&recorded);
}
