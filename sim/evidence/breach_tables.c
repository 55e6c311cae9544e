#include "sim/evidence/breach_tables.h"

#include <stdio.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "sim/base/memory.h"

/* Far beyond any run, and small enough that no sum of times overflows. */
#define FAR_US INT64_C(100000000000000000)
#define SLOWEST_SPEED 1e-3

// clang-format off
static const char *const TABLES[] = {
  "breaches (id INTEGER PRIMARY KEY, requirement TEXT NOT NULL, class TEXT NOT NULL,"
  " controller TEXT NOT NULL, device TEXT NOT NULL, doubtful INTEGER NOT NULL,"
  " at_us INTEGER NOT NULL, found_us INTEGER NOT NULL, message TEXT NOT NULL)",
  "watch_marks (id INTEGER PRIMARY KEY, device TEXT NOT NULL, kind TEXT NOT NULL, at_us INTEGER,"
  " span_us INTEGER NOT NULL, speed REAL NOT NULL)",
  "requirements (id INTEGER PRIMARY KEY, controller TEXT NOT NULL, requirement TEXT NOT NULL,"
  " class TEXT NOT NULL, text TEXT NOT NULL, status TEXT NOT NULL, remark TEXT NOT NULL,"
  " demands INTEGER NOT NULL, broken INTEGER NOT NULL, doubtful INTEGER NOT NULL)",
};
// clang-format on

bool breach_tables_exist(Sql *sql) {
    return sql_has_table(sql, "breaches");
}

void breach_tables_provide(Sql *sql) {
    for (size_t i = 0; !breach_tables_exist(sql) && i < COUNT_OF(TABLES); i++) {
        sql_number(sql, "CREATE TEMP TABLE IF NOT EXISTS %s", TABLES[i]);
    }
}

void breach_tables_create(Sql *sql) {
    for (size_t i = 0; i < COUNT_OF(TABLES); i++) {
        sql_number(sql, "CREATE TABLE %s", TABLES[i]);
    }
}

void breach_tables_write_breach(Sql *sql, const Layout *layout, const BreachReport *report) {
    sql_run(sql, "INSERT INTO breaches VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", "ssssuiis",
            report->requirement, REQUIREMENT_CLASS_NAMES[report->class_],
            layout_name(layout, report->controller), report->device, (uint32_t)report->doubtful,
            report->at_us, report->found_us, report->message);
}

void breach_tables_write_mark(Sql *sql, const Bench *bench, const WatchMark *mark) {
    sql_run(sql, "INSERT INTO watch_marks VALUES (NULL, ?, ?, ?, ?, ?)", "ssiid",
            bench->devices[mark->device].name, WATCH_MARK_NAMES[mark->kind], mark->at_us,
            mark->span_us, mark->speed);
}

void breach_tables_write_results(Sql *sql, const Layout *layout,
                                 const RequirementResults *results) {
    for (uint32_t i = 0; i < results->count; i++) {
        const RequirementResult *each = &results->items[i];
        sql_run(sql, "INSERT INTO requirements VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                "ssssssUUU", layout_name(layout, each->controller), each->requirement->id,
                REQUIREMENT_CLASS_NAMES[each->requirement->class_], each->requirement->text,
                REQUIREMENT_STATUS_NAMES[each->tally.status], each->remark, each->tally.demands,
                each->tally.broken, each->tally.doubtful);
    }
}

static bool column_is(sqlite3_stmt *row, int column, const char *text) {
    return strcmp(sql_text_at(row, column), text) == 0;
}

static void copy_column(char *to, size_t size, sqlite3_stmt *row, int column) {
    snprintf(to, size, "%s", sql_text_at(row, column));
    phrase_mend(to);
}

