#include "sim/report/report.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/escape.h"
#include "sim/base/memory.h"

/* A longer input is cut on the page. */
#define SHOWN_SOURCE_CHARACTERS 60000

static const char TEMPORARY_TABLES[] =
    "CREATE TEMP TABLE facts (item, value);"
    "CREATE TEMP TABLE record (item, value);"
    "CREATE TEMP TABLE cautions (text);"
    "CREATE TEMP TABLE demands (rule PRIMARY KEY, meaning, demand, count, expected, unbroken);"
    "CREATE TEMP TABLE aspect_rows (detector, next_aspect, aspect, times, blocks, missed);"
    "CREATE TEMP TABLE catalogue (id INTEGER PRIMARY KEY, part, mode, effect, applies)";

// clang-format off
static const Column PAIR_COLUMNS[] = {{"item", "Item", .width = 24}, {"value", "Value", .width = 110}, {0}};

const Sheet SUBJECT_SHEET = {"subject", "What was tested", .flags = SHEET_PAIRS, .from = "temp.facts", .columns = PAIR_COLUMNS};
const Sheet RECORD_SHEET = {"record", "The record", .flags = SHEET_PAIRS, .from = "temp.record", .columns = PAIR_COLUMNS};
const Sheet CAUTIONS_SHEET = {"cautions", "Cautions", .from = "temp.cautions ORDER BY rowid",
  .columns = (const Column[]){{"text", "Caution", .width = 110}, {0}}};
const Sheet SUMMARY_SHEET = {"summary", "Summary", .columns = PAIR_COLUMNS,
  .from = "(SELECT 'Note' AS item, text AS value FROM temp.cautions UNION ALL SELECT * FROM temp.facts UNION ALL SELECT * FROM temp.record)"};

const Sheet SOURCES_SHEET = {"sources", "Inputs", .flags = SHEET_OFF_PAGE, .from = "sources ORDER BY id",
  .columns = (const Column[]){{"role", "Role", .width = 12}, {"path", "File", .width = 36}, {"text", "Text", 110, .flags = COLUMN_CODE}, {0}}};

const Sheet REQUIREMENTS_SHEET = {"requirements", "Requirements",
  "An invariant has been shown to hold only if something happened that could have broken it: a demand.",
  .from = "temp.demands d LEFT JOIN temp.violated b USING (rule) ORDER BY d.rowid",
  .columns = (const Column[]){
    {"invariant", "Invariant", 28, COLUMN_CODE, "rule"},
    {"violated_when", "Violated when", 50, .expression = "meaning"},
    {"demand", "A demand is", .width = 44},
    {"demands", "Demands", 10, COLUMN_NUMBER, "d.count"},
    {"violations", "Violations", 11, COLUMN_NUMBER, "coalesce(b.count, 0)"},
    {"status", "Status", 15, COLUMN_TONE, "coalesce(b.status, iif(d.count = 0, 'not exercised', unbroken))"},
    {0}}};

const Sheet ASPECT_RULE_SHEET = {"aspect_rule", "Aspect rule",
  "The rows of the block controller's rule on which its inputs settled, with a direction set.",
  .from = "temp.aspect_rows",
  .columns = (const Column[]){
    {"detector", "Detector", .width = 11}, {"next_aspect", "Next signal", .width = 13}, {"aspect", "Aspect due", .width = 13},
    {"times", "Times", 10, .flags = COLUMN_NUMBER}, {"blocks", "Blocks", 10, .flags = COLUMN_NUMBER},
    {"missed", "Physical controllers that did not get it", .width = 40},
    {"status", "Status", 15, COLUMN_TONE, "CASE WHEN times = 0 THEN 'not exercised' WHEN missed NOT NULL THEN 'partly' ELSE 'exercised' END"},
    {0}}};

const Sheet MODE_COVERAGE_SHEET = {"mode_coverage", "Failure modes by component",
  "The catalogue, for the kinds of component on this railway. A mode is exercised once a fault of that mode has taken effect.",
  .from = "temp.catalogue WHERE applies GROUP BY part ORDER BY min(id)",
  .columns = (const Column[]){
    {"component", "Component", 22, .expression = "part"},
    {"exercised", "Exercised", 50, .expression = "group_concat(iif(id IN temp.exercised, mode, NULL), ', ')"},
    {"not_exercised", "Not exercised", 50, .expression = "group_concat(iif(id IN temp.exercised, NULL, mode), ', ')"},
    {"status", "Status", 15, COLUMN_TONE,
     "CASE sum(id IN temp.exercised) WHEN 0 THEN 'not exercised' WHEN count(*) THEN 'exercised' ELSE 'partly' END"},
    {0}}};
