/* The report on a conformance test. */
#include "sim/base/escape.h"
#include "sim/report/outline_campaign.h"

// clang-format off
#define NOTES(kind) "(SELECT group_concat(text, '; ') FROM controller_notes WHERE controller = c.id AND " kind ")"
#define COUNTED(status) "(SELECT sum(status = '" status "') FROM requirements WHERE controller = c.id)"

static const Sheet CONTROLLERS = {"controllers", "Controllers",
  "The time is the controller's own: by the wall clock over Modbus, and otherwise virtual.", "None was tested to its end.",
  .from = "controllers c WHERE same_as IS NULL ORDER BY id",
  .columns = (const Column[]){
    {"controller", "Controller", 14, COLUMN_CODE, "name"}, {"kind", "Kind", .width = 10}, {"device", "Device", .width = 14},
    {"verdict", "Verdict", 13, .flags = COLUMN_TONE},
    {"held", "Held", 8, COLUMN_NUMBER, COUNTED("held")}, {"broken", "Broken", 8, COLUMN_NUMBER, COUNTED("broken")},
    {"not_tested", "Not tested", 8, COLUMN_NUMBER, COUNTED("not_tested")}, {"waived", "Waived", 8, COLUMN_NUMBER, COUNTED("waived")},
    {"tests", "Tests", 8, .flags = COLUMN_NUMBER}, {"bench_time_s", "Time (s)", 14, COLUMN_SECONDS | COLUMN_OFF_PAGE, "bench_us / 1e6"},
    {"time", "Time", 14, COLUMN_PAGE_ONLY, "CASE WHEN bench_us < 180e6 THEN printf('%.0f s', bench_us / 1e6)"
     " WHEN bench_us < 10800e6 THEN printf('%.0f min', bench_us / 60e6) WHEN bench_us < 259200e6 THEN printf('%.0f h', bench_us / 3600e6)"
     " ELSE printf('%.0f days', bench_us / 86400e6) END || iif(real_time, '', ', virtual')"},
    {"clock", "Clock", 10, COLUMN_OFF_PAGE, "iif(real_time, 'real', 'virtual')"},
    {"reasons", "Why", 40, .expression = NOTES("kind = 'reason'")},
    {"stands_for", "Stands for, with the same code and settings", 30, COLUMN_OFF_PAGE,
     "(SELECT group_concat(name, ', ') FROM controllers WHERE same_as = c.name)"},
    {0}}};

static const Sheet REQUIREMENTS = {"requirements", "Requirements",
  "A demand is a time that the requirement called for something. One that held has had at least one.",
  .from = "requirements r JOIN controllers c ON c.id = controller ORDER BY r.id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, COLUMN_CHOICE, "c.name"}, {"id", "Id", 8, COLUMN_CODE, "r.name"},
    {"class", "Class", 10, .flags = COLUMN_CHOICE}, {"text", "Requirement", .width = 70}, {"freedom", "Free", 40, .flags = COLUMN_OFF_PAGE},
    {"status", "Status", 12, .flags = COLUMN_TONE | COLUMN_CHOICE}, {"demands", "Demands", 10, .flags = COLUMN_NUMBER},
    {"breaches", "Breaches", 10, .flags = COLUMN_NUMBER}, {"reason", "Waiver or remark", .width = 40}, {0}}};

static const Sheet RULE_TIMES = {"rules", "Rules and measured times",
  "A reaction runs from when something was due to when it was seen. A wait is how long the controller let a timer run.",
  .flags = SHEET_FOLDED, .from = "rules u JOIN requirements r ON r.id = requirement JOIN controllers c ON c.id = controller ORDER BY u.id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, COLUMN_CHOICE, "c.name"}, {"id", "Id", 8, COLUMN_CODE | COLUMN_CHOICE, "r.name"},
    {"rule", "Rule", 70, .expression = "u.text"}, {"demands", "Demands", 10, COLUMN_NUMBER, "u.demands"},
    {"breaches", "Breaches", 10, COLUMN_NUMBER, "u.breaches"},
    {"fastest_reaction_s", "Fastest reaction (s)", 12, COLUMN_SECONDS, "fastest_reaction_us / 1e6"},
    {"slowest_reaction_s", "Slowest reaction (s)", 12, COLUMN_SECONDS, "slowest_reaction_us / 1e6"},
    {"shortest_wait_s", "Shortest wait (s)", 12, COLUMN_SECONDS, "shortest_wait_us / 1e6"},
    {"longest_wait_s", "Longest wait (s)", 12, COLUMN_SECONDS, "longest_wait_us / 1e6"}, {0}}};

