/* A piece of evidence, checked and made ready for reports in every format.
 *
 * What is worked out here goes into temporary tables beside the evidence's own, so that each table
 * of a report is a query. */
#pragma once

#include <stdio.h>

#include "sim/evidence/verification.h"
#include "sim/report/observed_run.h"
#include "sim/report/sheet.h"

typedef struct Report Report;

/* One thing in a report: a heading, a table, or something that only the page can show. */
typedef struct {
    const char *heading;
    const Sheet *sheet;
    void (*draw)(FILE *out, Report *report);
} ReportSection;

static inline bool section_exists(const ReportSection *self) {
    return self->heading != NULL || self->sheet != NULL || self->draw != NULL;
}

/* What the report on one kind of evidence holds. */
typedef struct {
    const char *title;
    const ReportSection *sections; /* ending in one that is all zero */
    const Sheet *main_sheet;
    /* Gives the test cases for JUnit: group, name, result (passed, failure, error, skipped), why.
     */
    const char *checks;
    /* Fills the temporary tables, and sets the finding, the tone and the headline. */
    bool (*prepare)(Report *report, Diagnostic *diagnostic);
    bool wide; /* it prints in landscape */
    bool takes_decisions;
} ReportOutline;

typedef struct {
    VerificationDemands demands;
    const char *decisions; /* the path of that file, or NULL to look beside the scenario */
    bool draft;            /* add an entry to it for each row that has none */
} ReportOptions;

struct Report {
    Store store;
    Sql *sql;
    ReportOptions options;
    Verification verification;
    const ReportOutline *outline;
    ObservedRun *observed; /* of the run, or of a campaign's scenario without faults; or NULL */
    const char *kind;      /* "run", or the kind of campaign */
    char name[256];
    char recorded_verdict[NAME_SIZE];
    const char *finding; /* in a word or two, such as "Pass" */
    Tone tone;
    char headline[512];
    int64_t drafted; /* entries added to the decisions file */
    char *decisions_path;
};

/* `self` must not move. Evidence that does not verify opens all the same, if it can be read, and
 * its reports say so first. Close the report even after a failure. */
bool report_open(Report *self, const char *path, ReportOptions options, Diagnostic *diagnostic);

void report_close(Report *self);

/* The recorded verdict, unless the evidence does not verify: then "fail". */
const char *report_verdict(const Report *self);

/* The table with that id. NULL, with a message, if the report has none. */
const Sheet *report_sheet(const Report *self, const char *id, Diagnostic *diagnostic);

/* ---- For the outlines */

extern const ReportOutline RUN_OUTLINE;
extern const ReportOutline FMEA_OUTLINE;
extern const ReportOutline SETS_OUTLINE;
extern const ReportOutline ESTIMATE_OUTLINE;
extern const ReportOutline CONFORM_OUTLINE;

/* What must be read with the verdict, what was tested, what the record is like, and those three as
 * one. */
extern const Sheet CAUTIONS_SHEET;
extern const Sheet SUBJECT_SHEET;
extern const Sheet RECORD_SHEET;
extern const Sheet SUMMARY_SHEET;

extern const Sheet SOURCES_SHEET;

/* Needs the table `demands`, and a view `violated (rule, status, count)`. */
extern const Sheet REQUIREMENTS_SHEET;
extern const Sheet ASPECT_RULE_SHEET;

/* Needs a view `exercised (id)`, of rows of the catalogue. */
extern const Sheet MODE_COVERAGE_SHEET;

/* Adds a line to what was tested. The value is the first of a query, with sqlite3_mprintf's
 * format; without one there is no line. */
void report_fact(Report *self, const char *item, const char *query, ...);

/* Adds the lines that describe the observed run's railway. */
void report_describe_railway(Report *self);

/* Adds those that say when, by whom and with what, from the table `run` or `campaign`. */
void report_describe_custody(Report *self, const char *table);

/* Keeps the report from saying of any invariant that it held. */
void report_withhold_judgement(Report *self);

/* Shows the inputs in full. */
void report_draw_sources(FILE *out, Report *self);
