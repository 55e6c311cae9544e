#include "sim/report/fmea_bench_tables.h"

#include "sim/evidence/bench_cases.h"

// clang-format off
static const char TABLES[] =
  "CREATE TEMP VIEW bench_facts AS SELECT id, device_hazards, b.text AS basis, breaches, breach_messages, breaks_safety,"
  " coalesce(hazard_origin, iif(hazards NOT NULL AND NOT EXISTS (SELECT * FROM sources WHERE role = 'bench'), 'design', NULL)) AS hazard_origin"
  " FROM rows LEFT JOIN bench_rows b ON b.row = id LEFT JOIN (SELECT row, max(class = 'safety') AS breaks_safety,"
  "  group_concat(requirement || ' (' || class || ') by ' || controller, ', ') AS breaches, group_concat(message, ' ') AS breach_messages"
  "  FROM temp.row_breaches GROUP BY row) k ON k.row = id;"
  "INSERT INTO temp.cautions SELECT printf('%s breaks the %s requirement %s.', controller, class, requirement)"
  " FROM case_breaches GROUP BY controller, requirement ORDER BY class = 'safety' DESC, min(id);"
  "INSERT INTO temp.cautions SELECT 'Faults that reach a hazard with this device, and in the same case not with the reference"
  " controllers: ' || count(*) || '.' FROM bench_rows WHERE device_hazards NOT NULL GROUP BY ''";

const Sheet FMEA_BREACHES_SHEET = {"breaches", "Requirements broken",
  "The first breach of each requirement by each controller, in each row. Its run has evidence of its own, with every breach in it.",
  .from = "temp.row_breaches b LEFT JOIN rows r ON r.id = b.row ORDER BY class = 'safety' DESC, b.row, at_us, controller, requirement",
  .columns = (const Column[]){
    {"requirement", "Requirement", 12, .flags = COLUMN_CODE | COLUMN_CHOICE}, {"class", "Class", 9, .flags = COLUMN_CHOICE},
    {"controller", "Controller", 11, .flags = COLUMN_CHOICE}, {"row", "Row", 6, COLUMN_NUMBER, "r.id"},
    {"fault", "Fault", 30, .expression = "coalesce(fault, iif(b.row = 0, 'No fault', 'In a row that is not finished'))"},
    {"cases", "Cases", 8, COLUMN_NUMBER, "nullif(b.cases, 0)"}, {"run", "First in the run", 24, .flags = COLUMN_CODE},
    {"at_s", "At (s)", 10, COLUMN_SECONDS, "at_us / 1e6"}, {"message", "What happened", .width = 80}, {0}}};

const Sheet FMEA_BENCH_CASES_SHEET = {"bench_cases", "Cases on the bench", .flags = SHEET_OFF_PAGE,
  .from = "bench_cases b JOIN cases c USING (row, number) JOIN rows r ON r.id = row ORDER BY row, number",
  .columns = (const Column[]){
    {"row", "Row", 6, .flags = COLUMN_NUMBER}, {"fault", "Fault", .width = 30}, {"case", "Case", 6, COLUMN_NUMBER, "number"},
    {"moment", "Moment", .width = 40}, {"outcome", "Outcome", 14, COLUMN_TONE, "c.outcome"}, {"basis", "Basis", .width = 11},
    {"run", "Rests on the run", 28, .flags = COLUMN_CODE}, {"bench_s", "Time on the device (s)", 11, COLUMN_SECONDS, "bench_us / 1e6"},
    {"design_hazards", "Hazards of the design", .width = 28}, {"device_hazards", "Hazards of this device", .width = 28}, {0}}};
// clang-format on

void fmea_bench_tabulate(Sql *sql) {
    bench_cases_supply(sql);
    sql_script(sql, TABLES);
}

void fmea_bench_narrate_safety_breaches(Phrase *out, Sql *sql) {
    sqlite3_stmt *rows = sql_prepare(
        sql, "SELECT controller, group_concat(requirement, ', '), count(*) FROM (SELECT * FROM"
             " case_breaches WHERE class = 'safety' GROUP BY controller, requirement ORDER BY"
             " min(id)) GROUP BY controller");
    while (sql_step(sql, rows)) {
        phrase_add(out, "%s breaks the safety requirement%s %s. ", sql_text_at(rows, 0),
                   sql_number_at(rows, 2, 0) > 1 ? "s" : "", sql_text_at(rows, 1));
    }
    sqlite3_finalize(rows);
}
