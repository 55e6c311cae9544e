/* The report on a critical-set analysis. */
#include <inttypes.h>

#include "sim/report/fault_tree_chart.h"
#include "sim/report/incident.h"
#include "sim/report/outline_campaign.h"

// clang-format off
static const Sheet SETS = {"sets", "Minimal critical sets",
  "Each set of faults can reach the hazard, and no part of it can. Its witness is a scenario that shows how, at a desk or on the bench.",
  "None was found.", .from = "critical_sets ORDER BY id",
  .columns = (const Column[]){
    {"set", "Set", 6, COLUMN_NUMBER, "id"}, {"size", "Size", 6, .flags = COLUMN_NUMBER | COLUMN_CHOICE},
    {"faults", "Faults", 40, .expression = "iif(size = 0, '(no fault at all)', faults)"},
    {"probability", "Probability", 12, .flags = COLUMN_NUMBER}, {"order_matters", "Where order matters", .width = 50},
    {"sequence", "How it happens", .width = 60}, {"witness", "Witness", 40, .flags = COLUMN_OFF_PAGE}, {0}}};

static const Sheet EVENTS = {"basic_events", "Faults and their importance",
  "Importance measures need a probability for every fault. RAW and RRW are the risk achievement and reduction worths.",
  .from = "basic_events ORDER BY id",
  .columns = (const Column[]){
    {"fault", "Fault", .width = 24}, {"target", "Component", 18, .flags = COLUMN_CHOICE}, {"mode", "Failure mode", 18, .flags = COLUMN_CODE},
    {"chart", "Chart", .width = 18}, {"sets", "In sets", 8, .flags = COLUMN_NUMBER}, {"probability", "Probability", 12, .flags = COLUMN_NUMBER},
    {"birnbaum", "Birnbaum", 12, .flags = COLUMN_NUMBER}, {"criticality", "Criticality", 12, .flags = COLUMN_NUMBER | COLUMN_OFF_PAGE},
    {"fussell_vesely", "Fussell-Vesely", 14, .flags = COLUMN_NUMBER}, {"achievement_worth", "RAW", 12, .flags = COLUMN_NUMBER},
    {"reduction_worth", "RRW", 12, .flags = COLUMN_NUMBER}, {0}}};

static const Sheet HAZARD_LOG = {"hazard_log", "Hazard log", .flags = SHEET_OFF_PAGE, .from = "analysis",
  .columns = (const Column[]){
    {"hazard", "Hazard", .width = 26}, {"meaning", "Meaning", .width = 60},
    {"sets", "Critical sets", 12, COLUMN_NUMBER, "(SELECT count(*) FROM critical_sets)"},
    {"smallest", "Smallest", 10, COLUMN_NUMBER, "(SELECT min(size) FROM critical_sets)"},
    {"probability", "Probability", 12, .flags = COLUMN_NUMBER}, {"states", "States searched", 14, .flags = COLUMN_NUMBER},
    {"search", "Search", 30, .expression = "coalesce('cut short: ' || cut_short, 'complete')"}, {0}}};

static const Sheet FAILURE_MODES = {"failure_modes", "Failure modes", .flags = SHEET_OFF_PAGE,
  .from = "temp.catalogue c LEFT JOIN temp.searched s USING (id) WHERE applies GROUP BY id ORDER BY count(fault) = 0, id",
  .columns = (const Column[]){
    {"component", "Component", 22, COLUMN_CHOICE, "part"}, {"mode", "Failure mode", 20, .flags = COLUMN_CODE},
    {"faults", "Faults", 30, .expression = "group_concat(fault, ', ')"},
    {"status", "Status", 15, COLUMN_TONE | COLUMN_CHOICE, "iif(count(fault), 'exercised', 'not exercised')"}, {0}}};

static const char CHECKS[] = CAMPAIGN_CHECK
  " UNION ALL SELECT 'analysis', 'no single fault reaches ' || hazard, CASE WHEN count(id) THEN 'failure'"
  "  WHEN complete THEN 'passed' ELSE 'error' END, coalesce(group_concat('{' || faults || '}', ' '), cut_short)"
  " FROM analysis LEFT JOIN critical_sets ON size <= 1 GROUP BY hazard";
// clang-format on

static void tabulate_modes(Report *self) {
    const Layout *layout = self->observed->history.layout;
    run_coverage_tabulate(&self->observed->coverage, observed_run_scenario(self->observed), NULL,
                          self->sql);
    for (uint32_t i = 0; i < layout_faults_in_use(layout); i++) {
        sql_run(self->sql,
                "INSERT INTO temp.searched SELECT ?, fault FROM basic_events WHERE fault = ?", "us",
                (uint32_t)(layout->faults[i].mode - CATALOGUE), layout->faults[i].id);
    }
}