BreachList breach_tables_read_breaches(Sql *sql, const Layout *layout) {
    BreachList list = {0};
    if (!breach_tables_exist(sql)) {
        return list;
    }
    sqlite3_stmt *rows = sql_prepare(
        sql, "SELECT requirement, class, (SELECT id FROM entities WHERE name = controller"
             " AND device NOT NULL) AS number, device, doubtful, at_us, found_us, message"
             " FROM breaches ORDER BY at_us, number, id");
    while (sql_step(sql, rows)) {
        list.items = memory_grow(list.items, list.count, sizeof *list.items);
        BreachReport *report = &list.items[list.count++];
        const uint64_t controller = (uint64_t)sql_number_at(rows, 2, -1);
        copy_column(report->requirement, sizeof report->requirement, rows, 0);
        report->class_ = column_is(rows, 1, REQUIREMENT_CLASS_NAMES[REQUIREMENT_SAFETY])
                             ? REQUIREMENT_SAFETY
                             : REQUIREMENT_FUNCTION;
        report->controller =
            controller < layout_controller_count(layout) ? (uint32_t)controller : NO_INDEX;
        copy_column(report->device, sizeof report->device, rows, 3);
        report->doubtful = sqlite3_column_int(rows, 4) != 0;
        report->at_us = sqlite3_column_int64(rows, 5);
        report->found_us = sqlite3_column_int64(rows, 6);
        copy_column(report->message, sizeof report->message, rows, 7);
    }
    sqlite3_finalize(rows);
    return list;
}

static WatchMark mark_of(sqlite3_stmt *row, const Bench *bench) {
    WatchMark mark = {.at_us = sql_number_at(row, 2, NEVER),
                      .span_us = sqlite3_column_int64(row, 3),
                      .speed = sqlite3_column_double(row, 4)};
    while (mark.device < bench->device_count &&
           !column_is(row, 0, bench->devices[mark.device].name)) {
        mark.device++;
    }
    while (mark.kind < WATCH_MARK_KINDS && !column_is(row, 1, WATCH_MARK_NAMES[mark.kind])) {
        mark.kind++;
    }
    return mark;
}

/* A device in lock-step is watched exactly, so it has only an end. */
static bool is_possible(const WatchMark *mark, const Bench *bench) {
    if (mark->device == bench->device_count || mark->kind == WATCH_MARK_KINDS || mark->at_us < 0) {
        return false;
    }
    return mark->kind == WATCH_END ||
           (bench_device_is_real_time(bench, mark->device) && mark->at_us < FAR_US &&
            mark->span_us >= 0 && mark->span_us < FAR_US &&
            (mark->speed == 0 || (mark->speed >= SLOWEST_SPEED && mark->speed < (double)FAR_US)));
}

bool breach_tables_read_marks(Sql *sql, const Bench *bench, RunJudges *judges) {
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT device, kind, at_us, span_us, speed FROM watch_marks ORDER BY id");
    bool possible = true;
    while (possible && sql_step(sql, rows)) {
        const WatchMark mark = mark_of(rows, bench);
        possible = is_possible(&mark, bench);
        if (possible) {
            run_judges_mark(judges, &mark);
        }
    }
    sqlite3_finalize(rows);
    return possible && sql_number(sql,
                                  "SELECT count(*) FROM (SELECT 1 FROM watch_marks GROUP BY "
                                  "device HAVING total(span_us) >= %lld)",
                                  (long long)FAR_US) == 0;
}

static bool is_row_of(sqlite3_stmt *row, const Layout *layout, const RequirementResult *result) {
    const Requirement *requirement = result->requirement;
    return column_is(row, 0, layout_name(layout, result->controller)) &&
           column_is(row, 1, requirement->id) &&
           column_is(row, 2, REQUIREMENT_CLASS_NAMES[requirement->class_]) &&
           column_is(row, 3, requirement->text) &&
           column_is(row, 4, REQUIREMENT_STATUS_NAMES[result->tally.status]) &&
           column_is(row, 5, result->remark) &&
           (uint64_t)sqlite3_column_int64(row, 6) == result->tally.demands &&
           (uint64_t)sqlite3_column_int64(row, 7) == result->tally.broken &&
           (uint64_t)sqlite3_column_int64(row, 8) == result->tally.doubtful;
}

bool breach_tables_have_results(Sql *sql, const Layout *layout, const RequirementResults *results) {
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT controller, requirement, class, text, status, remark, demands,"
                         " broken, doubtful FROM requirements ORDER BY id");
    uint32_t count = 0;
    bool same = true;
    for (; sql_step(sql, rows); count++) {
        same = same && count < results->count && is_row_of(rows, layout, &results->items[count]);
    }
    sqlite3_finalize(rows);
    return same && count == results->count;
}
