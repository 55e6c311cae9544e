#include "sim/report/breach_sheets.h"

#include <inttypes.h>

#include "sim/evidence/breach_tables.h"

// clang-format off
const Sheet BREACHES_SHEET = {"breaches", "Breaches",
  "A controller on the bench broke a requirement on its own inputs and outputs. A safety breach fails the run, whatever the scenario expects.",
  .empty = "No breach of a requirement was recorded.", .from = "breaches ORDER BY at_us, id",
  .columns = (const Column[]){
    {"at_s", "From (s)", 12, COLUMN_SECONDS, "at_us / 1e6"},
    {"controller", "Controller", 12, .flags = COLUMN_CHOICE}, {"device", "Device", 12, .flags = COLUMN_OFF_PAGE},
    {"requirement", "Requirement", 14, .flags = COLUMN_CODE | COLUMN_CHOICE}, {"class", "Class", 10, .flags = COLUMN_CHOICE},
    {"standing", "Standing", 12, COLUMN_TONE, "iif(doubtful, 'doubtful', 'broken')"},
    {"message", "What happened", .width = 100}, {0}}};

const Sheet CONTROLLER_REQUIREMENTS_SHEET = {"controller_requirements", "Controllers' requirements",
  "A requirement has been shown to hold only if something called for it: a demand.",
  .from = "temp.judged_requirements ORDER BY id",
  .columns = (const Column[]){
    {"controller", "Controller", 12, .flags = COLUMN_CHOICE}, {"requirement", "Requirement", 14, .flags = COLUMN_CODE},
    {"class", "Class", 10, .flags = COLUMN_CHOICE}, {"text", "What it must do", .width = 70},
    {"demands", "Demands", 10, .flags = COLUMN_NUMBER}, {"breaches", "Breaches", 10, COLUMN_NUMBER, "broken"},
    {"status", "Status", 13, COLUMN_TONE | COLUMN_CHOICE, "standing"}, {"remark", "Remark", 40, .expression = "nullif(remark, '')"}, {0}}};

/* Only what held passes. A function breach does not fail a run, and so does not fail its tests. The
 * record of a killed run has breaches, and no results. */
static const char VIEWS[] =
  "CREATE TEMP VIEW judged_requirements AS SELECT r.*, CASE WHEN r.status = 'not_tested' THEN iif(doubtful, 'doubtful', 'not tested')"
  "  WHEN r.status = 'held' AND verdict = 'inconclusive' THEN 'not judged' ELSE r.status END AS standing FROM requirements r, run;"
  "CREATE TEMP VIEW first_breaches AS SELECT controller, requirement, class, min(at_us), message FROM breaches"
  "  WHERE NOT doubtful GROUP BY 1, 2;"
  "CREATE TEMP VIEW requirement_checks AS"
  " SELECT 'requirement.' || controller, requirement, iif(class = 'safety', 'failure', 'skipped'),"
  "  iif(class = 'safety', '', 'broken, which does not fail a run: ') || message FROM temp.first_breaches"
  " UNION ALL SELECT 'requirement.' || controller, requirement, iif(standing = 'held', 'passed', 'skipped'),"
  "  CASE standing WHEN 'held' THEN remark WHEN 'not judged' THEN 'the run is inconclusive' ELSE standing || ': ' || remark END"
  "  FROM temp.judged_requirements WHERE status != 'broken';"
  "INSERT INTO temp.cautions SELECT 'Waived: ' || requirement || ' of ' || group_concat(controller, ', ') || ': ' || remark"
  "  FROM requirements WHERE status = 'waived' GROUP BY requirement, remark ORDER BY min(id) LIMIT 12";
// clang-format on

void breach_sheets_prepare(Report *report) {
    breach_tables_provide(report->sql);
    sql_script(report->sql, VIEWS);
}

void breach_sheets_sum_up(Report *report, Phrase *out) {
    static const char BROKEN[] = "SELECT count(*) FROM temp.first_breaches WHERE class = %Q";
    Sql *sql = report->sql;
    const int64_t total = sql_number(sql, "SELECT count(*) FROM requirements");
    for (RequirementClass class_ = 0; REQUIREMENT_CLASS_NAMES[class_] != NULL; class_++) {
        const int64_t broken = sql_number(sql, BROKEN, REQUIREMENT_CLASS_NAMES[class_]);
        if (broken > 0) {
            phrase_add(out, " The bench's controllers broke %" PRId64 " %s requirement%s.", broken,
                       REQUIREMENT_CLASS_NAMES[class_], broken == 1 ? "" : "s");
        }
    }
    const int64_t held =
        sql_number(sql, "SELECT count(*) FROM temp.judged_requirements WHERE standing = 'held'");
    if (held > 0) {
        phrase_add(out,
                   " %" PRId64 " of the controllers' %" PRId64 " requirements %s shown to hold.",
                   held, total, held == 1 ? "was" : "were");
    }
}
