/* A recorded run that can be taken to any moment, forwards or back: it restores a snapshot and runs
 * on from there. */
#pragma once

#include "sim/evidence/replay.h"

/* A snapshot of the engine, from which a seek runs on. */
typedef struct {
    int64_t at_us;
    ReplayCursor cursor;
    void *state;
} Bookmark;

enum { MAX_BOOKMARKS = 512 };

typedef struct {
    Replay replay;
    int64_t now_us;

    EngineHost listener; /* during seekable_run_index */
    bool indexing;
    int64_t *instants_us; /* at which something happens or is found, in order */
    size_t instant_count;
    Bookmark bookmarks[MAX_BOOKMARKS];
    size_t bookmark_count;
} SeekableRun;

/* Reads the evidence. `self` must not move. After a failure it is empty. */
bool seekable_run_open(SeekableRun *self, const char *path, Diagnostic *diagnostic);

void seekable_run_release(SeekableRun *self);

/* Runs the whole record once, which `listener` hears of, and stays at its end. Call it before the
 * functions below. False if the record does not lead to the recorded events again. */
bool seekable_run_index(SeekableRun *self, EngineHost listener);

/* Goes to that time, or to the nearer end of the record. Nobody hears of it. */
void seekable_run_seek(SeekableRun *self, int64_t at_us);

/* The next instant at which something happens, or with `later` false the last one before now; if
 * there is none, that end of the record. */
int64_t seekable_run_instant_us(const SeekableRun *self, bool later);
