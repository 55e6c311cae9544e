/* The report on a run. */
#include <inttypes.h>
#include <string.h>

#include "sim/report/breach_sheets.h"
#include "sim/report/incident.h"
#include "sim/report/untested_table.h"
#include "sim/wording/narration.h"

#define FAULTS_OF_FINDING                                                                          \
    "(SELECT group_concat(name, ', ') FROM (SELECT name FROM finding_faults JOIN faults"           \
    " ON faults.id = fault WHERE finding = f.id AND active ORDER BY finding_faults.rowid))"

static const char TABLES[] =
    "CREATE TEMP TABLE violated AS SELECT rule, count(*) AS count, min(id) AS first,"
    " iif(min(doubtful), 'doubtful', 'violated') AS status FROM findings WHERE hazard GROUP BY "
    "rule;"
    "CREATE TEMP TABLE unexcused (id INTEGER PRIMARY KEY);"
    "CREATE TEMP TABLE fault_runs (id INTEGER PRIMARY KEY, catalogue_id, occurrences, first_us,"
    " activated_us, untested);"
    "CREATE TEMP VIEW exercised AS SELECT catalogue_id FROM temp.fault_runs"
    " WHERE activated_us NOT NULL AND NOT untested;"
    "INSERT INTO temp.cautions SELECT upper(substr(text, 1, 1)) || substr(text, 2) FROM reasons "
    "ORDER BY id";

/* Older evidence lacks some of the warnings about what was not tested, and words one otherwise. */
static const char WARNINGS[] =
    "INSERT INTO temp.cautions SELECT 'Warning: ' || text FROM ("
    " SELECT id, coalesce(source || ': ''' || text || ''' was not carried out: ' || refusal, text)"
    "  AS text FROM notes WHERE kind = 'warning'"
    " UNION ALL SELECT 1e18, warning FROM temp.untested, run"
    "  WHERE warning NOT NULL AND status = 'finished')"
    " GROUP BY text ORDER BY min(id) LIMIT 12";

// clang-format off
static const Sheet VIOLATIONS = {"violations", "Violations", .empty = "No violation was recorded.",
  .from = "findings f LEFT JOIN temp.demands d USING (rule) WHERE hazard ORDER BY f.id",
  .columns = (const Column[]){
    {"id", "Finding", 9, COLUMN_NUMBER, "f.id"},
    {"at_s", "From (s)", 12, COLUMN_SECONDS, "at_us / 1e6"},
    {"invariant", "Invariant", 28, COLUMN_CODE | COLUMN_CHOICE, "rule"},
    {"where", "Place", 10, COLUMN_CHOICE, "place"},
    {"train", "Train", .width = 10},
    {"faults", "Active faults", 24, .expression = FAULTS_OF_FINDING},
    {"standing", "Standing", 13, COLUMN_TONE, "CASE WHEN doubtful THEN 'doubtful' WHEN d.expected AND f.id NOT IN temp.unexcused THEN 'expected' ELSE 'unexpected' END"},
    {"message", "What happened", 90, COLUMN_OFF_PAGE, "sentence"},
    {0}}};

static const Sheet HAZARD_LOG = {"hazard_log", "Hazard log", .flags = SHEET_OFF_PAGE, .empty = "None.",
  .from = "temp.violated b JOIN findings f ON f.id = b.first LEFT JOIN temp.demands d ON d.rule = b.rule ORDER BY f.id",
  .columns = (const Column[]){
    {"invariant", "Hazard", 28, COLUMN_CODE, "b.rule"}, {"meaning", "Meaning", .width = 50},
    {"violations", "Violations", 11, COLUMN_NUMBER, "b.count"}, {"first_s", "First (s)", 12, COLUMN_SECONDS, "at_us / 1e6"},
    {"where", "First place", 12, .expression = "place"}, {"faults", "Faults active then", 30, .expression = FAULTS_OF_FINDING},
    {0}}};

static const Sheet LEAD_UP = {"lead_up", "Lead-up to the first 2000", .flags = SHEET_OFF_PAGE,
  .from = "lead_up l WHERE finding IN (SELECT id FROM findings WHERE hazard ORDER BY id LIMIT 2000) ORDER BY finding, number",
  .columns = (const Column[]){
    {"violation", "Violation", 11, COLUMN_NUMBER, "finding"}, {"at_s", "Time (s)", 12, COLUMN_SECONDS, "l.at_us / 1e6"},
    {"text", "Event", .width = 80}, {0}}};

