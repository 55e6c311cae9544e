/* The whole report as JSON. It is written row by row, since a tree of it could fill the memory. */
#include "sim/base/escape.h"
#include "sim/report/format.h"

static void write_member(FILE *out, const char *key, const char *text) {
    fprintf(out, ",\n  \"%s\": ", key);
    if (text[0] != '\0') {
        escape_json(out, text);
    } else {
        fputs("null", out);
    }
}

static void write_sheet(FILE *out, Sql *sql, const Sheet *sheet) {
    SheetCursor rows = sheet_cursor_open(sql, sheet, false);
    fprintf(out, ",\n  \"%s\": [", sheet->id);
    for (const char *joint = ""; sheet_cursor_next(&rows); joint = ",") {
        fprintf(out, "%s\n    {", joint);
        for (int i = 0; i < rows.count; i++) {
            const CellValue value = sheet_cursor_value(&rows, i);
            fprintf(out, "%s\"%s\": ", i > 0 ? ", " : "", rows.columns[i]->key);
            if (value.kind == CELL_IS_TEXT) {
                escape_json(out, value.text);
            } else {
                fputs(value.kind == CELL_IS_NUMBER ? value.text : "null", out);
            }
        }
        fputc('}', out);
    }
    fputc(']', out);
    sheet_cursor_close(&rows);
}

bool write_json(const ReportOutput *output) {
    FILE *out = output->out;
    Report *report = output->report;
    const ChainState *chain = &report->verification.chain;
    fputs("{\n  \"format\": 1", out);
    write_member(out, "kind", report->kind);
    write_member(out, "name", report->name);
    write_member(out, "verdict", report_verdict(report));
    write_member(out, "verification", VERDICT_NAMES[report->verification.verdict]);
    write_member(out, "headline", report->headline);
    write_member(out, "seal", chain->intact && chain->sealed ? chain->head.text : "");
    write_member(out, "signed_by", chain->public_key.text);
    write_sheet(out, report->sql, &CAUTIONS_SHEET);
    for (const ReportSection *at = report->outline->sections; section_exists(at); at++) {
        if (at->sheet != NULL) {
            write_sheet(out, report->sql, at->sheet);
        }
    }
    fputs("\n}\n", out);
    return true;
}
