#include "sim/benchfile/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "sim/base/memory.h"

void reader_caution(const Reader *self, Place place, const char *format, ...) {
    Diagnostic cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);

    Diagnostic placed;
    diagnostic_fail(&placed, place, "warning: %s", cause.text);
    Bench *bench = self->bench;
    /* An I/O list is read once for each device that names it. */
    for (uint32_t i = 0; place.file != self->file->path && i < bench->caution_count; i++) {
        if (strcmp(bench->cautions[i], placed.text) == 0) {
            return;
        }
    }
    bench->cautions = memory_grow(bench->cautions, bench->caution_count, sizeof(char *));
    bench->cautions[bench->caution_count++] = memory_text(placed.text);
}

bool reader_path(const Reader *self, const Node *value, char path[BENCH_PATH_SIZE]) {
    const char *base = self->file->path;
    const char *slash = strrchr(base, '/');
    const int folder = value->text[0] == '/' || slash == NULL ? 0 : (int)(slash - base) + 1;
    return snprintf(path, BENCH_PATH_SIZE, "%.*s%s", folder, base, value->text) < BENCH_PATH_SIZE ||
           diagnostic_fail(self->diagnostic, value->place, "the path is longer than %d bytes",
                           BENCH_PATH_SIZE - 1);
}
