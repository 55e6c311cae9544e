/* The report on an FMEA: a campaign on a railway, or a fault study of a CSP model. */
#include <inttypes.h>

#include "sim/evidence/bench_cases.h"
#include "sim/report/decisions.h"
#include "sim/report/fmea_bench_tables.h"
#include "sim/report/incident.h"
#include "sim/report/outline_campaign.h"

/* A decision holds only for the result that it was made on. */
static const char TABLES[] =
    "CREATE TEMP VIEW worksheet AS SELECT r.*, d.cause AS own_cause, justification, decision, "
    "d.reason AS own_reason, c.text AS coverage, cut_short, inconclusive_cases, unseen_cases,"
    " hazard_origin, device_hazards, basis, breaches, breach_messages, breaks_safety,"
    " d.outcome || coalesce(', criticality ' || d.criticality, '') || coalesce(': ' || d.hazards, "
    "'') AS decided_on,"
    " CASE WHEN decision IS NULL THEN 'undecided' WHEN d.outcome != r.outcome"
    "  OR coalesce(d.criticality, r.criticality) IS NOT r.criticality OR sorted(coalesce("
    "d.hazards, r.hazards), ', ') IS NOT sorted(r.hazards, ', ')"
    "  THEN 'changed' ELSE 'current' END AS standing FROM rows r LEFT JOIN temp.decisions d USING "
    "(fault) LEFT JOIN coverage c ON c.row = r.id JOIN temp.bench_facts USING (id);"
    "CREATE TEMP TABLE row_hazards AS WITH RECURSIVE split (id, rule, rest) AS ("
    " SELECT id, NULL, hazards || ', ' FROM rows WHERE hazards != '' UNION ALL"
    " SELECT id, substr(rest, 1, instr(rest, ', ') - 1), substr(rest, instr(rest, ', ') + 2) FROM "
    "split WHERE rest != '')"
    " SELECT id, rule FROM split WHERE rule NOT NULL;"
    "CREATE TEMP TABLE violated AS SELECT rule, count(*) AS count, 'violated' AS status FROM "
    "temp.row_hazards GROUP BY rule;"
    "CREATE TEMP TABLE mode_rows (catalogue_id, id);"
    "CREATE TEMP VIEW exercised AS SELECT catalogue_id FROM temp.mode_rows JOIN rows USING (id) "
    "WHERE criticality NOT NULL;"
    "INSERT INTO temp.cautions SELECT 'Decisions made on a result that has changed since: ' || "
    "count(*) || '.'"
    " FROM temp.worksheet WHERE standing = 'changed' GROUP BY standing;"
    "INSERT INTO temp.cautions SELECT 'Faults that the device never saw, in some cases or all, for"
    " want of wiring: ' || count(*) || '.' FROM coverage WHERE unseen_cases GROUP BY '';"
    "INSERT INTO temp.cautions SELECT 'Inconclusive cases: ' || count(*) || '.' FROM cases"
    " WHERE outcome = 'inconclusive' GROUP BY '';"
    "INSERT INTO temp.cautions SELECT 'Faults with no hazard found, whose search a limit cut "
    "short: '"
    " || count(*) || '. Each row says what was covered.' FROM temp.worksheet WHERE cut_short AND"
    " outcome != 'hazard' GROUP BY '';"
    "INSERT INTO temp.cautions SELECT 'Faults that lead out of the safe state: ' || count(*) || '.'"
    " FROM rows WHERE safe_state_exit NOT NULL GROUP BY '';"
    "INSERT INTO temp.cautions SELECT 'Faults that put a signal to stop so late that a train "
    "passes it, which is not"
    " counted as a hazard here: ' || count(*) || '.' FROM rows WHERE overrun NOT NULL AND outcome "
    "!= 'hazard' GROUP BY ''";

#define WORST_FIRST                                                                                \
    "ORDER BY outcome = 'hazard' DESC, outcome = 'inconclusive' DESC, criticality DESC, id"

