#include "sim/benchfile/csv_rows.h"

#include <csv.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/input/spelling.h"

typedef struct {
    CsvRowHandler *handler;
    void *context;
    CsvCell *cells;
    uint32_t count;
    Place cell_start; /* line 0 until the cell has begun */
    bool stopped;
} CsvReader;

/* Spreadsheets pad with no-break spaces too, and break lines within a cell. */
static char *trimmed_copy(const char *bytes, size_t size) {
    char *text = memory_checked(strndup(size > 0 ? bytes : "", size));
    spelling_tidy(text);
    size_t length = 0;
    for (const char *at = text; *at != '\0'; at++) {
        if (strchr(" \t\r\n", *at) == NULL) {
            text[length++] = *at;
        } else if (length > 0 && text[length - 1] != ' ') {
            text[length++] = ' ';
        }
    }
    text[length - (length > 0 && text[length - 1] == ' ')] = '\0';
    return text;
}

static void drop_cells(CsvReader *self) {
    for (uint32_t i = 0; i < self->count; i++) {
        free(self->cells[i].text);
    }
    free(self->cells);
    self->cells = NULL;
    self->count = 0;
}

static void end_cell(void *bytes, size_t size, void *rows) {
    CsvReader *self = rows;
    self->cells = memory_grow(self->cells, self->count, sizeof(CsvCell));
    self->cells[self->count++] = (CsvCell){trimmed_copy(bytes, size), self->cell_start};
    self->cell_start.line = 0;
}

static void end_row(int terminator, void *rows) {
    (void)terminator;
    CsvReader *self = rows;
    if (self->count > 0 && !self->stopped) {
        self->stopped = !self->handler(self->context, self->cells, self->count);
    }
    drop_cells(self);
    self->cell_start.line = 0;
}

/* libcsv would otherwise skip a tab that is the delimiter. */
static int is_padding(unsigned char byte) {
    return byte == ' ';
}

bool csv_rows_read(const TextFile *file, char delimiter, CsvRowHandler *handler, void *context,
                   Diagnostic *diagnostic) {
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)delimiter);
    csv_set_space_func(&parser, is_padding);

    /* Fed a byte at a time, because libcsv does not say where a cell began. */
    CsvReader self = {.handler = handler, .context = context};
    Place here = {file->path, 1, 1};
    bool well_formed = true;
    for (size_t i = 0; well_formed && !self.stopped && i <= file->size; i++) {
        const char *byte = &file->text[i];
        self.cell_start = self.cell_start.line == 0 ? here : self.cell_start;
        well_formed = i < file->size ? csv_parse(&parser, byte, 1, end_cell, end_row, &self) == 1
                                     : csv_fini(&parser, end_cell, end_row, &self) == 0;
        here = place_after(here, byte);
    }
    drop_cells(&self);
    csv_free(&parser);
    if (!well_formed) {
        return diagnostic_fail(diagnostic, self.cell_start,
                               "a quotation mark in this cell is not matched; quote the whole "
                               "cell, and double each mark inside it");
    }
    return !self.stopped;
}
