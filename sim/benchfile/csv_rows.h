/* A CSV file, row by row, with the place of every cell. */
#pragma once

#include "sim/input/text_file.h"

typedef struct {
    char *text; /* without the spaces around it */
    Place place;
} CsvCell;

/* Takes a row of at least one cell, valid for this call only. False stops the reading. */
typedef bool CsvRowHandler(void *context, const CsvCell *cells, uint32_t count);

/* False if the handler stopped it, or, with a diagnostic, if the quoting is broken. */
bool csv_rows_read(const TextFile *file, char delimiter, CsvRowHandler *handler, void *context,
                   Diagnostic *diagnostic);
