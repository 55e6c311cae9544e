/* Prints the result of a conformance test, and the requirements that are in force for one. */
#pragma once

#include "sim/analysis/conform/conform.h"

/* What the command knows of a test's end. */
typedef struct {
    Verdict verdict;           /* the test's, unless what was to be kept of it is lost */
    const char *evidence_path; /* NULL unless it was written and sealed */
    const char *seal;
} ConformEnding;

void conform_output_text(const Conform *self, const ConformEnding *ending);

/* In conform_json.c. */
void conform_output_json(const Conform *self, const ConformEnding *ending);

/* In requirement_listing.c. The test need only be open. */
void conform_output_list_text(const Conform *self);
void conform_output_list_json(const Conform *self);
