/* The track display, as the rest of railhil sees it.
 *
 *     main thread      all that are not named below, and the setup's functions
 *     engine thread    view_publish, view_publish_now, view_add_event, view_set_verdict
 *     one thread       view_add_log_message
 *     any thread       view_pauses_on_violation, view_quit
 *
 * In a replay the main thread is also the engine's. Nothing that a live engine calls ever waits or
 * allocates. SDL is loaded by view_new and not before, so commands without a window do not pay for
 * it. The view installs no signal handlers. Join the other threads before view_close. */
#pragma once

#include "viz/panel/panel.h"
#include "viz/surface/window.h"

typedef struct View View;

enum { VIEW_ERROR_SIZE = WINDOW_ERROR_SIZE };

typedef struct {
    const Layout *layout; /* must outlive the view, as must the panel's title */
    PanelSetup panel;
    const char *const *invariants; /* the ids of those that are checked, ending in NULL */

    /* The size of a picture that is only to be saved; 0 for a window. */
    int width_px;
    int height_px;

    void *context;

    /* Carries out a request, and may leave a message in `reply`. False if it was refused. */
    bool (*request)(void *context, const PanelRequest *request, char reply[VIEW_ERROR_SIZE]);

    /* A replay's chance to move on, before each picture; else NULL. */
    void (*tick)(void *context, int64_t elapsed_us);
} ViewSetup;

typedef enum { VIEW_CLOSED_BY_USER, VIEW_QUIT } ViewEnd;

/* Opens the window, titled "railhil: TITLE". NULL, with a sentence for the user in `error`, if
 * there is no display, font or SDL. */
View *view_new(const ViewSetup *setup, char error[VIEW_ERROR_SIZE]);

/* Draws until the user closes the window or view_quit is called, also if that was earlier. */
ViewEnd view_run(View *self);

/* Brings the latest fault or violation of a replay into view. */
void view_show_latest_incident(View *self);

/* Draws the newest picture into a PNG file. False, with a sentence for the user in `error`, if it
 * cannot be written. */
bool view_save_picture(View *self, const char *path, char error[VIEW_ERROR_SIZE]);

/* Closes the window and frees the view. Accepts NULL. */
void view_close(View *self);

/* Shows the railway at `now_us`, which is no earlier than the plant's last event and no later than
 * its next. Copies what it needs. Does nothing while the window has yet to take the previous
 * picture, so a slow or hidden window costs the caller nothing. */
void view_publish(View *self, const Plant *plant, int64_t now_us, const RunStatus *status);

/* As view_publish, but never skipped: for the last picture of a run, or before a long wait. */
void view_publish_now(View *self, const Plant *plant, int64_t now_us, const RunStatus *status);

/* For every event, in order. If a live window falls far behind, it misses some and says so. */
void view_add_event(View *self, const Event *event);

/* Adds a line to the log; a violation also gets the banner and a mark. The texts are copied. */
void view_add_log_message(View *self, const LogMessage *log_message);

/* Shows that the run is over, with one line of explanation (or NULL), which is copied; only once.
 * When that is on screen, the title becomes "railhil: TITLE - pass", "- fail" or "- inconclusive".
 */
void view_set_verdict(View *self, ViewVerdict verdict, const char *detail);

/* Whether the operator wants the run to pause at each violation. */
bool view_pauses_on_violation(const View *self);

/* Makes view_run return. Safe in a signal handler. */
void view_quit(View *self);