// clang-format off
static const Column WORKSHEET_COLUMNS[] = {
  {"row", "Row", 6, COLUMN_NUMBER, "id"},
  {"fault", "Fault", .width = 30},
  {"component", "Component", 18, .flags = COLUMN_CHOICE},
  {"mode", "Failure mode", 18, .flags = COLUMN_OFF_PAGE},
  {"table", "Table", 7, COLUMN_CHOICE, "sheet"},
  {"cause", "Cause", 40, .expression = "coalesce(own_cause || char(10), '') || coalesce(cause, '')"},
  {"local_effect", "Local effect", 40, .flags = COLUMN_OFF_PAGE},
  {"secondary_effect", "Secondary effect", 40, .flags = COLUMN_OFF_PAGE},
  {"final_effect", "Final effect", 48, .flags = COLUMN_OFF_PAGE},
  {"effects", "Effects", 0, COLUMN_PAGE_ONLY, "coalesce('Local: ' || local_effect || char(10), '') || coalesce('Secondary: ' ||"
                                              " secondary_effect || char(10), '') || coalesce('Final: ' || final_effect, '')"
   " || coalesce(char(10) || 'Broken in its cases: ' || hazards, '') || coalesce(char(10) || 'Safe state: ' || safe_state_exit, '')"
   " || coalesce(char(10) || 'Requirements broken: ' || breaches, '') || coalesce(char(10) || 'On the bench: ' || basis, '')"},
  {"detection", "Detection", 30, .flags = COLUMN_OFF_PAGE},
  {"detection_s", "Detected after (s)", 11, COLUMN_SECONDS | COLUMN_OFF_PAGE, "detection_us / 1e6"},
  {"reaction", "Safety reaction", 30, .flags = COLUMN_OFF_PAGE},
  {"response", "Detection and reaction", 0, COLUMN_PAGE_ONLY, "coalesce(detection, '') || coalesce(char(10) || 'Reaction: ' || reaction, '')"},
  {"outcome", "Outcome", 14, .flags = COLUMN_TONE | COLUMN_CHOICE},
  {"criticality", "Criticality", 10, .flags = COLUMN_NUMBER | COLUMN_TONE | COLUMN_CHOICE},
  {"hazards", "Hazards", 28, .flags = COLUMN_OFF_PAGE},
  {"overrun", "Signal overrun", 30, .flags = COLUMN_OFF_PAGE},
  {"safe_state_exit", "Leaves the safe state", 24, .flags = COLUMN_OFF_PAGE},
  {"cases", "Cases run", 8, .flags = COLUMN_NUMBER | COLUMN_OFF_PAGE},
  {"coverage", "What was covered", 48, .flags = COLUMN_OFF_PAGE},
  {"follow_up", "Proposed follow-up", 12, .flags = COLUMN_TONE | COLUMN_OFF_PAGE},
  {"reason", "Why proposed", 36, .flags = COLUMN_OFF_PAGE},
  {"decision", "Decision", 11, .flags = COLUMN_TONE | COLUMN_OFF_PAGE},
  {"decision_reason", "Reason for it", 36, COLUMN_OFF_PAGE, "own_reason"},
  {"justification", "Justification", 36, .flags = COLUMN_OFF_PAGE},
  {"decided_on", "Decided on the result", 24, COLUMN_OFF_PAGE, "iif(decision IS NULL, NULL, decided_on)"},
  {"advice", "Follow-up", 0, COLUMN_PAGE_ONLY,
   "coalesce('Decided: ' || decision || '. ' || own_reason || char(10), '') || iif(standing = 'changed', 'That was on: ' || decided_on || char(10), '')"
   " || coalesce('Justification: ' || justification || char(10), '') || 'Proposed: ' || follow_up || coalesce('. ' || reason, '')"
   " || coalesce(char(10) || 'Covered: ' || coverage, '')"},
  {"standing", "Decision is", 11, .flags = COLUMN_TONE | COLUMN_CHOICE},
  {"hazard_origin", "Hazard comes from", 11, .flags = COLUMN_OFF_PAGE},
  {"breaches", "Requirements broken", 28, .flags = COLUMN_OFF_PAGE},
  {"bench", "Run on the device, or inferred", 48, COLUMN_OFF_PAGE, "basis"},
  {0}};

static const Sheet WORKSHEET = {"rows", "FMEA",
  "One row for each fault, the most critical first, with the effects of its worst case. A row of the data table is a bad input "
  "to a component, and one of the event table a bad output.",
  "The campaign has no rows.", .from = "temp.worksheet " WORST_FIRST, .columns = WORKSHEET_COLUMNS};