#define BROKEN "counterexamples x JOIN requirements r USING (id) JOIN controllers c ON c.id = controller"

static const Sheet COUNTEREXAMPLES = {"counterexamples", "Counterexamples", .flags = SHEET_OFF_PAGE, .from = BROKEN " ORDER BY x.id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, .expression = "c.name"}, {"id", "Id", 8, COLUMN_CODE, "r.name"}, {"message", "What happened", .width = 70},
    {"at_s", "At (s)", 10, COLUMN_SECONDS, "(at_us - origin_us) / 1e6"}, {"steps", "Steps", 8, .flags = COLUMN_NUMBER},
    {"recurred", "Recurred", 10, .expression = "CASE recurred WHEN 1 THEN 'yes' WHEN 0 THEN 'no' ELSE 'not tried' END"},
    {"stage", "Stage", .width = 14}, {"caught_after_tests", "Caught in test", 10, .flags = COLUMN_NUMBER},
    {"caught_after_s", "Caught after (s)", 12, COLUMN_SECONDS, "caught_after_us / 1e6"}, {"remark", "Remark", .width = 40},
    {"replay", "File for --replay", 70, .flags = COLUMN_CODE}, {0}}};

static const Sheet TIMELINES = {"timelines", "Timelines", .flags = SHEET_OFF_PAGE,
  .from = "timelines t JOIN requirements r ON r.id = counterexample JOIN controllers c ON c.id = controller ORDER BY t.id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, .expression = "c.name"}, {"id", "Id", 8, COLUMN_CODE, "r.name"},
    {"at_s", "Time (s)", 12, COLUMN_SECONDS, "at_us / 1e6"}, {"inputs", "Inputs", .width = 50}, {"outputs", "Outputs", .width = 50},
    {"remark", "Remark", .width = 30}, {0}}};

static const Sheet COVERAGE = {"coverage", "What the tests show", .from = "controllers c WHERE same_as IS NULL ORDER BY id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, COLUMN_CODE, "name"},
    {"guarantee", "Covered, and under which assumption", 70, .expression = "guarantee"},
    {"left", "Left for a longer budget", 50, .expression = "left_over"}, {"notes", "Notes", 50, .expression = NOTES("kind = 'note'")}, {0}}};

static const Sheet STAGES = {"stages", "Tests by stage", .flags = SHEET_FOLDED,
  .from = "stages s JOIN controllers c ON c.id = controller ORDER BY s.id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, COLUMN_CHOICE, "c.name"}, {"stage", "Stage", 14, COLUMN_CODE, "s.name"}, {"meaning", "Tries", .width = 60},
    {"planned", "Planned", 10, .flags = COLUMN_NUMBER}, {"run", "Run", 10, .flags = COLUMN_NUMBER},
    {"left_s", "The rest would take (s)", 14, COLUMN_NUMBER, "nullif((left_us + 999999) / 1000000, 0)"}, {0}}};

static const Sheet SPECIFICATION = {"specification", "CSP specification",
  .from = "specification_checks k JOIN controllers c ON c.id = controller ORDER BY c.id",
  .columns = (const Column[]){
    {"controller", "Block", 12, COLUMN_CODE, "name"}, {"verdict", "Verdict", 13, COLUMN_TONE, "k.verdict"},
    {"turns", "Turns", 8, .flags = COLUMN_NUMBER}, {"covered", "Covered", 9, .flags = COLUMN_NUMBER},
    {"transitions", "Transitions", 11, .flags = COLUMN_NUMBER}, {"reason", "Why", .width = 50}, {"trace", "End of the trace", .width = 50}, {0}}};

