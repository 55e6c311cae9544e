/* A table of a report: a query on the evidence, with what each format needs to present it. Rows are
 * read as they are written out, so a table of any length takes no memory. */
#pragma once

#include "sim/evidence/sql.h"

enum {
    COLUMN_NUMBER = 1 << 0,
    COLUMN_SECONDS = 1 << 1 | COLUMN_NUMBER,
    COLUMN_CODE = 1 << 2,      /* an id, in fixed width */
    COLUMN_TONE = 1 << 3,      /* a word that sheet_tone colours */
    COLUMN_CHOICE = 1 << 4,    /* the page offers its values as a filter */
    COLUMN_OFF_PAGE = 1 << 5,  /* in every format but the page, which has less room */
    COLUMN_PAGE_ONLY = 1 << 6, /* sums such columns up */
};

typedef struct {
    const char *key; /* in JSON; NULL ends a table */
    const char *title;
    uint32_t width; /* in characters */
    uint32_t flags;
    const char *expression; /* in SQL; NULL if that is the key */
} Column;

enum {
    SHEET_OFF_PAGE = 1 << 0,
    SHEET_PAIRS = 1 << 1,  /* on the page, a list of names and values */
    SHEET_FOLDED = 1 << 2, /* on the screen, closed until it is asked for */
};

typedef struct {
    const char *id;    /* in JSON, and for --table */
    const char *title; /* also of its worksheet, so at most 31 characters */
    const char *note;  /* how to read it, or NULL */
    const char *empty; /* what to say if it has no rows; NULL leaves it out then */
    uint32_t flags;
    const char *from; /* all that follows FROM */
    const Column *columns;
} Sheet;

enum { SHEET_MOST_COLUMNS = 32 };

typedef struct {
    Sql *sql;
    sqlite3_stmt *statement;
    const Column *columns[SHEET_MOST_COLUMNS];
    int count; /* of columns */
} SheetCursor;

typedef enum { CELL_IS_EMPTY, CELL_IS_NUMBER, CELL_IS_TEXT } CellKind;

typedef struct {
    CellKind kind;
    double number;
    const char *text; /* of any kind; it lasts until the next row */
} CellValue;

SheetCursor sheet_cursor_open(Sql *sql, const Sheet *sheet, bool for_page);
bool sheet_cursor_next(SheetCursor *self);
CellValue sheet_cursor_value(const SheetCursor *self, int column);
void sheet_cursor_close(SheetCursor *self);

int64_t sheet_row_count(Sql *sql, const Sheet *sheet);

typedef enum { TONE_PLAIN, TONE_GOOD, TONE_WARN, TONE_BAD, TONE_COUNT } Tone;

/* As the style sheet has them. */
extern const char *const TONE_NAMES[TONE_COUNT];

/* How a word such as an outcome or a criticality is to be taken. */
Tone sheet_tone(const char *word);
