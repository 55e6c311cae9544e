/* A recorded run that can be taken to any moment, forwards or back: it restores a snapshot and runs
 * on from there. */
#pragma once

#include "sim/evidence/replay.h"

typedef struct {
    int64_t at_us;
    ReplayCursor cursor;
    void *state;
} Bookmark;

enum { PLAYER_MAX_BOOKMARKS = 512 };

typedef struct {
    Replay replay;
    int64_t now_us;

    EngineHost listener; /* during player_survey */
    bool surveying;
    int64_t *instants_us; /* at which something happens or is found, in order */
    size_t instant_count;
    Bookmark bookmarks[PLAYER_MAX_BOOKMARKS];
    size_t bookmark_count;
} Player;

/* Reads the evidence. `self` must not move. After a failure it is empty. */
bool player_open(Player *self, const char *path, Diagnostic *diagnostic);

void player_release(Player *self);

/* Runs the whole record once, which `listener` hears of, and stays at its end. Call it before the
 * functions below. False if the record does not lead to the recorded events again. */
bool player_survey(Player *self, EngineHost listener);

/* Goes to that time, or to the nearer end of the record. Nobody hears of it. */
void player_seek(Player *self, int64_t at_us);

/* The next instant at which something happens, or with `later` false the last one before now; if
 * there is none, that end of the record. */
int64_t player_instant_us(const Player *self, bool later);
