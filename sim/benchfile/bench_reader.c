#include "sim/benchfile/bench_reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void bench_reader_caution(const BenchReader *self, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const Diagnostic caution = diagnostic_warning(place, format, arguments);
    va_end(arguments);
    /* An I/O list is read once for each device that names it. */
    TextList *cautions = &self->bench->cautions;
    if (place.file == self->file->path || !text_list_has(cautions, caution.text)) {
        text_list_add(cautions, caution.text);
    }
}

bool bench_reader_path(const BenchReader *self, const Node *value, char path[BENCH_PATH_SIZE]) {
    const char *base = self->file->path;
    const char *slash = strrchr(base, '/');
    const int folder = value->text[0] == '/' || slash == NULL ? 0 : (int)(slash - base) + 1;
    return snprintf(path, BENCH_PATH_SIZE, "%.*s%s", folder, base, value->text) < BENCH_PATH_SIZE ||
           diagnostic_fail(self->diagnostic, value->place, "the path is longer than %d bytes",
                           BENCH_PATH_SIZE - 1);
}
