/* Joins the track display to a session, which then runs on a thread of its own. */
#pragma once

#include "sim/session/session.h"

typedef struct Window Window;

/* On the main thread, before anything else of the run. NULL if there is no display, font or SDL. */
Window *window_open(const SessionPlan *plan, bool pause_on_violation, Diagnostic *diagnostic);

/* For the session's plan. */
SessionListener window_listener(Window *self);

/* On the recorder's thread, once the finding, breach or note is on disk. */
void window_finding_report(Window *self, const FindingReport *finding_report);
void window_breach(Window *self, const BreachReport *breach);
void window_note(Window *self, const RunNote *note);

/* Runs the session, and then `finished`, on another thread while this one draws. Closing the window
 * interrupts the run. With `stay_open` the window outlasts the run, until it is closed. */
void window_run(Window *self, Session *session, bool stay_open, EngineJob *finished, void *context);

/* Makes window_run return once the session has ended. Safe in a signal handler. */
void window_quit(Window *self);

/* Accepts NULL. */
void window_close(Window *self);