// clang-format on

void report_fact(Report *self, const char *item, const char *query, ...) {
    va_list values;
    va_start(values, query);
    char *text = memory_checked(sqlite3_vmprintf(query, values));
    va_end(values);
    sql_number(self->sql,
               "INSERT INTO temp.facts SELECT * FROM (SELECT %Q, (%s) AS v) WHERE v NOT NULL", item,
               text);
    sqlite3_free(text);
}

void report_describe_railway(Report *self) {
    if (self->observed == NULL) {
        return;
    }
    const Experiment *experiment = &observed_run_scenario(self->observed)->experiment;
    const Layout *layout = &experiment->layout;
    char text[512];
    Phrase line = phrase_in(text, sizeof text);
    phrase_add(&line, "%s to %s, %.3f km, in %u block%s with %s aspects",
               layout->stations[SIDE_FIRST].id, layout->stations[SIDE_SECOND].id,
               layout->length_m / 1000, layout->block_count, layout->block_count == 1 ? "" : "s",
               layout->rule.three_aspect ? "three" : "four");
    phrase_add(&line, "; %u crossing%s; %u train%s", layout->crossing_count,
               layout->crossing_count == 1 ? "" : "s", layout->train_count,
               layout->train_count == 1 ? "" : "s");
    report_fact(self, "Railway", "%Q", text);
    report_fact(self, "Reaction time allowed", "%Q",
                phrase_seconds(experiment->rulebook.reaction_us).text);
}

static void describe_revision(Report *self) {
    const uint32_t revision = self->store.revision;
    if (revision == NO_INDEX) {
        return;
    }
    report_fact(self, "Model revision", "'%u'", revision);
    for (Correction correction = 0; correction < CORRECTION_COUNT; correction++) {
        if (!revision_corrects(revision, correction)) {
            report_fact(self, "Corrected since", "%Q", CORRECTIONS[correction].sentence);
        }
    }
}

void report_describe_custody(Report *self, const char *table) {
    report_fact(self, "When",
                "SELECT coalesce(datetime(started_utc), '?') || coalesce(' to ' || "
                "datetime(ended_utc), '') || ' UTC' FROM %s",
                table);
    report_fact(self, "Operator",
                "SELECT group_concat(who, '; ') FROM (SELECT operator || ', on the computer ' || "
                "host AS who FROM custody"
                " GROUP BY 1 ORDER BY min(id))");
    report_fact(self, "Program", "SELECT 'railhil ' || version FROM %s", table);
    describe_revision(self);
}

void report_withhold_judgement(Report *self) {
    sql_script(self->sql, "UPDATE temp.demands SET unbroken = 'not judged'");
}

static void note_record(Report *self, const char *item, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *text = memory_checked(sqlite3_vmprintf(format, values));
    va_end(values);
    sql_run(self->sql, "INSERT INTO temp.record VALUES (?, ?)", "ss", item, text);
    sqlite3_free(text);
}

static void describe_record(Report *self) {
    const ChainState *chain = &self->verification.chain;
    char text[512];
    Phrase phrase = phrase_in(text, sizeof text);
    note_record(self, "Evidence file", "%s", self->store.path);
    if (!chain->intact) {
        note_record(self, "Hash chain", "BROKEN");
        return;
    }
    note_record(self, "Hash chain", "intact, over %lld rows in %u tables", (long long)chain->rows,
                chain->tables);
    note_record(self, "Seal", "%s",
                chain->sealed ? chain->head.text
                              : "none: its writer was killed, or was still at work");
    if (chain->public_key.text[0] == '\0') {
        note_record(self, "Signature",
                    "none, so only a seal noted elsewhere shows that this is the original");
    } else {
        note_record(self, "Signature", "valid, by the Ed25519 key %s", chain->public_key.text);
    }
    rerun_describe(&phrase, &self->verification.rerun);
    note_record(self, "Run again", "%s", text);
    note_record(self, "Report made by", "railhil %s", self->options.demands.version);
    if (chain->sealed) {
        note_record(self, "To check it yourself", "railhil verify FILE --seal %s",
                    chain->head.text);
    }
}

