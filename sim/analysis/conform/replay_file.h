/* A counterexample as a file, which can be run again by itself. docs/conform.md has the format. */
#pragma once

#include "plant/track/layout.h"
#include "sim/analysis/conform/test_script.h"
#include "sim/input/text_file.h"

#define REPLAY_MAX_STEPS 1000000 /* with every `repeat` spelt out */
#define REPLAY_MAX_S 9e9         /* its clock and all its waits together */

typedef struct {
    uint32_t controller;
    Place controller_place;
    char requirement[NAME_SIZE]; /* the one that it broke; may be empty */
    Place requirement_place;
    TestScript script;
} ReplayFile;

/* Places refer to the file's path. Release it in any case. */
bool replay_file_read(ReplayFile *self, const TextFile *file, const Layout *layout,
                      Diagnostic *diagnostic);

/* Safe on a zeroed one. */
void replay_file_release(ReplayFile *self);

/* The text of the file, to be freed. `requirement` may be empty. */
char *replay_file_text(const Layout *layout, uint32_t controller, const char *requirement,
                       const TestScript *script);