static const Sheet DATA_TABLE = {"data_table", "Data table", .empty = "None.", .flags = SHEET_OFF_PAGE,
  .from = "temp.worksheet WHERE sheet = 'data' ORDER BY id", .columns = WORKSHEET_COLUMNS};
static const Sheet EVENT_TABLE = {"event_table", "Event table", .empty = "None.", .flags = SHEET_OFF_PAGE,
  .from = "temp.worksheet WHERE sheet = 'event' ORDER BY id", .columns = WORKSHEET_COLUMNS};

static const Sheet OUTCOMES = {"outcomes", "Outcomes",
  .from = "temp.worksheet GROUP BY outcome, criticality " WORST_FIRST,
  .columns = (const Column[]){
    {"outcome", "Outcome", 14, .flags = COLUMN_TONE}, {"criticality", "Criticality", 10, .flags = COLUMN_NUMBER | COLUMN_TONE},
    {"meaning", "Meaning", 60, .expression = "CASE criticality WHEN 5 THEN 'unacceptable; the operator believes all is well'"
      " WHEN 4 THEN 'unacceptable; the operator does not know' WHEN 3 THEN 'unacceptable; the operator knows'"
      " WHEN 2 THEN 'a disturbance: service is lost, or the line goes to its safe state' WHEN 1 THEN 'unimportant: it took effect, and nothing followed'"
      " ELSE iif(outcome = 'inconclusive', 'a case could not be run to its end', 'it never took effect, or never reached the device, so it was not tested') END"},
    {"rows", "Rows", 8, COLUMN_NUMBER, "count(*)"}, {"decided", "Decided", 9, COLUMN_NUMBER, "sum(standing = 'current')"}, {0}}};

static const Sheet CHANGED = {"changed_decisions", "Decisions to review",
  "Each was made on another result than this campaign gives, or on a fault that is not in it.",
  .from = "temp.decisions d LEFT JOIN temp.worksheet w USING (fault) WHERE d.decision NOT NULL AND standing IS NOT 'current' ORDER BY w.id IS NULL, w.id",
  .columns = (const Column[]){
    {"fault", "Fault", .width = 30}, {"decision", "Decision", 11, .expression = "d.decision"}, {"reason", "Reason", 40, .expression = "d.reason"},
    {"was", "Made on", 36, .expression = "coalesce(decided_on, d.outcome)"},
    {"now", "Now", 36, .expression = "w.outcome || coalesce(', criticality ' || w.criticality, '') || coalesce(': ' || w.hazards, '')"},
    {"standing", "Decision is", 12, COLUMN_TONE, "coalesce(standing, 'without a row')"}, {0}}};

/* A decision is about the design, and does not cover what one device adds to it. */
#define IS_ACCEPTED "standing = 'current' AND decision = 'accept' AND NOT instr(', ' || ifnull(device_hazards, '') || ', ', ', ' || rule || ', ')"

static const Sheet HAZARD_LOG = {"hazard_log", "Hazard log", "A hazard is open until each fault that reaches it has a current decision to accept it, and while it comes from a device.",
  "No fault of this campaign reaches a hazard.",
  .from = "temp.row_hazards h JOIN temp.worksheet w USING (id) LEFT JOIN temp.demands USING (rule) GROUP BY rule ORDER BY count(*) DESC, rule",
  .columns = (const Column[]){
    {"hazard", "Hazard", 28, COLUMN_CODE, "rule"},
    {"meaning", "Meaning", 50, .expression = "coalesce(meaning, (SELECT 'this does not hold: ' || value FROM settings WHERE name = rule))"},
    {"count", "Faults", 8, COLUMN_NUMBER, "count(*)"},
    {"criticality", "Worst criticality", 11, COLUMN_NUMBER | COLUMN_TONE, "max(criticality)"},
    {"accepted", "Accepted", 10, COLUMN_NUMBER, "sum(" IS_ACCEPTED ")"},
    {"status", "Status", 10, COLUMN_TONE, "iif(min(" IS_ACCEPTED "), 'accepted', 'open')"},
    {"faults", "Which faults", 90, COLUMN_OFF_PAGE, "group_concat(fault, ', ')"}, {0}}};