/* Whatever the record says of itself comes second to whether it can be believed. */
static void overrule(Report *self) {
    for (uint32_t i = 0; i < self->verification.flaws.count; i++) {
        sql_number(self->sql, "INSERT INTO temp.cautions (rowid, text) VALUES (%d, %Q)",
                   (int)i - MOST_FLAWS, self->verification.flaws.texts[i]);
    }
    if (self->verification.verdict == VERDICT_FAIL) {
        self->finding = "Not verified";
        self->tone = TONE_BAD;
        snprintf(self->headline, sizeof self->headline,
                 "The evidence does not verify, so nothing in this report can be relied on.");
    }
}

static void choose_outline(Report *self) {
    static const struct {
        const char *kind;
        const ReportOutline *outline;
    } OUTLINES[] = {{"run", &RUN_OUTLINE},           {"fmea", &FMEA_OUTLINE},
                    {"csp", &FMEA_OUTLINE},          {"dcca", &SETS_OUTLINE},
                    {"estimate", &ESTIMATE_OUTLINE}, {"conform", &CONFORM_OUTLINE}};
    char kind[NAME_SIZE];
    store_subkind(&self->store, kind);
    for (size_t i = 0; i < COUNT_OF(OUTLINES); i++) {
        if (strcmp(kind, OUTLINES[i].kind) == 0) {
            self->kind = OUTLINES[i].kind;
            self->outline = OUTLINES[i].outline;
        }
    }
}

bool report_open(Report *self, const char *path, ReportOptions options, Diagnostic *diagnostic) {
    *self = (Report){.sql = &self->store.sql, .options = options};
    if (!store_open(&self->store, path, diagnostic)) {
        return false;
    }
    verify_store(&self->verification, &self->store, options.demands);
    store_verdict(&self->store, self->recorded_verdict);
    choose_outline(self);
    if (!store_check(&self->store, diagnostic)) {
        return false;
    }
    if (self->outline == NULL) {
        return diagnostic_fail(diagnostic, (Place){.file = path},
                               "this railhil does not know this kind of campaign");
    }
    if ((options.draft || options.decisions != NULL) && !self->outline->takes_decisions) {
        return diagnostic_fail(
            diagnostic, (Place){.file = path},
            "--decisions and --draft are for an FMEA, and this is evidence of the kind '%s'",
            self->kind);
    }
    sql_script(self->sql, TEMPORARY_TABLES);
    if (!self->outline->prepare(self, diagnostic)) {
        return false;
    }
    describe_record(self);
    overrule(self);
    return store_check(&self->store, diagnostic);
}

void report_close(Report *self) {
    observed_run_destroy(self->observed);
    free(self->decisions_path);
    store_close(&self->store);
}

const char *report_verdict(const Report *self) {
    return self->verification.verdict == VERDICT_FAIL ? VERDICT_NAMES[VERDICT_FAIL]
                                                      : self->recorded_verdict;
}

const Sheet *report_sheet(const Report *self, const char *id, Diagnostic *diagnostic) {
    Suggestion suggestion = suggestion_for(id);
    for (const ReportSection *at = self->outline->sections; section_exists(at); at++) {
        if (at->sheet != NULL && strcmp(at->sheet->id, id) == 0) {
            return at->sheet;
        }
        if (at->sheet != NULL) {
            suggestion_offer(&suggestion, at->sheet->id);
        }
    }
    suggestion_fail(&suggestion, diagnostic, (Place){.file = "--table"}, "table");
    return NULL;
}

void report_draw_sources(FILE *out, Report *self) {
    sqlite3_stmt *rows = sql_prepare(self->sql,
                                     "SELECT role, path, substr(text, 1, %d), length(text) > %d "
                                     "FROM sources WHERE path NOT NULL ORDER BY id",
                                     SHOWN_SOURCE_CHARACTERS, SHOWN_SOURCE_CHARACTERS);
    while (sql_step(self->sql, rows)) {
        markup(out,
               "<details><summary>%s <span "
               "class=\"faint\">%s</span></summary><pre>\n%s</pre>%s</details>\n",
               sql_text_at(rows, 1), sql_text_at(rows, 0), sql_text_at(rows, 2),
               sqlite3_column_int(rows, 3) ? "The rest is in the evidence's table 'sources'." : "");
    }
    sqlite3_finalize(rows);
}
