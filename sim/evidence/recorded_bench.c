#include "sim/evidence/recorded_bench.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/benchfile/benchfile.h"

/* Of a row that begins with a path and a text. */
static bool decode_source(TextFile *file, sqlite3_stmt *row, Diagnostic *diagnostic) {
    const char *text = sql_text_at(row, 1);
    return text_file_decode(file, sql_text_at(row, 0), text, strlen(text), diagnostic);
}

bool recorded_bench_read(RecordedBench *self, Sql *sql, const Layout *layout,
                         Diagnostic *diagnostic) {
    *self = (RecordedBench){0};
    char **io_lists = memory_grow(NULL, 0, sizeof *io_lists);
    size_t count = 0;
    sqlite3_stmt *rows =
        sql_prepare(sql, "SELECT text FROM sources WHERE role = 'io_list' ORDER BY id");
    while (sql_step(sql, rows)) {
        io_lists[count++] = memory_text(sql_text_at(rows, 0));
        io_lists = memory_grow(io_lists, count, sizeof *io_lists);
    }
    sqlite3_finalize(rows);
    rows = sql_prepare(sql, "SELECT path, text FROM sources WHERE role = 'bench'");
    const bool loaded =
        !sql_step(sql, rows) ||
        (decode_source(&self->file, rows, diagnostic) &&
         benchfile_load_recorded(&self->bench, &self->file, (const char *const *)io_lists, layout,
                                 diagnostic));
    sqlite3_finalize(rows);
    for (size_t i = 0; i < count; i++) {
        free(io_lists[i]);
    }
    free(io_lists);
    return loaded;
}

bool recorded_bench_read_requirements(RecordedBench *self, Sql *sql, const Layout *layout,
                                      int64_t reaction_us, const bool *also,
                                      Diagnostic *diagnostic) {
    RequirementSource *sources = memory_grow(NULL, 0, sizeof *sources);
    uint32_t count = 0;
    bool ok = true;
    for (RequirementSourceKind kind = 0; kind < REQUIREMENT_SOURCE_KINDS; kind++) {
        sqlite3_stmt *rows =
            sql_prepare(sql, "SELECT path, text FROM sources WHERE role = %Q ORDER BY id",
                        REQUIREMENT_SOURCE_ROLES[kind]);
        while (ok && sql_step(sql, rows)) {
            sources[count].kind = kind;
            ok = decode_source(&sources[count++].file, rows, diagnostic);
            sources = memory_grow(sources, count, sizeof *sources);
        }
        sqlite3_finalize(rows);
    }
    const RequirementsRequest request = {.layout = layout,
                                         .reaction_us = reaction_us,
                                         .bench = &self->bench,
                                         .bench_file = &self->file,
                                         .also = also,
                                         .recorded = sources,
                                         .recorded_count = count};
    ok = ok && bench_requirements_load(&self->requirements, &request, diagnostic);
    for (uint32_t i = 0; i < count; i++) {
        text_file_release(&sources[i].file);
    }
    free(sources);
    return ok;
}

void recorded_bench_release(RecordedBench *self) {
    bench_requirements_release(&self->requirements);
    bench_release(&self->bench);
    text_file_release(&self->file);
}

void recorded_bench_write_requirements(Sql *sql, const BenchRequirements *requirements) {
    for (uint32_t i = 0; i < requirements->source_count; i++) {
        const RequirementSource *source = &requirements->sources[i];
        sql_run(sql, "INSERT INTO sources (role, path, text) VALUES (?, ?, ?)", "sss",
                REQUIREMENT_SOURCE_ROLES[source->kind], source->file.path, source->file.text);
    }
}
