/* The formats of a report, chosen by the file's extension. */
#pragma once

#include "sim/report/report.h"

typedef struct {
    Report *report;
    const Sheet *sheet; /* for a format that holds one table */
    FILE *out;
    const char *draft_path; /* the name of `out`, for a library that wants one */
    Place place;            /* the name that it will have */
    Diagnostic *diagnostic;
} ReportOutput;

typedef struct {
    const char *extension;
    /* Writes the whole report to `output->out`, whose errors the caller checks. False, with a
     * message, after any other failure. */
    bool (*write)(const ReportOutput *output);
    const char *other_extension; /* that is taken too; or NULL */
    const char *remark;          /* for messages, if the extension does not say enough; or NULL */
    bool one_table;              /* it holds only `output->sheet` */
    bool run_only;               /* a campaign's evidence is refused */
} ReportFormat;

/* NULL, with a message, if the path names no format or a file that must not be replaced. */
const ReportFormat *format_for(const char *path, Diagnostic *diagnostic);

/* Replaces the file once the new one is whole. `sheet` is for a format of one table. */
bool format_write(const ReportFormat *self, Report *report, const Sheet *sheet, const char *path,
                  Diagnostic *diagnostic);

/* ---- The writers: each has a file of its name, and a row in format.c */

bool write_page(const ReportOutput *output);
bool write_workbook(const ReportOutput *output);
bool write_csv(const ReportOutput *output);
bool write_junit(const ReportOutput *output);
bool write_json(const ReportOutput *output);
bool write_vcd(const ReportOutput *output);