static const Sheet DISTURBANCES = {"disturbances", "Disturbances", "Lesser findings, which are no hazards.",
  .from = "findings f WHERE NOT hazard ORDER BY id",
  .columns = (const Column[]){
    {"id", "Finding", 9, .flags = COLUMN_NUMBER}, {"at_s", "From (s)", 12, COLUMN_SECONDS, "at_us / 1e6"},
    {"disturbance", "Disturbance", 24, COLUMN_CODE | COLUMN_CHOICE, "rule"}, {"where", "Place", 10, COLUMN_CHOICE, "place"},
    {"message", "What happened", 90, .expression = "sentence"}, {0}}};

static const Sheet DEVICES = {"devices", "Devices", .from = "devices d ORDER BY rowid",
  .columns = (const Column[]){
    {"name", "Device", .width = 14},
    {"controls", "Controls", 16, .expression = "(SELECT group_concat(name, ', ') FROM entities WHERE device = d.name)"},
    {"endpoint", "Link", 30, .flags = COLUMN_CODE}, {"role", "railhil's role", 14, .expression = "iif(endpoint LIKE 'zmq%', 'lock-step', role)"},
    {"unit", "Unit", 7, .flags = COLUMN_NUMBER | COLUMN_OFF_PAGE},
    {"period_ms", "Period (ms)", 12, COLUMN_NUMBER, "iif(endpoint LIKE 'zmq%', NULL, period_us / 1e3)"},
    {"exchanges", "Exchanges", 12, .flags = COLUMN_NUMBER}, {"failures", "Failed", 9, .flags = COLUMN_NUMBER},
    {"missed_periods", "Missed periods", 10, .flags = COLUMN_NUMBER}, {"notes", "Notes", .width = 50}, {0}}};

static const Sheet TIMING = {"timing", "Bench timing",
  "By the wall clock. Lateness is how far railhil fell behind its schedule, a round trip is one exchange with a device, "
  "and a reaction runs from a changed input to the controller's changed output. "
  "Unseen is the most that can lie between two reads of a device, in simulated time.",
  .from = "timing ORDER BY rowid",
  .columns = (const Column[]){
    {"metric", "Measure", .width = 14}, {"subject", "Of", .width = 14}, {"samples", "Samples", 10, .flags = COLUMN_NUMBER},
    {"min_ms", "Least (ms)", 12, COLUMN_SECONDS, "min_us / 1e3"}, {"median_ms", "Median (ms)", 13, COLUMN_SECONDS, "median_us / 1e3"},
    {"p99_ms", "99 % (ms)", 12, COLUMN_SECONDS, "p99_us / 1e3"}, {"max_ms", "Worst (ms)", 12, COLUMN_SECONDS, "max_us / 1e3"}, {0}}};

static const Sheet FAULTS = {"faults", "Faults", "A fault that never took effect has not been tested.",
  .from = "faults LEFT JOIN temp.fault_runs USING (id) ORDER BY id",
  .columns = (const Column[]){
    {"fault", "Fault", 26, .expression = "name"}, {"target", "Component", .width = 18}, {"mode", "Failure mode", 20, .flags = COLUMN_CODE},
    {"chart", "Chart", .width = 18}, {"occurrences", "Times", 8, .flags = COLUMN_NUMBER},
    {"first_s", "First (s)", 12, COLUMN_SECONDS, "first_us / 1e6"}, {"activated_s", "Took effect (s)", 14, COLUMN_SECONDS, "activated_us / 1e6"},
    {"status", "Status", 15, COLUMN_TONE, "CASE WHEN activated_us NOT NULL THEN iif(untested, 'not tested', 'exercised')"
                                          " WHEN untested THEN 'not activated' WHEN occurrences = 0 THEN 'not exercised' END"},
    {0}}};

