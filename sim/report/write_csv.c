/* One table as RFC 4180 has it. The byte-order mark makes spreadsheets read it as UTF-8. */
#include "sim/base/escape.h"
#include "sim/report/format.h"

bool write_csv(const ReportOutput *output) {
    FILE *out = output->out;
    SheetCursor rows = sheet_cursor_open(output->report->sql, output->sheet, false);
    fputs("\xEF\xBB\xBF", out);
    for (int i = 0; i < rows.count; i++) {
        fprintf(out, "%s%s", rows.columns[i]->title, i + 1 < rows.count ? "," : "\r\n");
    }
    while (sheet_cursor_next(&rows)) {
        for (int i = 0; i < rows.count; i++) {
            const CellValue value = sheet_cursor_value(&rows, i);
            if (value.kind == CELL_IS_TEXT) {
                escape_csv(out, value.text);
            } else {
                fputs(value.text, out);
            }
            fputs(i + 1 < rows.count ? "," : "\r\n", out);
        }
    }
    sheet_cursor_close(&rows);
    return true;
}