static void judge(Report *self) {
    static const char *const FINDINGS[] = {"The hazard needs no fault", "A single fault is enough",
                                           "No single fault is enough"};
    Sql *sql = self->sql;
    const int64_t sets = sql_number(sql, "SELECT count(*) FROM critical_sets");
    const int64_t smallest =
        sql_number(sql, "SELECT min(coalesce(min(size), 2), 2) FROM critical_sets");
    const bool complete = campaign_is_complete(self);
    const bool unsafe = smallest == 0 || smallest == 1;
    self->finding =
        unsafe ? FINDINGS[smallest]
               : (!complete ? "Inconclusive" : (sets > 0 ? FINDINGS[2] : "No critical set"));
    self->tone = unsafe
                     ? TONE_BAD
                     : (complete && sql_number(sql, "SELECT exhaustive FROM analysis") ? TONE_GOOD
                                                                                       : TONE_WARN);
    sql_words(sql, self->headline, sizeof self->headline,
              "SELECT printf('%%s has %s%lld minimal critical set%s among %%d faults.', hazard, "
              "(SELECT count(*) FROM basic_events))"
              " || iif(probability IS NULL, '', printf(' Its probability in one mission is put at "
              "%%.3g.', probability)) FROM analysis",
              complete ? "" : "at least ", (long long)sets, sets == 1 ? "" : "s");
}

static bool prepare(Report *self, Diagnostic *diagnostic) {
    if (!sql_has_table(self->sql, "analysis")) {
        diagnostic_fail(diagnostic, (Place){.file = self->store.path},
                        "the analysis is unfinished: it broke off before it had a result");
        diagnostic->inconclusive = true;
        return false;
    }
    sql_script(self->sql, "CREATE TEMP TABLE searched (id, fault);"
                          "CREATE TEMP VIEW exercised AS SELECT id FROM temp.searched;"
                          "INSERT INTO temp.cautions SELECT 'The search was cut short, so there "
                          "may be more sets: ' || cut_short"
                          " FROM analysis WHERE cut_short NOT NULL;"
                          "INSERT INTO temp.cautions SELECT 'The search was bounded; its limits "
                          "are under Scope.' FROM analysis"
                          " WHERE NOT exhaustive");
    report_fact(self, "Hazard", "SELECT hazard || ': ' || meaning FROM analysis");
    campaign_describe(self, false);
    report_fact(self, "States searched", "SELECT CAST(states AS TEXT) FROM analysis");
    if (self->observed != NULL) {
        tabulate_modes(self);
    }
    judge(self);
    return true;
}

static void draw_witnesses(FILE *out, Report *self) {
    sqlite3_stmt *rows =
        sql_prepare(self->sql,
                    "SELECT id, faults, witness, scenario, hazard FROM critical_sets, analysis"
                    " ORDER BY id LIMIT %d",
                    self->verification.rerun.same ? FIRST_INCIDENTS : 0);
    int64_t shown = 0;
    for (; sql_step(self->sql, rows); shown++) {
        markup(out, "<article><h3>Set %s: {%s}</h3><p class=\"note\">%s</p>", sql_text_at(rows, 0),
               sql_text_at(rows, 1), sql_text_at(rows, 2));
        campaign_draw_case(out, self, sql_text_at(rows, 3), sql_text_at(rows, 4));
        if (shown == 0) {
            incident_legend(out);
        }
        fputs("</article>\n", out);
    }
    sqlite3_finalize(rows);
    const int64_t total = sql_number(self->sql, "SELECT count(*) FROM critical_sets");
    if (shown < total || total == 0) {
        markup(out, "<p class=\"note\">%" PRId64 " of %" PRId64 " witnesses are drawn here.</p>\n",
               shown, total);
    }
}

const ReportOutline SETS_OUTLINE = {
    .title = "Critical-set analysis",
    .sections =
        (const ReportSection[]){
            {"What was analysed", .sheet = &SUBJECT_SHEET},
            {.sheet = &REMARKS_SHEET},
            {"Minimal critical sets", .sheet = &SETS},
            {.sheet = &HAZARD_LOG},
            {"Fault tree", .draw = fault_tree_draw},
            {.sheet = &EVENTS},
            {"Witnesses", .draw = draw_witnesses},
            {"Coverage", .sheet = &MODE_COVERAGE_SHEET},
            {.sheet = &FAILURE_MODES},
            {"The record", .sheet = &RECORD_SHEET},
            {"Inputs", &SOURCES_SHEET, report_draw_sources},
            {0},
        },
    .main_sheet = &SETS,
    .checks = CHECKS,
    .prepare = prepare,
};