static const Sheet INVENTORY = {"inventory", "Fault inventory", .flags = SHEET_OFF_PAGE, .empty = "None.",
  .from = "inventory LEFT JOIN temp.component_notes USING (component) ORDER BY id",
  .columns = (const Column[]){
    {"component", "Component", .width = 24}, {"mode", "Failure mode", .width = 36},
    {"status", "Status", 11, COLUMN_TONE, "iif(included, 'included', 'left out')"}, {"reason", "Why", .width = 56},
    {"note", "Why the list is complete", .width = 56}, {0}}};

static const Sheet COMPONENTS = {"components", "Inventory by component", "The workbook gives the reason for each failure mode.", .flags = SHEET_FOLDED,
  .from = "inventory LEFT JOIN temp.component_notes USING (component) GROUP BY component ORDER BY min(id)",
  .columns = (const Column[]){
    {"component", "Component", 24, .flags = COLUMN_CHOICE},
    {"included", "Included", 60, .expression = "replace(group_concat(DISTINCT iif(included, iif(instr(mode, '='), substr(mode, 1, instr(mode, ' ') - 1), mode), NULL)), ',', ', ')"},
    {"left_out", "Left out", 40, .expression = "replace(group_concat(DISTINCT iif(included, NULL, mode)), ',', ', ')"},
    {"why", "Why", 40, .expression = "group_concat(DISTINCT iif(included, NULL, reason))"},
    {"note", "Why the list is complete", .width = 50}, {0}}};

static const Sheet FAILURE_MODES = {"failure_modes", "Failure modes", .flags = SHEET_OFF_PAGE,
  .from = "temp.catalogue c LEFT JOIN temp.mode_rows m ON catalogue_id = c.id LEFT JOIN rows r ON r.id = m.id WHERE applies GROUP BY c.id",
  .columns = (const Column[]){
    {"component", "Component", 22, COLUMN_CHOICE, "part"}, {"mode", "Failure mode", 20, COLUMN_CODE, "c.mode"}, {"effect", "Effect", .width = 70},
    {"rows", "Rows", 8, COLUMN_NUMBER, "count(r.id)"}, {"activated", "Took effect", 11, COLUMN_NUMBER, "count(criticality)"},
    {"status", "Status", 15, COLUMN_TONE | COLUMN_CHOICE,
     "CASE count(criticality) WHEN 0 THEN 'not exercised' WHEN count(r.id) THEN 'exercised' ELSE 'partly' END"}, {0}}};

/* A hazard that the engineer has accepted is skipped, never passed. No decision covers a device's own. */
static const char CHECKS[] = CAMPAIGN_CHECK " UNION ALL " FMEA_BREACH_CHECKS
  " UNION ALL SELECT * FROM (SELECT component, fault, CASE"
  "  WHEN standing = 'changed' OR decision = 'redesign' OR breaks_safety OR device_hazards NOT NULL THEN 'failure' WHEN outcome = 'inconclusive' THEN 'error'"
  "  WHEN follow_up = 'redesign' THEN iif(decision = 'accept', 'skipped', 'failure')"
  "  WHEN follow_up = 'investigate' OR id IN (SELECT row FROM cases WHERE outcome = 'inconclusive') THEN 'skipped' ELSE 'passed' END,"
  " iif(standing = 'changed', 'The decision was made on another result. ', '') || coalesce('Decided: ' || decision || '. ' || own_reason || ' ', '')"
  " || outcome || coalesce(': ' || final_effect, '')"
  " || iif(follow_up = 'investigate' OR inconclusive_cases OR unseen_cases OR (basis NOT NULL AND coalesce(hazard_origin, breaches) NOT NULL), iif(final_effect IS NULL, ': ', ' ') || reason, '')"
  " || coalesce(' ' || breach_messages, '') || iif(cut_short, ' ' || coverage, '') || coalesce(' ' || basis, '') FROM temp.worksheet ORDER BY id)";
// clang-format on