static const char CHECKS[] =
  "SELECT 'test', 'verdict', CASE verdict WHEN 'pass' THEN 'passed' WHEN 'fail' THEN 'failure' ELSE 'error' END,"
  " coalesce((SELECT group_concat(text, ' ') FROM temp.cautions), '') FROM campaign"
  " UNION ALL SELECT c.name, r.name || ': ' || text, CASE status WHEN 'held' THEN iif(c.verdict = 'inconclusive', 'skipped', 'passed')"
  " WHEN 'broken' THEN 'failure' ELSE 'skipped' END,"
  " coalesce(message, iif(status = 'held', demands || ' demands' || coalesce('; ' || reason, '')"
  " || iif(c.verdict = 'inconclusive', '; the test is inconclusive', ''), replace(status, '_', ' ') || ': ' || reason))"
  " FROM requirements r JOIN controllers c ON c.id = controller LEFT JOIN counterexamples x ON x.id = r.id"
  " UNION ALL SELECT name, 'CSP specification', CASE k.verdict WHEN 'pass' THEN 'passed' WHEN 'fail' THEN 'failure' ELSE 'error' END, reason"
  " FROM specification_checks k JOIN controllers c ON c.id = controller";

static const char CAUTIONS[] =
  "INSERT INTO temp.cautions SELECT c.name || ': ' || text || '.' FROM controller_notes n JOIN controllers c ON c.id = controller"
  " WHERE n.kind = 'reason' ORDER BY n.id;"
  "INSERT INTO temp.cautions SELECT c.name || ': ' || replace(status, '_', ' ') || ': ' || group_concat(r.name, ', ') || '.'"
  " FROM requirements r JOIN controllers c ON c.id = controller WHERE status IN ('waived', 'not_tested') GROUP BY c.id, status;"
  "INSERT INTO temp.cautions SELECT name || ': not every planned test was run; see Coverage.' FROM controllers"
  " WHERE left_over NOT NULL AND same_as IS NULL AND verdict != 'fail';"
  "INSERT INTO temp.cautions SELECT 'These are railhil''s own reference controllers; no device was tested.'"
  " WHERE NOT EXISTS (SELECT * FROM sources WHERE role = 'bench')";

static const char HEADLINE[] =
  "SELECT printf('%%d controller%%s. Requirements: %%d held, %%d broken, %%d not tested, %%d waived.', n, iif(n = 1, '', 's'),"
  " total(status = 'held'), total(status = 'broken'), total(status = 'not_tested'), total(status = 'waived'))"
  " FROM (SELECT count(*) AS n FROM controllers WHERE same_as IS NULL) LEFT JOIN requirements";
// clang-format on

static bool prepare(Report *self, Diagnostic *diagnostic) {
    static const char *const FINDINGS[] = {
        [VERDICT_PASS] = "Pass", [VERDICT_FAIL] = "Fail", [VERDICT_INCONCLUSIVE] = "Inconclusive"};
    static const Tone TONES[] = {
        [VERDICT_PASS] = TONE_GOOD, [VERDICT_FAIL] = TONE_BAD, [VERDICT_INCONCLUSIVE] = TONE_WARN};
    if (!sql_has_table(self->sql, "controllers")) {
        diagnostic_fail(diagnostic, (Place){.file = self->store.path},
                        "the test is unfinished: it broke off before it had begun");
        diagnostic->inconclusive = true;
        return false;
    }
    campaign_describe(self, true);
    report_fact(self, "Alike, and so not tested again",
                "SELECT group_concat(alike, '; ') FROM (SELECT iif(count(*) > 6, count(*) ||"
                " ' controllers', group_concat(name, ', ')) || ' as ' || same_as AS alike"
                " FROM controllers WHERE same_as NOT NULL GROUP BY same_as ORDER BY min(id))");
    sql_script(self->sql, CAUTIONS);
    const Verdict verdict = verdict_named(self->recorded_verdict);
    self->finding = FINDINGS[verdict];
    self->tone = TONES[verdict];
    sql_words(self->sql, self->headline, sizeof self->headline, HEADLINE);
    return true;
}

