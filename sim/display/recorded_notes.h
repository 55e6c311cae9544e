/* What evidence says about a run beyond what running it again brings back. */
#pragma once

#include "sim/evidence/batch.h"
#include "sim/input/diagnostic.h"

typedef struct {
    RunNote note;
    char *refusal; /* owned; the note points to it */
} RecordedNote;

typedef struct {
    int64_t at_us;
    char rule[NAME_SIZE];
    char place[NAME_SIZE];
} DoubtfulFinding;

typedef struct {
    RecordedNote *notes; /* in order */
    size_t note_count;
    DoubtfulFinding *doubtful; /* the findings that nobody was blamed for */
    size_t doubtful_count;
    BreachList breaches;
    char **devices; /* their names */
    size_t device_count;
    uint32_t controller_count;
    const char **device_of;     /* by controller: one of those, or NULL if it was emulated */
    char reason[SENTENCE_SIZE]; /* the first for its verdict; empty for a pass */
} RecordedNotes;

/* Must be released, whether or not it succeeds. */
bool recorded_notes_read(RecordedNotes *self, const char *path, const Layout *layout,
                         Diagnostic *diagnostic);

void recorded_notes_release(RecordedNotes *self);

bool recorded_notes_is_doubtful(const RecordedNotes *self, const char *rule, int64_t at_us,
                                const char *place);
