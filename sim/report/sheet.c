#include "sim/report/sheet.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "sim/base/memory.h"

const char *const TONE_NAMES[TONE_COUNT] = {"plain", "good", "warn", "bad"};

SheetCursor sheet_cursor_open(Sql *sql, const Sheet *sheet, bool for_page) {
    SheetCursor self = {.sql = sql};
    sqlite3_str *list = sqlite3_str_new(NULL);
    for (const Column *column = sheet->columns; column->key != NULL; column++) {
        if (!(column->flags & (for_page ? COLUMN_OFF_PAGE : COLUMN_PAGE_ONLY))) {
            assert(self.count < SHEET_MOST_COLUMNS);
            sqlite3_str_appendf(list, "%s%s", self.count > 0 ? ", " : "",
                                column->expression != NULL ? column->expression : column->key);
            self.columns[self.count++] = column;
        }
    }
    char *expressions = memory_checked(sqlite3_str_finish(list));
    self.statement = sql_prepare(sql, "SELECT %s FROM %s", expressions, sheet->from);
    sqlite3_free(expressions);
    return self;
}

bool sheet_cursor_next(SheetCursor *self) {
    return sql_step(self->sql, self->statement);
}

CellValue sheet_cursor_value(const SheetCursor *self, int column) {
    const int type = sqlite3_column_type(self->statement, column);
    const bool is_number = type == SQLITE_INTEGER || type == SQLITE_FLOAT;
    const double number = is_number ? sqlite3_column_double(self->statement, column) : 0;
    if (!isfinite(number)) {
        return (CellValue){CELL_IS_TEXT, 0, "infinite"};
    }
    return (CellValue){is_number ? CELL_IS_NUMBER
                                 : (type == SQLITE_NULL ? CELL_IS_EMPTY : CELL_IS_TEXT),
                       number, sql_text_at(self->statement, column)};
}

void sheet_cursor_close(SheetCursor *self) {
    sqlite3_finalize(self->statement);
    self->statement = NULL;
}

int64_t sheet_row_count(Sql *sql, const Sheet *sheet) {
    return sql_number(sql, "SELECT count(*) FROM (SELECT 1 FROM %s)", sheet->from);
}

Tone sheet_tone(const char *word) {
    static const char *const WORDS[TONE_COUNT][20] = {
        [TONE_GOOD] = {"held", "pass", "exercised", "accept", "current", "no_effect", "safe_state",
                       "1"},
        [TONE_WARN] = {"not exercised", "partly", "not activated", "not tested", "doubtful",
                       "expected", "not judged", "inconclusive", "not_activated", "investigate",
                       "undecided", "left out", "open", "not_tested", "waived"},
        [TONE_BAD] = {"violated", "fail", "broken", "unexpected", "hazard", "redesign", "changed",
                      "3", "4", "5"},
    };
    for (Tone tone = TONE_GOOD; tone < TONE_COUNT; tone++) {
        for (const char *const *known = WORDS[tone]; *known != NULL; known++) {
            if (strcmp(*known, word) == 0) {
                return tone;
            }
        }
    }
    return TONE_PLAIN;
}
