/* The report's tables as an XLSX workbook. Every text is written as a string, never a formula. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <xlsxwriter.h>

#include "sim/base/escape.h"
#include "sim/base/memory.h"
#include "sim/report/format.h"

enum { PAPER_A4 = 9, FILTER_BUTTON_WIDTH = 2 };

typedef struct {
    lxw_workbook *book;
    Report *report;
    lxw_format *heading;
    lxw_format *tones[TONE_COUNT];
    lxw_format *seconds;
    lxw_error error;
    int no_room; /* an errno */
} Workbook;

/* The library does not look at whether its temporary files took what it wrote to them. */
static void check(Workbook *self, lxw_error error) {
    self->no_room = diagnostic_is_full_disk(errno) ? errno : self->no_room;
    self->error = self->error != LXW_NO_ERROR ? self->error : error;
}

static lxw_format *new_format(const Workbook *self, lxw_color_t background) {
    lxw_format *format = memory_checked(workbook_add_format(self->book));
    format_set_align(format, LXW_ALIGN_VERTICAL_TOP);
    format_set_text_wrap(format);
    format_set_border(format, LXW_BORDER_THIN);
    format_set_border_color(format, 0xD0D5DB);
    if (background != LXW_COLOR_WHITE) {
        format_set_bg_color(format, background);
    }
    return format;
}

static void make_formats(Workbook *self) {
    static const lxw_color_t BACKGROUNDS[TONE_COUNT] = {LXW_COLOR_WHITE, 0xE2F3E5, 0xFFF2CC,
                                                        0xFBDDDA};
    for (Tone tone = 0; tone < TONE_COUNT; tone++) {
        self->tones[tone] = new_format(self, BACKGROUNDS[tone]);
    }
    self->heading = new_format(self, 0x24364B);
    format_set_bold(self->heading);
    format_set_font_color(self->heading, LXW_COLOR_WHITE);
    self->seconds = new_format(self, LXW_COLOR_WHITE);
    format_set_num_format(self->seconds, "0.000");
}

static void put_text(Workbook *self, lxw_worksheet *page, lxw_row_t row, int column,
                     const char *text, lxw_format *format) {
    char *cell = escape_cell(text);
    check(self, worksheet_write_string(page, row, (lxw_col_t)column, cell, format));
    free(cell);
}

static void put_row(Workbook *self, lxw_worksheet *page, lxw_row_t row, const SheetCursor *rows) {
    for (int i = 0; i < rows->count; i++) {
        const CellValue value = sheet_cursor_value(rows, i);
        const uint32_t flags = rows->columns[i]->flags;
        lxw_format *format =
            (flags & COLUMN_SECONDS) == COLUMN_SECONDS
                ? self->seconds
                : self->tones[flags & COLUMN_TONE ? sheet_tone(value.text) : TONE_PLAIN];
        if (value.kind == CELL_IS_NUMBER) {
            check(self, worksheet_write_number(page, row, (lxw_col_t)i, value.number, format));
        } else {
            put_text(self, page, row, i, value.text, format);
        }
    }
}

static lxw_worksheet *begin_page(Workbook *self, const char *title, const SheetCursor *rows) {
    lxw_worksheet *page = memory_checked(workbook_add_worksheet(self->book, title));
    worksheet_freeze_panes(page, 1, rows->count > 8 ? 2 : 0);
    worksheet_set_landscape(page);
    worksheet_set_paper(page, PAPER_A4);
    worksheet_fit_to_pages(page, 1, 0);
    worksheet_repeat_rows(page, 0, 0);
    worksheet_set_footer(page, "&L&F: &A&RPage &P of &N");
    for (int i = 0; i < rows->count; i++) {
        worksheet_set_column(page, (lxw_col_t)i, (lxw_col_t)i,
                             rows->columns[i]->width + FILTER_BUTTON_WIDTH, NULL);
        put_text(self, page, 0, i, rows->columns[i]->title, self->heading);
    }
    return page;
}

/* A table longer than a worksheet goes on in another. */
static void put_sheet(Workbook *self, const Sheet *sheet) {
    SheetCursor rows = sheet_cursor_open(self->report->sql, sheet, false);
    bool more = sheet_cursor_next(&rows);
    for (uint32_t part = 1; more || (part == 1 && sheet->empty != NULL); part++) {
        char title[LXW_SHEETNAME_MAX + 1];
        snprintf(title, sizeof title, "%.22s %u", sheet->title, part);
        lxw_worksheet *page = begin_page(self, part == 1 ? sheet->title : title, &rows);
        lxw_row_t row = 0;
        for (; more && row + 1 < LXW_ROW_MAX; more = sheet_cursor_next(&rows)) {
            put_row(self, page, ++row, &rows);
        }
        check(self, worksheet_autofilter(page, 0, 0, row, (lxw_col_t)(rows.count - 1)));
    }
    sheet_cursor_close(&rows);
}

/* The verdict first, then all that the page has as lists of names and values. */
static void put_summary(Workbook *self) {
    const Report *report = self->report;
    const char *const lines[][2] = {{report->outline->title, report->name},
                                    {"Result", report->finding},
                                    {"", report->headline}};
    SheetCursor rows = sheet_cursor_open(report->sql, &SUMMARY_SHEET, false);
    lxw_worksheet *page = begin_page(self, SUMMARY_SHEET.title, &rows);
    lxw_row_t row = 0;
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        put_text(self, page, ++row, 0, lines[i][0], self->tones[i > 0 ? report->tone : TONE_PLAIN]);
        put_text(self, page, row, 1, lines[i][1], self->tones[i > 0 ? report->tone : TONE_PLAIN]);
    }
    while (sheet_cursor_next(&rows)) {
        put_row(self, page, ++row, &rows);
    }
    sheet_cursor_close(&rows);
}

bool write_workbook(const ReportOutput *output) {
    lxw_workbook_options options = {.constant_memory = LXW_TRUE};
    Workbook self = {.book = memory_checked(workbook_new_opt(output->draft_path, &options)),
                     .report = output->report};
    errno = 0;
    make_formats(&self);
    put_summary(&self);
    for (const ReportSection *at = self.report->outline->sections; section_exists(at); at++) {
        if (at->sheet != NULL && !(at->sheet->flags & SHEET_PAIRS)) {
            put_sheet(&self, at->sheet);
        }
    }
    check(&self, workbook_close(self.book));
    return (self.error == LXW_NO_ERROR && self.no_room == 0) ||
           diagnostic_fail_write(
               output->diagnostic, self.no_room, output->place, "cannot write the report: %s",
               self.no_room != 0 ? strerror(self.no_room) : lxw_strerror(self.error));
}
