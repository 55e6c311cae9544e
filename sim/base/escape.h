/* Keeps users' text as text in each format. Whatever is not UTF-8 or is forbidden in XML, and each
 * control character but a tab or a line's end, becomes U+FFFD. */
#pragma once

#include <stdio.h>

#include "plant/core/basics.h"

/* printf for HTML, SVG and XML: what a plain %s inserts is escaped, for content and for attributes
 * in double quotes. The other conversions are %%, d, u, PRId64, f and g, with any precision. */
void markup(FILE *out, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A JSON string, with its quotes. */
void escape_json(FILE *out, const char *text);

/* A quoted CSV field. One that a spreadsheet would take for a formula gets an apostrophe first. */
void escape_csv(FILE *out, const char *text);

/* The text for a workbook's cell, cut to fit one. Free it with free(). */
char *escape_cell(const char *text);

/* A name in a VCD file, with '_' for each character that its syntax reserves. Returns whether
 * there was none. */
bool escape_vcd(FILE *out, const char *text);
