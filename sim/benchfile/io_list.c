#include "sim/benchfile/io_list.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/memory.h"
#include "sim/benchfile/csv_rows.h"
#include "sim/benchfile/map_entries.h"

/* A heading with so few slips from a known one is taken for a misspelling of it. */
#define LETTERS_FOR_EACH_SLIP 3

enum { POINT, ADDRESS, TABLE, BIT, WIDTH, INVERTED, DEVICE, MODICON, COLUMN_COUNT };

/* The columns that are read, then those known to be for people only. */
static const char *const HEADINGS[] = {
    "point",     "address",     "table",   "bit",   "width",   "inverted", "device",   "modicon",
    "direction", "description", "comment", "notes", "remarks", "tag",      "terminal", NULL};

typedef struct {
    BenchReader *reader;
    uint32_t device;
    uint32_t cell_of[COLUMN_COUNT]; /* NO_INDEX if the list has no such column */
    uint32_t heading_count;         /* zero until the header has been read */
} IoList;

static bool has_heading(const CsvCell *cells, uint32_t count, uint32_t column) {
    for (uint32_t i = 0; i < count; i++) {
        if (strcasecmp(cells[i].text, HEADINGS[column]) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_header(const CsvCell *cells, uint32_t count) {
    return has_heading(cells, count, POINT) && has_heading(cells, count, ADDRESS);
}

static bool stop_at_header(void *found, const CsvCell *cells, uint32_t count) {
    *(bool *)found = is_header(cells, count);
    return !*(bool *)found;
}

/* The delimiter is the one under which the file has a header. */
static bool find_delimiter(const TextFile *file, char *delimiter, Diagnostic *diagnostic) {
    for (const char *candidate = ",;\t|"; *candidate != '\0'; candidate++) {
        bool found = false;
        csv_rows_read(file, *candidate, stop_at_header, &found, diagnostic);
        if (found) {
            *delimiter = *candidate;
            return true;
        }
    }
    return diagnostic_fail(diagnostic, (Place){file->path, 1, 1},
                           "an I/O list needs a header row with the columns 'point' and 'address', "
                           "and may have 'table', 'bit', 'width', 'inverted' and 'device'");
}

/* The column could have been meant to invert a contact, so it is never passed over in silence. */
static bool pass_over(const IoList *self, const CsvCell *heading) {
    Suggestion suggestion = suggestion_for(heading->text);
    for (uint32_t column = 0; column < COLUMN_COUNT; column++) {
        suggestion_offer(&suggestion, HEADINGS[column]);
    }
    if (suggestion.best_distance <= strlen(heading->text) / LETTERS_FOR_EACH_SLIP) {
        return diagnostic_fail(self->reader->diagnostic, heading->place,
                               "unknown column '%.100s', did you mean '%s'? To have it ignored, "
                               "start its heading with '#'",
                               heading->text, suggestion.best);
    }
    bench_reader_caution(
        self->reader, heading->place,
        "the column '%.100s' is ignored; if that is right, start its heading with '#'",
        heading->text);
    return true;
}

static bool read_heading(IoList *self, const CsvCell *cell, uint32_t index) {
    Diagnostic *diagnostic = self->reader->diagnostic;
    uint32_t column = 0;
    if (cell->text[0] == '\0' || cell->text[0] == '#') {
        return true;
    }
    if (!diagnostic_choose(diagnostic, cell->place, "column", cell->text, HEADINGS, &column)) {
        return pass_over(self, cell);
    }
    if (column >= COLUMN_COUNT) {
        return true;
    }
    if (self->cell_of[column] != NO_INDEX) {
        return diagnostic_fail(diagnostic, cell->place, "a second column '%s'; remove one",
                               cell->text);
    }
    self->cell_of[column] = index;
    return true;
}

static bool read_header(IoList *self, const CsvCell *cells, uint32_t count) {
    for (uint32_t column = 0; column < COLUMN_COUNT; column++) {
        self->cell_of[column] = NO_INDEX;
    }
    self->heading_count = count;
    for (uint32_t i = 0; i < count; i++) {
        if (!read_heading(self, &cells[i], i)) {
            return false;
        }
    }
    return true;
}

static bool find_device(const IoList *self, const CsvCell *cell, uint32_t *device) {
    const Bench *bench = self->reader->bench;
    Suggestion suggestion = suggestion_for(cell->text);
    for (*device = 0; *device < bench->device_count; ++*device) {
        if (strcasecmp(bench->devices[*device].name, cell->text) == 0) {
            return true;
        }
        suggestion_offer(&suggestion, bench->devices[*device].name);
    }
    return suggestion_fail(&suggestion, self->reader->diagnostic, cell->place, "device");
}

/* Data tools write "3.0" in a column of numbers that has empty cells. In an address that could
 * mean bit 0 of register 3, so there it stays wrong. */
static void drop_zero_fractions(const CsvCell row[COLUMN_COUNT]) {
    static const uint32_t NUMERIC[] = {BIT, WIDTH, INVERTED, MODICON};
    for (size_t i = 0; i < COUNT_OF(NUMERIC); i++) {
        char *text = row[NUMERIC[i]].text;
        const size_t digits = strspn(text, "0123456789");
        if (digits > 0 && strcmp(text + digits, ".0") == 0) {
            text[digits] = '\0';
        }
    }
}

/* Joins the row's cells into an address as the bench file would have it. */
static bool add_point(const IoList *self, const CsvCell row[COLUMN_COUNT]) {
    static const char *const FLAGS[] = {"no", "yes", "false", "true", "0", "1", "n", "y", NULL};
    uint32_t flag = 0;
    if (row[INVERTED].text[0] != '\0' &&
        !diagnostic_choose(self->reader->diagnostic, row[INVERTED].place, "value of 'inverted'",
                           row[INVERTED].text, FLAGS, &flag)) {
        return false;
    }
    if (row[ADDRESS].text[0] == '\0') {
        return diagnostic_fail(self->reader->diagnostic, row[ADDRESS].place,
                               "%.100s has no address; give it one, or start the row with '#'",
                               row[POINT].text);
    }
    const char *table = row[TABLE].text;
    const char *bit = row[BIT].text;
    const char *width = row[WIDTH].text;
    char address[256];
    snprintf(address, sizeof address, "%s%s%s%s%s%s%s%s%s", table, *table ? " " : "",
             row[ADDRESS].text, *bit ? " bit " : "", bit, *width ? " " : "", width,
             *width ? "-bit" : "", flag % 2 == 1 ? " inverted" : "");
    const MapLine line = {row[POINT].text, row[POINT].place, address, row[ADDRESS].place,
                          row[MODICON].text};
    return map_entries_add(self->reader, self->device, &line);
}

static bool read_row(void *list, const CsvCell *cells, uint32_t count) {
    IoList *self = list;
    if (is_header(cells, count)) {
        return read_header(self, cells, count);
    }
    if (self->heading_count == 0 || cells[0].text[0] == '#') {
        return true;
    }
    for (uint32_t i = self->heading_count; i < count; i++) {
        if (cells[i].text[0] != '\0') {
            return diagnostic_fail(self->reader->diagnostic, cells[i].place,
                                   "this row has more cells than the header; quote any text that "
                                   "holds the delimiter");
        }
    }
    CsvCell row[COLUMN_COUNT];
    for (uint32_t column = 0; column < COLUMN_COUNT; column++) {
        const uint32_t index = self->cell_of[column];
        row[column] = index < count ? cells[index] : (CsvCell){"", cells[0].place};
    }
    if (row[POINT].text[0] == '\0') {
        return true; /* a spare terminal */
    }
    drop_zero_fractions(row);
    uint32_t device = self->device;
    if (row[DEVICE].text[0] != '\0' && !find_device(self, &row[DEVICE], &device)) {
        return false;
    }
    return device != self->device || add_point(self, row);
}

static bool read_list(BenchReader *reader, TextFile *file, const char *path,
                      Diagnostic *diagnostic) {
    if (reader->recorded_lists == NULL) {
        return text_file_read(file, path, diagnostic);
    }
    const char *text = *reader->recorded_lists != NULL ? *reader->recorded_lists++ : "";
    return text_file_decode(file, path, text, strlen(text), diagnostic);
}

bool io_list_read(BenchReader *reader, uint32_t device, const Node *path) {
    BenchDevice *owner = &reader->bench->devices[device];
    if (!bench_reader_path(reader, path, owner->io_list_path)) {
        return false;
    }
    TextFile file;
    Diagnostic cause;
    if (!read_list(reader, &file, owner->io_list_path, &cause)) {
        *reader->diagnostic = cause;
        if (file.text == NULL) {
            diagnostic_fail(reader->diagnostic, path->place, "the I/O list %s", cause.text);
        }
        text_file_release(&file);
        return false;
    }
    owner->io_list_text = memory_text(file.text);

    /* The entries keep their places, so those must point at a path that lasts. */
    const TextFile kept = {owner->io_list_path, owner->io_list_text, file.size};
    text_file_release(&file);
    IoList self = {.reader = reader, .device = device};
    char delimiter = 0;
    return find_delimiter(&kept, &delimiter, reader->diagnostic) &&
           csv_rows_read(&kept, delimiter, read_row, &self, reader->diagnostic);
}