static void draw_timeline(FILE *out, Sql *sql, int64_t counterexample) {
    sqlite3_stmt *rows =
        sql_prepare(sql,
                    "SELECT iif(at_us IS NULL, '...', printf('%%.3f', at_us / 1e6)),"
                    " inputs, outputs, remark, id = max(id) OVER () FROM timelines"
                    " WHERE counterexample = %lld ORDER BY id",
                    (long long)counterexample);
    fputs(
        "<div class=\"scroll\"><table class=\"timeline\"><thead><tr><th scope=\"col\" "
        "class=\"number\">Time (s)</th><th scope=\"col\">Inputs</th><th scope=\"col\">Outputs</th>"
        "</tr></thead><tbody>\n",
        out);
    while (sql_step(sql, rows)) {
        markup(out, "<tr><td class=\"number\">%s</td><td>%s</td><td>%s", sql_text_at(rows, 0),
               sql_text_at(rows, 1), sql_text_at(rows, 2));
        if (sql_text_at(rows, 3)[0] != '\0') {
            markup(out, "<span class=\"%s\">%s</span>",
                   sql_number_at(rows, 4, 0) != 0 ? "tag bad" : "faint", sql_text_at(rows, 3));
        }
        fputs("</td></tr>\n", out);
    }
    fputs("</tbody></table></div>\n", out);
    sqlite3_finalize(rows);
}

static void draw_counterexamples(FILE *out, Report *self) {
    sqlite3_stmt *rows = sql_prepare(
        self->sql, "SELECT x.id, c.name, r.name, r.text, message, caught_after_us / 1e6,"
                   " caught_after_tests, stage, remark, replay FROM " BROKEN " ORDER BY x.id");
    bool any = false;
    while (sql_step(self->sql, rows)) {
        any = true;
        markup(out, "<article><h3>%s broke %s</h3><p class=\"note\">%s</p><p>%s</p>\n",
               sql_text_at(rows, 1), sql_text_at(rows, 2), sql_text_at(rows, 3),
               sql_text_at(rows, 4));
        draw_timeline(out, self->sql, sql_number_at(rows, 0, 0));
        markup(out,
               "<p class=\"note\">Caught after %.1f s, in test %s (%s). %s</p>\n<details><summary>"
               "To run it again, give this file to --replay</summary><pre>\n%s</pre></details>"
               "</article>\n",
               sqlite3_column_double(rows, 5), sql_text_at(rows, 6), sql_text_at(rows, 7),
               sql_text_at(rows, 8), sql_text_at(rows, 9));
    }
    sqlite3_finalize(rows);
    fputs(any ? "" : "<p class=\"note\">No requirement was found broken.</p>\n", out);
}

const ReportOutline CONFORM_OUTLINE = {
    .title = "Conformance test",
    .sections =
        (const ReportSection[]){
            {"What was tested", .sheet = &SUBJECT_SHEET},
            {"Controllers", .sheet = &CONTROLLERS},
            {"Requirements", .sheet = &REQUIREMENTS},
            {.sheet = &RULE_TIMES},
            {"Counterexamples", &COUNTEREXAMPLES, draw_counterexamples},
            {.sheet = &TIMELINES},
            {"Coverage", .sheet = &COVERAGE},
            {.sheet = &STAGES},
            {.sheet = &SPECIFICATION},
            {"The record", .sheet = &RECORD_SHEET},
            {"Inputs", &SOURCES_SHEET, report_draw_sources},
            {0},
        },
    .main_sheet = &REQUIREMENTS,
    .checks = CHECKS,
    .prepare = prepare,
    .wide = true,
};
