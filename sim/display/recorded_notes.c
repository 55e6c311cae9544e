#include "sim/display/recorded_notes.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/phrase.h"
#include "sim/evidence/breach_tables.h"
#include "sim/evidence/store.h"

static const char *text_of(sqlite3_stmt *row, int column) {
    const char *text = (const char *)sqlite3_column_text(row, column);
    return text != NULL ? text : "";
}

static void copy_text(char *to, size_t size, sqlite3_stmt *row, int column) {
    snprintf(to, size, "%s", text_of(row, column));
    phrase_mend(to);
}

static void take_note(RecordedNotes *self, sqlite3_stmt *row) {
    self->notes = memory_grow(self->notes, self->note_count, sizeof *self->notes);
    RecordedNote *added = &self->notes[self->note_count++];
    added->note.at_us = sqlite3_column_int64(row, 0);
    added->note.kind = (RunNoteKind)sqlite3_column_int(row, 1);
    copy_text(added->note.source, sizeof added->note.source, row, 2);
    copy_text(added->note.text, sizeof added->note.text, row, 3);
    added->refusal = text_of(row, 4)[0] != '\0' ? memory_text(text_of(row, 4)) : NULL;
    added->note.refusal = added->refusal;
}

static void take_doubtful(RecordedNotes *self, sqlite3_stmt *row) {
    self->doubtful = memory_grow(self->doubtful, self->doubtful_count, sizeof *self->doubtful);
    DoubtfulFinding *added = &self->doubtful[self->doubtful_count++];
    added->at_us = sqlite3_column_int64(row, 0);
    copy_text(added->rule, sizeof added->rule, row, 1);
    copy_text(added->place, sizeof added->place, row, 2);
}

/* Rows come by device. */
static void take_controller(RecordedNotes *self, sqlite3_stmt *row) {
    const char *name = text_of(row, 1);
    if (self->device_count == 0 || strcmp(self->devices[self->device_count - 1], name) != 0) {
        self->devices = memory_grow(self->devices, self->device_count, sizeof *self->devices);
        self->devices[self->device_count++] = memory_text(name);
    }
    const int64_t controller = sqlite3_column_int64(row, 0);
    if (controller >= 0 && controller < self->controller_count) {
        self->device_of[controller] = self->devices[self->device_count - 1];
    }
}

static void take_reason(RecordedNotes *self, sqlite3_stmt *row) {
    copy_text(self->reason, sizeof self->reason, row, 0);
}

_Static_assert(RUN_NOTE_ORDER == 0 && RUN_NOTE_PACE == 1 && RUN_NOTE_BENCH == 2 &&
                   RUN_NOTE_WARNING == 3,
               "as in the query");

static const struct {
    const char *query;
    void (*take)(RecordedNotes *self, sqlite3_stmt *row);
} READINGS[] = {
    {"SELECT max(at_us, 0), CASE kind WHEN 'order' THEN 0 WHEN 'pace' THEN 1 WHEN 'bench' THEN 2 "
     "ELSE 3 END,"
     " source, text, refusal FROM notes ORDER BY id",
     take_note},
    {"SELECT at_us, rule, place FROM findings WHERE doubtful", take_doubtful},
    {"SELECT id, device FROM entities WHERE device IS NOT NULL ORDER BY device", take_controller},
    {"SELECT text FROM reasons ORDER BY id LIMIT 1", take_reason},
};

bool recorded_notes_read(RecordedNotes *self, const char *path, const Layout *layout,
                         Diagnostic *diagnostic) {
    *self = (RecordedNotes){.controller_count = layout_controller_count(layout)};
    self->device_of = memory_array(self->controller_count, sizeof *self->device_of);
    Store store;
    const bool opened = store_open(&store, path, diagnostic);
    for (size_t i = 0; opened && i < COUNT_OF(READINGS); i++) {
        sqlite3_stmt *statement = sql_statement(&store.sql, READINGS[i].query);
        while (sql_step(&store.sql, statement)) {
            READINGS[i].take(self, statement);
        }
    }
    if (opened) {
        self->breaches = breach_tables_read_breaches(&store.sql, layout);
    }
    const bool read = opened && store_check(&store, diagnostic);
    store_close(&store);
    return read;
}

void recorded_notes_release(RecordedNotes *self) {
    for (size_t i = 0; i < self->note_count; i++) {
        free(self->notes[i].refusal);
    }
    for (size_t i = 0; i < self->device_count; i++) {
        free(self->devices[i]);
    }
    free(self->notes);
    free(self->doubtful);
    free(self->breaches.items);
    free(self->devices);
    free(self->device_of);
    *self = (RecordedNotes){0};
}

bool recorded_notes_is_doubtful(const RecordedNotes *self, const char *rule, int64_t at_us,
                                const char *place) {
    for (const DoubtfulFinding *finding = self->doubtful;
         finding < self->doubtful + self->doubtful_count; finding++) {
        if (finding->at_us == at_us && strcmp(finding->rule, rule) == 0 &&
            strcmp(finding->place, place) == 0) {
            return true;
        }
    }
    return false;
}
