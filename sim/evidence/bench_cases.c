#include "sim/evidence/bench_cases.h"

const char *const BASIS_NAMES[] = {"whole", "shortened", "inferred", "unreached", NULL};

// clang-format off
static const char *const TABLES[] = {
  "bench_cases (id INTEGER PRIMARY KEY, row INTEGER NOT NULL, number INTEGER NOT NULL,"
  " basis TEXT NOT NULL, run TEXT NOT NULL, bench_us INTEGER NOT NULL, design_hazards TEXT,"
  " device_hazards TEXT)",
  "bench_rows (row INTEGER PRIMARY KEY, text TEXT NOT NULL, whole INTEGER NOT NULL,"
  " shortened INTEGER NOT NULL, inferred INTEGER NOT NULL, unreached INTEGER NOT NULL,"
  " bench_us INTEGER NOT NULL, hazard_origin TEXT, device_hazards TEXT)",
  "case_breaches (id INTEGER PRIMARY KEY, row INTEGER NOT NULL, number INTEGER NOT NULL,"
  " run TEXT NOT NULL, requirement TEXT NOT NULL, class TEXT NOT NULL, controller TEXT NOT NULL,"
  " at_us INTEGER NOT NULL, message TEXT NOT NULL)",
};

/* Beside min(), SQLite takes the other columns from the row that has the least. */
#define FIRST_BREACHES "SELECT row, number, run, requirement, class, controller, at_us, message," \
  " count(DISTINCT iif(row > 0, row << 32 | number, NULL)) AS cases, min(row << 32 | number) AS place FROM case_breaches"
// clang-format on

static void create(Sql *sql, const char *kind) {
    for (size_t i = 0; i < COUNT_OF(TABLES); i++) {
        sql_number(sql, "CREATE %s IF NOT EXISTS %s", kind, TABLES[i]);
    }
}

void bench_cases_create(Sql *sql) {
    create(sql, "TABLE");
}

bool bench_cases_are_listed(Sql *sql) {
    return sql_has_table(sql, "bench_cases");
}

void bench_cases_supply(Sql *sql) {
    if (!bench_cases_are_listed(sql)) {
        create(sql, "TEMP TABLE");
    }
    sql_script(sql, "CREATE TEMP VIEW IF NOT EXISTS row_breaches AS " FIRST_BREACHES
                    " GROUP BY row, controller, requirement"
                    " ORDER BY row, class = 'safety' DESC, place, at_us, controller, requirement");
}

void bench_cases_add(Sql *sql, const BenchCase *item) {
    sql_run(sql, "INSERT INTO bench_cases VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", "uussiss",
            item->place.row, item->place.number, BASIS_NAMES[item->basis], item->run,
            item->bench_us, item->design_hazards, item->device_hazards);
}

bool bench_cases_add_breach(Sql *sql, const CaseBreach *breach) {
    const bool is_first = !sql_number(
        sql,
        "SELECT EXISTS (SELECT 1 FROM case_breaches WHERE requirement = %Q AND controller = %Q)",
        breach->requirement, breach->controller);
    sql_run(sql,
            "INSERT INTO case_breaches SELECT NULL, ?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8 WHERE NOT EXISTS"
            " (SELECT 1 FROM case_breaches WHERE row = ?1 AND number = ?2 AND requirement = ?4 AND"
            " controller = ?6)",
            "uussssis", breach->place.row, breach->place.number, breach->run, breach->requirement,
            breach->class_, breach->controller, breach->at_us, breach->message);
    return is_first;
}

void bench_cases_add_row(Sql *sql, const BenchRow *row) {
    sql_run(sql, "INSERT INTO bench_rows VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", "usuuuuiss", row->row,
            row->text, row->cases[BASIS_WHOLE], row->cases[BASIS_SHORTENED],
            row->cases[BASIS_INFERRED], row->cases[BASIS_UNREACHED], row->bench_us,
            row->hazard_origin, row->device_hazards);
}

BenchRow bench_cases_row(Sql *sql, uint32_t row) {
    enum { TEXT = 1, CASES, BENCH_US = CASES + BASIS_COUNT, HAZARD_ORIGIN, DEVICE_HAZARDS };
    sqlite3_stmt *next = sql_statement(sql, "SELECT * FROM bench_rows WHERE row = ?");
    BenchRow self = {.row = row};
    if (next == NULL) {
        return self;
    }
    sqlite3_reset(next);
    sqlite3_bind_int64(next, 1, row);
    if (!sql_step(sql, next)) {
        return self;
    }
    self.text = sql_text_at(next, TEXT);
    for (int basis = 0; basis < BASIS_COUNT; basis++) {
        self.cases[basis] = (uint32_t)sql_number_at(next, CASES + basis, 0);
    }
    self.bench_us = sql_number_at(next, BENCH_US, 0);
    self.hazard_origin = (const char *)sqlite3_column_text(next, HAZARD_ORIGIN);
    self.device_hazards = (const char *)sqlite3_column_text(next, DEVICE_HAZARDS);
    return self;
}

sqlite3_stmt *bench_cases_breaches(Sql *sql, uint32_t row) {
    return sql_prepare(sql,
                       FIRST_BREACHES " WHERE %d OR row = %u GROUP BY controller, requirement ORDER"
                                      " BY class = 'safety' DESC, place, at_us, controller,"
                                      " requirement",
                       row == NO_INDEX, row);
}

bool bench_cases_next_breach(Sql *sql, sqlite3_stmt *breaches, CaseBreach *breach) {
    if (!sql_step(sql, breaches)) {
        return false;
    }
    *breach = (CaseBreach){
        .place = {(uint32_t)sql_number_at(breaches, 0, 0), (uint32_t)sql_number_at(breaches, 1, 0)},
        .run = sql_text_at(breaches, 2),
        .requirement = sql_text_at(breaches, 3),
        .class_ = sql_text_at(breaches, 4),
        .controller = sql_text_at(breaches, 5),
        .at_us = sql_number_at(breaches, 6, 0),
        .message = sql_text_at(breaches, 7),
        .cases = (uint32_t)sql_number_at(breaches, 8, 0)};
    return true;
}

bool bench_cases_break_safety(Sql *sql) {
    return bench_cases_are_listed(sql) &&
           sql_number(sql, "SELECT EXISTS (SELECT 1 FROM case_breaches WHERE class = 'safety')");
}
