#include "sim/display/seekable_run.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/base/sorted_times.h"
#include "sim/evidence/evidence.h"

/* Bookmarks are this many steps apart, or as much further as keeps them within the memory. */
#define LEAST_SPACING_STEPS 2000
#define BOOKMARK_BYTES ((size_t)256 << 20)

static void note_instant(SeekableRun *self, int64_t at_us) {
    if (self->instant_count == 0 || self->instants_us[self->instant_count - 1] < at_us) {
        self->instants_us = memory_grow(self->instants_us, self->instant_count, sizeof(int64_t));
        self->instants_us[self->instant_count++] = at_us;
    }
}

static void take_event(void *context, const Event *event) {
    SeekableRun *self = context;
    if (self->indexing) {
        note_instant(self, event->at_us);
        self->listener.event(self->listener.context, event);
    }
}

static void take_finding(void *context, const Finding *finding) {
    SeekableRun *self = context;
    if (self->indexing) {
        note_instant(self, finding->found_us);
        self->listener.finding(self->listener.context, finding);
    }
}

bool seekable_run_open(SeekableRun *self, const char *path, Diagnostic *diagnostic) {
    *self = (SeekableRun){0};
    return replay_open(&self->replay, path,
                       (EngineHost){.context = self, .event = take_event, .finding = take_finding},
                       diagnostic);
}

void seekable_run_release(SeekableRun *self) {
    for (size_t i = 0; i < self->bookmark_count; i++) {
        free(self->bookmarks[i].state);
    }
    free(self->instants_us);
    replay_release(&self->replay);
    *self = (SeekableRun){0};
}

static void drop_every_other_bookmark(SeekableRun *self) {
    for (size_t i = 0; i < self->bookmark_count; i++) {
        if (i % 2 == 0) {
            self->bookmarks[i / 2] = self->bookmarks[i];
        } else {
            free(self->bookmarks[i].state);
        }
    }
    self->bookmark_count = (self->bookmark_count + 1) / 2;
}

/* Returns whether the bookmarks had to be thinned out. */
static bool add_bookmark(SeekableRun *self) {
    const Engine *engine = self->replay.engine;
    Bookmark *bookmark = &self->bookmarks[self->bookmark_count++];
    *bookmark = (Bookmark){self->now_us, self->replay.cursor,
                           memory_array(engine_snapshot_size(engine), 1)};
    engine_save(engine, bookmark->state);
    const bool full = self->bookmark_count == MAX_BOOKMARKS ||
                      self->bookmark_count * engine_snapshot_size(engine) > BOOKMARK_BYTES;
    if (full) {
        drop_every_other_bookmark(self);
    }
    return full;
}

bool seekable_run_index(SeekableRun *self, EngineHost listener) {
    Replay *replay = &self->replay;
    const Engine *engine = replay->engine;
    self->listener = listener;
    self->indexing = true;
    replay_rewind(replay);
    uint64_t spacing_steps = LEAST_SPACING_STEPS;
    for (uint64_t due_steps = spacing_steps; !replay->cursor.finished;) {
        /* With nothing left to step to, this goes to the end of the record. */
        const int64_t next_us = engine_next_us(engine);
        self->now_us =
            next_us > self->now_us ? earlier_of(next_us, replay->ended_us) : self->now_us + 1;
        replay_until(replay, self->now_us);
        if (engine->progress->steps >= due_steps && !replay->cursor.finished &&
            engine_between_instants(engine)) {
            spacing_steps *= add_bookmark(self) ? 2 : 1;
            due_steps = engine->progress->steps + spacing_steps;
        }
    }
    self->indexing = false;
    self->now_us = replay->ended_us;
    return !replay->cursor.departed &&
           (replay->digest[0] == '\0' ||
            strcmp(replay->digest, evidence_digest(engine->progress->digest).text) == 0);
}

void seekable_run_seek(SeekableRun *self, int64_t at_us) {
    Replay *replay = &self->replay;
    at_us = at_us > 0 ? earlier_of(at_us, replay->ended_us) : 0;
    const Bookmark *best = NULL;
    for (size_t i = 0; i < self->bookmark_count && self->bookmarks[i].at_us <= at_us; i++) {
        best = &self->bookmarks[i];
    }
    if (best != NULL && (at_us < self->now_us || best->at_us > self->now_us)) {
        engine_restore(replay->engine, best->state);
        replay->cursor = best->cursor;
    } else if (at_us < self->now_us) {
        replay_rewind(replay);
    }
    replay_until(replay, at_us);
    self->now_us = at_us;
}

int64_t seekable_run_instant_us(const SeekableRun *self, bool later) {
    /* How many are earlier than now; with `later`, no later. */
    const size_t before = sorted_times_count_before(self->instants_us, self->instant_count,
                                                    sizeof(int64_t), 0, self->now_us + later);
    if (later) {
        return before < self->instant_count ? self->instants_us[before] : self->replay.ended_us;
    }
    return before > 0 ? self->instants_us[before - 1] : 0;
}
