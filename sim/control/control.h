/* A run's end of `ctl`: a ZeroMQ socket, on a thread of its own, that takes one line of text and
 * answers with one JSON object. docs/control.md describes both. */
#pragma once

#include "sim/session/session.h"

typedef struct Control Control;

/* Starts listening; NULL with the reason. Nothing is answered before control_serve. */
Control *control_open(const ZmqAddress *address, Reason *why);

/* With a wildcard port filled in. */
const char *control_endpoint(const Control *self);

/* For the session's plan. */
SessionListener control_listener(Control *self);

void control_serve(Control *self, Session *session);

/* See RecorderListener. */
void control_finding_report(Control *self, const FindingReport *finding_report);
void control_breach(Control *self, const BreachReport *breach);
void control_note(Control *self, const RunNote *note);

/* Once the session has ended: gives followers a moment to hear of that, and stops. Accepts NULL. */
void control_close(Control *self);