static const Sheet TRAINS = {"trains", "Trains", .from = "trains ORDER BY rowid",
  .columns = (const Column[]){
    {"id", "Train", 16, .expression = "name"}, {"departed_s", "Departed (s)", 14, COLUMN_SECONDS, "departed_us / 1e6"},
    {"arrived_s", "Arrived (s)", 14, COLUMN_SECONDS, "arrived_us / 1e6"},
    {"journey", "Journey", 18, COLUMN_CHOICE, "CASE WHEN arrived_us NOT NULL THEN 'arrived' WHEN departed_us NOT NULL THEN 'did not arrive' ELSE 'did not leave' END"},
    {0}}};

static const Sheet LOG = {"log", "Interventions and bench log", .from = "notes ORDER BY id",
  .columns = (const Column[]){
    {"at_s", "Time (s)", 12, COLUMN_SECONDS, "at_us / 1e6"}, {"utc", "Clock (UTC)", 26, .flags = COLUMN_CODE},
    {"kind", "Kind", 10, .flags = COLUMN_CHOICE}, {"source", "From", .width = 12}, {"text", "Entry", .width = 70},
    {"refusal", "Refused because", .width = 30}, {0}}};

static const Sheet FAILURE_MODES = {"failure_modes", "Failure modes", .flags = SHEET_OFF_PAGE,
  .from = "temp.catalogue c LEFT JOIN (SELECT catalogue_id, group_concat(name, ', ') AS names FROM faults JOIN temp.fault_runs"
          " USING (id) WHERE activated_us NOT NULL AND NOT untested GROUP BY 1) ON catalogue_id = c.id WHERE applies ORDER BY names IS NULL, c.id",
  .columns = (const Column[]){
    {"component", "Component", 22, COLUMN_CHOICE, "part"}, {"mode", "Failure mode", 20, .flags = COLUMN_CODE},
    {"effect", "Effect", 70, .flags = COLUMN_OFF_PAGE}, {"faults", "By", 24, .expression = "names"},
    {"status", "Status", 15, COLUMN_TONE | COLUMN_CHOICE, "iif(names IS NULL, 'not exercised', 'exercised')"}, {0}}};

/* What was not tested is skipped, never passed. An expected hazard passes only if the run's verdict
 * has nothing against it. */
static const char CHECKS[] =
  "SELECT 'run', 'verdict', CASE verdict WHEN 'pass' THEN 'passed' WHEN 'fail' THEN 'failure' ELSE 'error' END,"
  "  coalesce((SELECT group_concat(text, '; ') FROM reasons), iif(verdict = 'pass', '', 'the run did not come to its end')) FROM run"
  " UNION ALL SELECT 'invariant', d.rule, CASE"
  "  WHEN b.status = 'violated' AND NOT expected THEN 'failure'"
  "  WHEN verdict = 'inconclusive' THEN 'skipped'"
  "  WHEN expected THEN iif(b.count AND objection IS NULL, 'passed', 'failure')"
  "  WHEN u.why NOT NULL THEN 'skipped' ELSE 'passed' END, CASE"
  "  WHEN b.count AND expected AND objection NOT NULL THEN objection"
  "  WHEN b.count THEN iif(expected, 'As expected: ', '') || (SELECT sentence FROM findings WHERE id = b.first)"
  "  WHEN verdict = 'inconclusive' THEN 'the run is inconclusive'"
  "  WHEN expected THEN 'it was expected to be violated, and was not'"
  "  ELSE u.why END"
  " FROM run, (SELECT *, (SELECT min(text) FROM reasons WHERE instr(' ' || text || ' ', ' ' || rule || ' ')) AS objection FROM temp.demands) d"
  " LEFT JOIN temp.violated b USING (rule) LEFT JOIN temp.untested u ON u.kind = 'invariant' AND u.id = d.rule"
  " UNION ALL SELECT * FROM temp.requirement_checks"
  " UNION ALL SELECT kind, id, 'skipped', group_concat(why, '; ') FROM temp.untested WHERE kind != 'invariant' GROUP BY kind, id";
// clang-format on

static void tabulate_faults(Report *self) {
    const Plant *plant = &self->observed->replay.engine->plant;
    for (uint32_t i = 0; i < layout_faults_in_use(plant->layout); i++) {
        const WaveformLog *log =
            history_log(&self->observed->history, (Waveform){WAVEFORM_FAULT, i});
        const uint32_t first = log->changes[0].value == FAULT_ABSENT;
        sql_run(self->sql,
                "INSERT INTO temp.fault_runs VALUES (?, ?, ?, ?, ?, EXISTS"
                " (SELECT * FROM temp.untested WHERE kind = 'fault' AND id = ?))",
                "uuuiis", i, (uint32_t)(plant->layout->faults[i].mode - CATALOGUE),
                plant->faults[i].occurrences,
                first < log->count ? log->changes[first].at_us : NEVER,
                plant->faults[i].activated_us, plant->layout->faults[i].id);
    }
}

