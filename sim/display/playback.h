/* Shows a recorded run in a view, and plays it at the viewer's word. */
#pragma once

#include "sim/display/recorded_notes.h"
#include "sim/display/run_view.h"
#include "sim/display/seekable_run.h"

typedef struct {
    SeekableRun run;
    RecordedNotes recorded_notes;
    OrderLog order_log;
    View *view; /* NULL until playback_open_view */
    RunStatus status;
    ViewDevice *devices;
    int64_t *violations_us; /* when each began, in the order in which they were found */
    size_t violation_count;

    /* During playback_load_run. */
    RecentEvents recent_events;
    size_t notes_shown;
    uint32_t breaches_shown;
} Playback;

/* Reads the evidence. NULL if it cannot be read. */
Playback *playback_new(const char *path, Diagnostic *diagnostic);

/* Accepts NULL. */
void playback_destroy(Playback *self);

/* A size of 0 is for a window, as in ViewSetup. */
bool playback_open_view(Playback *self, int width_px, int height_px, char error[VIEW_ERROR_SIZE]);

/* Fills the view with the whole run. False if the record does not lead to the recorded events. */
bool playback_load_run(Playback *self);

/* Shows that moment. */
void playback_seek(Playback *self, int64_t at_us);

/* When the first violation after that time began, or NEVER. */
int64_t playback_next_violation_us(const Playback *self, int64_t after_us);
