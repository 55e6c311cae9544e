/* JUnit XML, for CI servers. */
#include <inttypes.h>
#include <string.h>

#include "sim/base/escape.h"
#include "sim/report/format.h"

static void gather_checks(Report *report) {
    static const char *const RESULTS[] = {
        [VERDICT_PASS] = "passed", [VERDICT_FAIL] = "failure", [VERDICT_INCONCLUSIVE] = "error"};
    const Verification *verification = &report->verification;
    const char *unsealed =
        verification->chain.sealed
            ? ""
            : "the record has no seal: its writer was killed, or is still at work";
    sql_script(
        report->sql,
        "DROP TABLE IF EXISTS temp.checks; CREATE TEMP TABLE checks (family, name, result, why)");
    sql_number(report->sql, "INSERT INTO temp.checks VALUES ('evidence', 'verifies', %Q, %Q)",
               RESULTS[verification->verdict],
               verification->flaws.count > 0 ? verification->flaws.texts[0] : unsealed);
    sql_number(report->sql, "INSERT INTO temp.checks %s", report->outline->checks);
    if (verification->verdict == VERDICT_FAIL) {
        sql_script(report->sql, "UPDATE temp.checks SET result = 'skipped', why = 'the evidence"
                                " does not verify' WHERE result = 'passed'");
    }
}

static void write_counts(FILE *out, Sql *sql) {
    static const char COUNT[] = "SELECT count(*) FROM temp.checks WHERE result LIKE %Q";
    markup(out, " tests=\"%" PRId64 "\" failures=\"%" PRId64 "\" errors=\"%" PRId64 "\"",
           sql_number(sql, COUNT, "%"), sql_number(sql, COUNT, "failure"),
           sql_number(sql, COUNT, "error"));
}

static void write_properties(FILE *out, Sql *sql) {
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT * FROM temp.facts UNION ALL SELECT * FROM temp.record");
    fputs("    <properties>\n", out);
    while (sql_step(sql, rows)) {
        markup(out, "      <property name=\"%s\" value=\"%s\"/>\n", sql_text_at(rows, 0),
               sql_text_at(rows, 1));
    }
    fputs("    </properties>\n", out);
    sqlite3_finalize(rows);
}

static void write_case(FILE *out, const Report *report, sqlite3_stmt *row) {
    const char *result = sql_text_at(row, 2);
    const char *why = sql_text_at(row, 3);
    markup(out, "    <testcase classname=\"%s.%s\" name=\"%s\" time=\"0\">", report->name,
           sql_text_at(row, 0), sql_text_at(row, 1));
    if (strcmp(result, "passed") != 0) {
        markup(out, "<%s message=\"%s\">%s</%s>", result, why, why, result);
    } else if (why[0] != '\0') {
        markup(out, "<system-out>%s</system-out>", why);
    }
    fputs("</testcase>\n", out);
}

bool write_junit(const ReportOutput *output) {
    FILE *out = output->out;
    Report *report = output->report;
    Sql *sql = report->sql;
    gather_checks(report);
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"railhil\"", out);
    write_counts(out, sql);
    markup(out, ">\n  <testsuite name=\"%s\"", report->name);
    write_counts(out, sql);
    markup(out, " skipped=\"%" PRId64 "\" time=\"0\">\n",
           sql_number(sql, "SELECT count(*) FROM temp.checks WHERE result = 'skipped'"));
    write_properties(out, sql);
    sqlite3_stmt *rows = sql_prepare(sql, "SELECT * FROM temp.checks");
    while (sql_step(sql, rows)) {
        write_case(out, report, rows);
    }
    sqlite3_finalize(rows);
    fputs("  </testsuite>\n</testsuites>\n", out);
    return true;
}