static void tabulate_unexcused(Report *self) {
    const ObservedRun *observed = self->observed;
    for (int64_t id = 1; observed->excuses != NULL && id <= observed->finding_count; id++) {
        if (observed->excuses[id - 1].kind >= EXCUSE_NOT_NAMED) {
            sql_run(self->sql, "INSERT INTO temp.unexcused VALUES (?)", "i", id);
        }
    }
}

static void describe(Report *self) {
    report_fact(self, "Scenario", "SELECT path FROM sources WHERE role = 'scenario'");
    report_describe_railway(self);
    report_fact(self, "Physical controllers",
                "SELECT coalesce(group_concat(name || ' (' || device || ')', ', ') || '; any "
                "other is emulated',"
                " 'none: every controller was emulated') FROM entities WHERE device NOT NULL");
    report_fact(self, "Injected",
                "SELECT group_concat(text, ', ') FROM sources WHERE role = 'injection'");
    report_fact(
        self, "Interventions",
        "SELECT iif(count(*), count(*) || ', in the log', 'none') FROM notes WHERE kind = 'order'");
    report_fact(self, "Seed", "SELECT CAST(seed AS TEXT) FROM run");
    report_fact(self, "Speed",
                "SELECT iif(speed IS NULL, 'as fast as possible', iif(speed = 1, 'real time',"
                " printf('%%g times real time', speed))) FROM run");
    report_fact(self, "Simulated",
                "SELECT printf('%%.3f s, with %%d events of the railway and the digest %%s', "
                "ended_us / 1e6, "
                "events, digest)"
                " FROM run WHERE ended_us NOT NULL");
    report_fact(self, "Worst reaction",
                "SELECT printf('%%.3f s', worst_reaction_us / 1e6) || coalesce(' at ' || "
                "worst_reaction_place, '')"
                " FROM run WHERE worst_reaction_us NOT NULL");
    report_fact(self, "Longest lapse that could have gone unseen",
                "SELECT printf('%%.3f s, at %%s', max_us / 1e6, subject) FROM timing"
                " WHERE metric = 'unseen' ORDER BY max_us DESC LIMIT 1");
    report_describe_custody(self, "run");
}

static void judge(Report *self) {
    const int64_t violations = sql_number(self->sql, "SELECT sum(count) FROM temp.violated");
    const int64_t kinds = sql_number(self->sql, "SELECT count(*) FROM temp.violated");
    const bool passed = strcmp(self->recorded_verdict, "pass") == 0;
    const bool failed = strcmp(self->recorded_verdict, "fail") == 0;
    Phrase out = phrase_in(self->headline, sizeof self->headline);
    self->finding = passed ? (violations > 0 ? "Pass, with expected hazards" : "Pass")
                           : (failed ? "Fail" : "Inconclusive");
    const bool clean = violations + sql_number(self->sql, "SELECT count(*) FROM breaches") == 0;
    self->tone = failed ? TONE_BAD : (passed && clean ? TONE_GOOD : TONE_WARN);
    if (!passed && !failed) {
        report_withhold_judgement(self);
        phrase_add(&out, "%s ",
                   store_has_ended(&self->store)
                       ? "The run was spoiled, so it cannot show that the system is safe."
                       : "The record breaks off before the run's end.");
    }
    if (violations > 0) {
        phrase_add(&out, "%" PRId64 " violation%s of %" PRId64 " invariant%s%s.", violations,
                   violations == 1 ? "" : "s", kinds, kinds == 1 ? "" : "s",
                   passed ? ": exactly those that the scenario expects" : "");
    } else {
        phrase_add(&out, "No violation was recorded.");
    }
    if (self->observed != NULL && (passed || failed)) {
        phrase_add(
            &out, " %" PRId64 " of %" PRId64 " invariants were put to the test.",
            sql_number(self->sql,
                       "SELECT count(*) FROM temp.demands d LEFT JOIN temp.violated b USING (rule)"
                       " WHERE d.count IS NOT 0 OR b.count"),
            sql_number(self->sql, "SELECT count(*) FROM temp.demands"));
    }
    breach_sheets_sum_up(self, &out);
}