/* Finds each single fault's mode in the catalogue, from what its component is. */
static void tabulate_modes(Report *self) {
    const Layout *layout = self->observed->history.layout;
    sql_script(self->sql, "CREATE TEMP TABLE kinds (name PRIMARY KEY, pattern)");
    for (uint32_t entity = 0; entity < layout_train(layout, layout->train_count); entity++) {
        static const char *const PATTERNS[] = {[ENTITY_BLOCK] = "BLOCK",
                                               [ENTITY_STATION] = "STATION",
                                               [ENTITY_CROSSING] = "CROSSING",
                                               [ENTITY_LINESIDE] = "CONTROLLER",
                                               [ENTITY_TRAIN] = "TRAIN"};
        sql_run(self->sql, "INSERT INTO temp.kinds VALUES (?, ?)", "ss",
                layout_name(layout, entity), PATTERNS[layout_entity_kind(layout, entity)]);
    }
    sql_script(
        self->sql,
        "INSERT INTO temp.mode_rows SELECT c.id, r.id FROM rows r"
        " JOIN temp.kinds k ON k.name = substr(component, 1, instr(component || '.', '.') - 1)"
        " JOIN temp.catalogue c ON c.mode = r.mode AND c.part IN ('CONTROLLER.POINT',"
        " k.pattern || substr(component, length(k.name) + 1), 'CONTROLLER' || substr(component, "
        "length(k.name) + 1))");
}

static void judge(Report *self) {
    static const char COUNT[] = "SELECT count(*) FROM rows WHERE %s";
    Sql *sql = self->sql;
    const int64_t rows = sql_number(sql, COUNT, "1");
    const int64_t hazards = sql_number(sql, COUNT, "outcome = 'hazard'");
    const int64_t untested =
        sql_number(sql, COUNT,
                   "outcome IN ('not_activated', 'inconclusive') OR id IN (SELECT row FROM "
                   "coverage WHERE inconclusive_cases OR unseen_cases)");
    const bool pairs = sql_number(sql, "SELECT value = '2' FROM settings WHERE name = 'order'");
    const bool failed = sql_number(sql, "SELECT verdict = 'fail' FROM campaign");
    const bool complete = campaign_is_complete(self);
    if (!complete || untested == rows) {
        report_withhold_judgement(self);
    }
    Phrase out = phrase_in(self->headline, sizeof self->headline);
    self->finding =
        hazards > 0 ? (complete ? "Hazards found" : "Hazards found, and incomplete")
                    : (failed ? "Fail"
                              : (complete && untested < rows ? "No hazard found" : "Inconclusive"));
    self->tone = hazards > 0 || failed ? TONE_BAD : TONE_WARN;
    if (self->tone == TONE_WARN && complete && rows > 0 && untested == 0 &&
        !sql_number(sql, "SELECT count(*) FROM temp.worksheet WHERE standing = 'changed' OR "
                         "follow_up != 'accept'")) {
        self->tone = TONE_GOOD;
    }
    if (bench_cases_break_safety(sql)) {
        self->finding = "Fail";
        self->tone = TONE_BAD;
        fmea_bench_narrate_safety_breaches(&out, sql);
    }
    if (failed && rows == 0 &&
        sql_number(sql,
                   "SELECT status = 'finished' AND ifnull(shard, 1) <= planned FROM campaign")) {
        phrase_add(&out, "The run without any fault reaches a hazard, so no fault was studied.");
        return;
    }
    phrase_add(&out, "A hazard is reached by %" PRId64 " of %" PRId64 " %s", hazards, rows,
               pairs ? "faults and pairs" : "single faults");
    if (pairs) {
        phrase_add(&out, ", of which %" PRId64 " are single faults",
                   sql_number(sql, COUNT, "outcome = 'hazard' AND NOT instr(fault, ' + ')"));
    }
    phrase_add(&out, ".");
    if (untested > 0) {
        phrase_add(&out, " Not tested, or not to the end: %" PRId64 ".", untested);
    }
    const int64_t missing = sql_number(sql, "SELECT planned FROM campaign") - rows;
    if (missing > 0) {
        phrase_add(&out, " Planned, and not in this file: %" PRId64 ".", missing);
    }
}

