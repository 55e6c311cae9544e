/* The report as one HTML file, which needs no other and no network. */
#include <inttypes.h>
#include <string.h>

#include "sim/base/escape.h"
#include "sim/report/format.h"

/* Rows of one table beyond which a browser would labour. */
#define MOST_ROWS 3000

/* From page.css and page.js. */
extern const char PAGE_CSS[];
extern const char PAGE_JS[];

static void write_cell(FILE *out, const Column *column, CellValue value) {
    const uint32_t flags = column->flags;
    fputs(flags & COLUMN_NUMBER ? "<td class=\"number\">"
                                : (flags & COLUMN_CODE ? "<td class=\"code\">" : "<td>"),
          out);
    if (flags & COLUMN_TONE && value.kind != CELL_IS_EMPTY) {
        markup(out, "<span class=\"tag %s\">%s</span>", TONE_NAMES[sheet_tone(value.text)],
               value.text);
    } else if (value.kind == CELL_IS_NUMBER && (flags & COLUMN_SECONDS) == COLUMN_SECONDS) {
        fprintf(out, "%.3f", value.number);
    } else if (value.kind == CELL_IS_NUMBER && strchr(value.text, '.') != NULL) {
        fprintf(out, "%.4g", value.number);
    } else {
        markup(out, "%s", value.text);
    }
    fputs("</td>", out);
}

static void write_table(FILE *out, Sql *sql, const Sheet *sheet, int64_t count) {
    SheetCursor rows = sheet_cursor_open(sql, sheet, true);
    if (count > MOST_ROWS) {
        markup(out,
               "<p class=\"note cut\">These are the first %d of %" PRId64
               " rows. The workbook has them all.</p>\n",
               MOST_ROWS, count);
    }
    markup(out, "<div class=\"scroll\"><table id=\"%s\"><thead><tr>", sheet->id);
    for (int i = 0; i < rows.count; i++) {
        const Column *column = rows.columns[i];
        markup(out, "<th scope=\"col\" class=\"%s%s%s\">%s</th>", column->key,
               column->flags & COLUMN_NUMBER ? " number" : "",
               column->flags & COLUMN_CHOICE ? " choice" : "", column->title);
    }
    fputs("</tr></thead><tbody>\n", out);
    for (int64_t done = 0; done < MOST_ROWS && sheet_cursor_next(&rows); done++) {
        fputs("<tr>", out);
        for (int i = 0; i < rows.count; i++) {
            write_cell(out, rows.columns[i], sheet_cursor_value(&rows, i));
        }
        fputs("</tr>\n", out);
    }
    fputs("</tbody></table></div>\n", out);
    sheet_cursor_close(&rows);
}

static void write_pairs(FILE *out, Sql *sql, const Sheet *sheet) {
    SheetCursor rows = sheet_cursor_open(sql, sheet, true);
    markup(out, "<dl class=\"pairs\" id=\"%s\">\n", sheet->id);
    while (sheet_cursor_next(&rows)) {
        markup(out, "<dt>%s</dt><dd>%s</dd>\n", sheet_cursor_value(&rows, 0).text,
               sheet_cursor_value(&rows, 1).text);
    }
    fputs("</dl>\n", out);
    sheet_cursor_close(&rows);
}

static void write_sheet(FILE *out, Sql *sql, const Sheet *sheet, const char *heading) {
    const int64_t count = sheet_row_count(sql, sheet);
    if (count == 0 && sheet->empty == NULL) {
        return;
    }
    if (heading == NULL || (strcmp(heading, sheet->title) != 0 && !(sheet->flags & SHEET_PAIRS))) {
        markup(out, "<h3>%s</h3>\n", sheet->title);
    }
    if (count == 0 || sheet->note != NULL) {
        markup(out, "<p class=\"note\">%s</p>\n", count == 0 ? sheet->empty : sheet->note);
    }
    if (sheet->flags & SHEET_PAIRS) {
        write_pairs(out, sql, sheet);
    } else if (count > 0 && (sheet->flags & SHEET_FOLDED)) {
        markup(out, "<details><summary class=\"rows\">Show the %" PRId64 " rows</summary>", count);
        write_table(out, sql, sheet, count);
        fputs("</details>\n", out);
    } else if (count > 0) {
        write_table(out, sql, sheet, count);
    }
}

static void write_verdict(FILE *out, Report *report) {
    const ChainState *chain = &report->verification.chain;
    SheetCursor rows = sheet_cursor_open(report->sql, &CAUTIONS_SHEET, true);
    markup(out, "<div id=\"verdict\" class=\"%s\"><strong>%s</strong><p>%s</p><ul>",
           TONE_NAMES[report->tone], report->finding, report->headline);
    while (sheet_cursor_next(&rows)) {
        markup(out, "<li>%s</li>", sheet_cursor_value(&rows, 0).text);
    }
    sheet_cursor_close(&rows);
    fputs("</ul>", out);
    if (report->verification.verdict == VERDICT_PASS) {
        markup(out, "<p class=\"faint\">The evidence verifies, and is %s.</p>",
               chain->public_key.text[0] != '\0'
                   ? "signed with the key that is named under The record"
                   : "not signed");
    }
    fputs("</div>\n", out);
}

/* Each printed page names the evidence that it came from. */
static void write_head(FILE *out, const Report *report) {
    const ChainState *chain = &report->verification.chain;
    markup(out,
           "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
           "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
           "'unsafe-inline'; script-src 'unsafe-inline'\">\n"
           "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
           "<title>%s: %s</title>\n<style>\n",
           report->finding, report->name);
    fputs(PAGE_CSS, out);
    const bool sealed = report->verification.verdict == VERDICT_PASS;
    fprintf(
        out,
        "@page { size: A4 %s; @bottom-left { content: \"%s: %s. %s%.16s\"; } }\n</style></head>\n",
        report->outline->wide ? "landscape" : "portrait", report->outline->title, report->finding,
        sealed ? "Evidence with a seal that begins " : "", sealed ? chain->head.text : "");
}

bool write_page(const ReportOutput *output) {
    FILE *out = output->out;
    Report *report = output->report;
    const ReportSection *sections = report->outline->sections;
    write_head(out, report);
    markup(
        out,
        "<body class=\"%s\"><header><p class=\"kind\">railhil \u00b7 %s</p><h1>%s</h1></header>\n",
        report->outline->wide ? "wide" : "narrow", report->outline->title, report->name);
    write_verdict(out, report);
    fputs("<nav>", out);
    for (int i = 0; section_exists(&sections[i]); i++) {
        if (sections[i].heading != NULL) {
            markup(out, "<a href=\"#part%d\">%s</a>", i, sections[i].heading);
        }
    }
    fputs("</nav>\n<main>\n", out);
    for (int i = 0; section_exists(&sections[i]); i++) {
        const ReportSection *section = &sections[i];
        if (section->heading != NULL) {
            markup(out, "<h2 id=\"part%d\">%s</h2>\n", i, section->heading);
        }
        if (section->sheet != NULL && !(section->sheet->flags & SHEET_OFF_PAGE)) {
            write_sheet(out, report->sql, section->sheet, section->heading);
        }
        if (section->draw != NULL) {
            section->draw(out, report);
        }
    }
    fprintf(out, "</main>\n<script>\n%s</script></body></html>\n", PAGE_JS);
    return true;
}