static bool prepare(Report *self, Diagnostic *diagnostic) {
    sql_words(self->sql, self->name, sizeof self->name, "SELECT name FROM run");
    sql_script(self->sql, TABLES);
    if (self->verification.rerun.same) {
        self->observed = observed_run_of_record(&self->store, diagnostic);
        if (self->observed == NULL) {
            return false;
        }
    }
    untested_tabulate(self);
    breach_sheets_prepare(self);
    sql_script(self->sql, WARNINGS);
    if (self->observed != NULL) {
        run_coverage_tabulate(&self->observed->coverage, observed_run_scenario(self->observed),
                              self->observed->replay.outside, self->sql);
        sql_script(self->sql, "UPDATE temp.demands SET count = 0 WHERE rule IN"
                              " (SELECT id FROM temp.untested WHERE kind = 'invariant')");
        tabulate_faults(self);
        tabulate_unexcused(self);
    }
    describe(self);
    judge(self);
    return true;
}

static void draw_incidents(FILE *out, Report *self) {
    const ObservedRun *observed = self->observed;
    int64_t shown = 0;
    for (uint32_t i = 0; observed != NULL && i < observed->incident_count; i++) {
        const Incident *incident = &observed->incidents[i];
        const Finding *finding = &incident->findings[0].finding;
        markup(out, "<article><h3>At %s, from %s</h3>",
               finding_where(observed->history.layout, finding),
               phrase_seconds(finding->at_us).text);
        incident_draw(out, observed, incident, self->sql);
        if (i == 0) {
            incident_legend(out);
        }
        fputs("</article>\n", out);
        shown += incident->count;
    }
    const int64_t others = sql_number(self->sql, "SELECT sum(count) FROM temp.violated") - shown;
    if (others > 0) {
        markup(out,
               "<p class=\"note\">%" PRId64
               " violations are not drawn here. The workbook has the account of each, "
               "and <code>railhil replay</code> shows any moment.</p>\n",
               others);
    }
}

static void draw_overview(FILE *out, Report *self) {
    if (self->observed == NULL) {
        fputs("<p class=\"note\">There are no diagrams and no coverage, since the run could not be "
              "reproduced.</p>\n",
              out);
        return;
    }
    const Plot plot = plot_of(out, self->observed, NULL);
    fputs("<figure>", out);
    plot_distance(&plot);
    incident_legend(out);
    if (plot.to_us < self->observed->history.ended_us) {
        markup(out, "<figcaption>The first %s of %s.</figcaption>", phrase_seconds(plot.to_us).text,
               phrase_seconds(self->observed->history.ended_us).text);
    }
    fputs("</figure>\n", out);
}

const ReportOutline RUN_OUTLINE = {
    .title = "Test run",
    .sections =
        (const ReportSection[]){
            {"What was tested", .sheet = &SUBJECT_SHEET},
            {.sheet = &DEVICES},
            {.sheet = &TIMING},
            {.sheet = &FAULTS},
            {.sheet = &UNTESTED_SHEET},
            {"Breaches", .sheet = &BREACHES_SHEET},
            {"Violations", .sheet = &VIOLATIONS},
            {.draw = draw_incidents},
            {.sheet = &HAZARD_LOG},
            {.sheet = &LEAD_UP},
            {"Course of the run", .draw = draw_overview},
            {.sheet = &DISTURBANCES},
            {.sheet = &TRAINS},
            {.sheet = &LOG},
            {"Coverage", .sheet = &REQUIREMENTS_SHEET},
            {.sheet = &CONTROLLER_REQUIREMENTS_SHEET},
            {.sheet = &ASPECT_RULE_SHEET},
            {.sheet = &MODE_COVERAGE_SHEET},
            {.sheet = &FAILURE_MODES},
            {"The record", .sheet = &RECORD_SHEET},
            {"Inputs", &SOURCES_SHEET, report_draw_sources},
            {0},
        },
    .main_sheet = &VIOLATIONS,
    .checks = CHECKS,
    .prepare = prepare,
};
