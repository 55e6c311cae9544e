/* The report on a Monte Carlo estimate. */
#include "sim/analysis/estimate/confidence_interval.h"
#include "sim/report/outline_campaign.h"

// clang-format off
static const Sheet ESTIMATES = {"estimates", "Probability in one mission", "The limits are exact (Clopper-Pearson), at the confidence under Settings.",
  .from = "temp.estimates",
  .columns = (const Column[]){
    {"hazard", "Hazard", 28, .flags = COLUMN_CODE}, {"seen", "Seen", 10, .flags = COLUMN_NUMBER}, {"trials", "Trials", 12, .flags = COLUMN_NUMBER},
    {"probability", "Probability", 12, COLUMN_NUMBER, "1.0 * seen / trials"}, {"lower", "Lower limit", 12, .flags = COLUMN_NUMBER},
    {"upper", "Upper limit", 12, .flags = COLUMN_NUMBER}, {0}}};
// clang-format on

static void tabulate(Sql *sql) {
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT iif(t.name = ':hazard', (SELECT value FROM settings WHERE name = "
                         "'hazard'), t.name), t.count, u.count, n.count,"
                         " (SELECT 0 + value FROM settings WHERE name = 'confidence') AS "
                         "confidence FROM tallies t, tallies u, tallies n"
                         " WHERE n.name = ':trials' AND u.name = ':inconclusive' AND (t.name = "
                         "':hazard' OR t.name NOT LIKE ':%%')"
                         " AND n.count > 0 AND min(t.count, u.count) >= 0 AND confidence > 0.5 AND "
                         "confidence < 1 ORDER BY t.id");
    while (sql_step(sql, rows)) {
        const uint64_t seen = (uint64_t)sqlite3_column_int64(rows, 1);
        const uint64_t trials = (uint64_t)sqlite3_column_int64(rows, 3);
        const ConfidenceInterval limits = confidence_interval_of(
            seen, (uint64_t)sqlite3_column_int64(rows, 2), trials, sqlite3_column_double(rows, 4));
        sql_run(sql, "INSERT INTO temp.estimates VALUES (?, ?, ?, ?, ?)", "sUUdd",
                sql_text_at(rows, 0), seen, trials, limits.lower, limits.upper);
    }
    sqlite3_finalize(rows);
}

static bool prepare(Report *self, Diagnostic *diagnostic) {
    (void)diagnostic;
    campaign_describe(self, true);
    sql_script(self->sql, "CREATE TEMP TABLE estimates (hazard, seen, trials, lower, upper);"
                          "INSERT INTO temp.cautions SELECT 'Trials that could not be run to their "
                          "end: ' || count || '.'"
                          " FROM tallies WHERE name = ':inconclusive' AND count > 0");
    tabulate(self->sql);
    self->finding = campaign_is_complete(self) ? "Estimate" : "Inconclusive";
    self->tone = campaign_is_complete(self) ? TONE_PLAIN : TONE_WARN;
    sql_words(self->sql, self->headline, sizeof self->headline,
              "SELECT printf('%%d of %%d trials reached %%s: a probability of %%.3g to %%.3g in "
              "one mission.', seen, trials,"
              " hazard, lower, upper) FROM temp.estimates");
    return true;
}

const ReportOutline ESTIMATE_OUTLINE = {
    .title = "Hazard probability estimate",
    .sections =
        (const ReportSection[]){
            {"What was tested", .sheet = &SUBJECT_SHEET},
            {"Probability in one mission", .sheet = &ESTIMATES},
            {"The record", .sheet = &RECORD_SHEET},
            {"Inputs", &SOURCES_SHEET, report_draw_sources},
            {0},
        },
    .main_sheet = &ESTIMATES,
    .checks = CAMPAIGN_CHECK,
    .prepare = prepare,
};
