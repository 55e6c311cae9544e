#include "sim/report/format.h"

#include <errno.h>
#include <limits.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static const ReportFormat FORMATS[] = {
    {".html", write_page, .other_extension = ".htm"},
    {".xlsx", .write = write_workbook},
    {".csv", write_csv, .one_table = true},
    {".xml", write_junit, .remark = "JUnit"},
    {".vcd", write_vcd, .run_only = true},
    {".json", .write = write_json},
};

static bool has_extension(const ReportFormat *self, const char *extension) {
    return strcasecmp(extension, self->extension) == 0 ||
           (self->other_extension != NULL && strcasecmp(extension, self->other_extension) == 0);
}

static void refuse_extension(const char *path, Diagnostic *diagnostic) {
    char list[256];
    Phrase phrase = phrase_in(list, sizeof list);
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        phrase_add_separator(&phrase, i, COUNT_OF(FORMATS), " or ");
        phrase_add(&phrase, "%s", FORMATS[i].extension);
        if (FORMATS[i].remark != NULL) {
            phrase_add(&phrase, " (%s)", FORMATS[i].remark);
        }
    }
    diagnostic_fail(diagnostic, (Place){.file = path}, "expected a name that ends in %s", list);
}

const ReportFormat *format_for(const char *path, Diagnostic *diagnostic) {
    const char *extension = strrchr(path, '.');
    struct stat status;
    if (stat(path, &status) == 0 && (!S_ISREG(status.st_mode) || sql_is_database(path))) {
        diagnostic_fail(diagnostic, (Place){.file = path}, "is %s; give --out another name",
                        S_ISREG(status.st_mode) ? "a database, and evidence is never overwritten"
                                                : "no plain file");
        return NULL;
    }
    for (size_t i = 0; i < COUNT_OF(FORMATS) && extension != NULL; i++) {
        if (has_extension(&FORMATS[i], extension)) {
            return &FORMATS[i];
        }
    }
    refuse_extension(path, diagnostic);
    return NULL;
}

static bool cannot_write(Place place, Diagnostic *diagnostic) {
    return diagnostic_fail_write(diagnostic, errno, place, "cannot write the report: %s",
                                 strerror(errno));
}

bool format_write(const ReportFormat *self, Report *report, const Sheet *sheet, const char *path,
                  Diagnostic *diagnostic) {
    char draft_path[PATH_MAX + 32];
    snprintf(draft_path, sizeof draft_path, "%s.%ld.part", path, (long)getpid());
    const ReportOutput output = {report,     sheet,          fopen(draft_path, "wxe"),
                                 draft_path, {.file = path}, diagnostic};
    if (output.out == NULL) {
        return cannot_write(output.place, diagnostic);
    }
    bool written = self->write(&output) && store_check(&report->store, diagnostic);
    const bool spoiled = ferror(output.out);
    if ((fclose(output.out) != 0 || spoiled) && written) {
        written = cannot_write(output.place, diagnostic);
    }
    if (written && rename(draft_path, path) != 0) {
        written = cannot_write(output.place, diagnostic);
    }
    if (!written) {
        unlink(draft_path);
    }
    return written;
}