static bool prepare(Report *self, Diagnostic *diagnostic) {
    if (!decisions_load(self, diagnostic)) {
        return false;
    }
    campaign_describe(self, true);
    campaign_supply_coverage(self->sql);
    fmea_bench_tabulate(self->sql);
    sql_script(self->sql, TABLES);
    report_fact(self, "Cases run",
                "SELECT CAST(nullif(sum(cases - ifnull(inferred + unreached, 0)), 0) AS TEXT)"
                " FROM rows LEFT JOIN bench_rows ON row = id");
    report_fact(self, "Cases inferred",
                "SELECT CAST(nullif(sum(inferred + unreached), 0) AS TEXT) FROM bench_rows");
    report_fact(self, "Decisions",
                "coalesce(%Q || ', which the seal does not cover', 'no file of them was found')",
                self->decisions_path);
    if (self->observed != NULL) {
        run_coverage_tabulate(&self->observed->coverage, observed_run_scenario(self->observed),
                              NULL, self->sql);
        tabulate_modes(self);
    }
    judge(self);
    return true;
}

/* A case on a bench cannot be run again at a desk; its own evidence has its diagrams. */
static void draw_examples(FILE *out, Report *self) {
    if (!self->verification.rerun.same || sheet_row_count(self->sql, &HAZARD_LOG) == 0) {
        fputs("<p class=\"note\">The campaign has no hazard that can be run again and drawn "
              "here.</p>\n",
              out);
        return;
    }
    sqlite3_stmt *rows =
        sql_prepare(self->sql,
                    "SELECT group_concat(rule, ', '), min(rule), id, fault, scenario FROM (SELECT "
                    "rule, id, row_number() OVER (PARTITION BY rule"
                    " ORDER BY r.criticality DESC, id) AS rank FROM (SELECT h.rule, r.id, "
                    "r.criticality FROM temp.row_hazards h JOIN rows r ON r.id = h.id"
                    " JOIN cases c ON c.row = r.id AND c.number = worst_case WHERE instr(', ' || "
                    "c.hazards || ', ', ', ' || rule || ', ')) r)"
                    " JOIN rows USING (id) WHERE rank = 1 GROUP BY id LIMIT %d",
                    MOST_INCIDENTS);
    for (bool first = true; sql_step(self->sql, rows); first = false) {
        markup(out, "<article><h3>An example of %s: row %s, %s</h3>", sql_text_at(rows, 1),
               sql_text_at(rows, 2), sql_text_at(rows, 3));
        campaign_draw_case(out, self, sql_text_at(rows, 4), sql_text_at(rows, 1));
        if (first) {
            incident_legend(out);
        }
        fputs("</article>\n", out);
    }
    sqlite3_finalize(rows);
}

static void explain_coverage(FILE *out, Report *self) {
    if (self->observed != NULL) {
        fputs("<p class=\"note\">Demands and the aspect rule are counted in the scenario's run "
              "without faults, with emulated "
              "controllers. Violations are counted in rows of the FMEA.</p>\n",
              out);
    }
}

const ReportOutline FMEA_OUTLINE = {
    .title = "Failure modes and effects analysis",
    .sections =
        (const ReportSection[]){
            {"What was tested", .sheet = &SUBJECT_SHEET},
            {"Outcomes", .sheet = &OUTCOMES},
            {.sheet = &FMEA_BREACHES_SHEET},
            {.sheet = &CHANGED},
            {"Hazard log", .sheet = &HAZARD_LOG},
            {"FMEA", .sheet = &WORKSHEET},
            {.sheet = &DATA_TABLE},
            {.sheet = &EVENT_TABLE},
            {.sheet = &FMEA_BENCH_CASES_SHEET},
            {"Examples", .draw = draw_examples},
            {"Coverage", .draw = explain_coverage},
            {.sheet = &REQUIREMENTS_SHEET},
            {.sheet = &ASPECT_RULE_SHEET},
            {.sheet = &MODE_COVERAGE_SHEET},
            {.sheet = &FAILURE_MODES},
            {.sheet = &COMPONENTS},
            {.sheet = &INVENTORY},
            {"The record", .sheet = &RECORD_SHEET},
            {"Inputs", &SOURCES_SHEET, report_draw_sources},
            {0},
        },
    .main_sheet = &WORKSHEET,
    .checks = CHECKS,
    .prepare = prepare,
    .wide = true,
    .takes_decisions = true,
};
