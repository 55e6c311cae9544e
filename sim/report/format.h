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
} Writing;

typedef struct {
    const char *extension;
    bool (*write)(const Writing *writing);
    bool one_table;
    bool run_only;
} Format;

/* NULL, with a message, if the path names no format or a file that must not be replaced. */
const Format *format_for(const char *path, Diagnostic *diagnostic);

/* Replaces the file once the new one is whole. `sheet` is for a format of one table. */
bool format_write(const Format *self, Report *report, const Sheet *sheet, const char *path,
                  Diagnostic *diagnostic);

/* ---- Between this folder's files */

bool write_page(const Writing *writing);
bool write_workbook(const Writing *writing);
bool write_csv(const Writing *writing);
bool write_junit(const Writing *writing);
bool write_json(const Writing *writing);
bool write_vcd(const Writing *writing);
