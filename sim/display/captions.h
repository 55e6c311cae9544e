/* Puts a run into the display's terms, alike for a live one and a replay. */
#pragma once

#include "sim/display/transcript.h"
#include "sim/scenario/verdict.h"
#include "viz/view.h"

/* Opens a view of the scenario. Of `setup`, this fills in the layout, title, invariants and words.
 */
View *captions_open_view(const Scenario *scenario, ViewSetup setup, char error[VIEW_ERROR_SIZE]);

void captions_show_finding_report(View *view, const Experiment *experiment,
                                  const FindingReport *finding_report);

void captions_show_note(View *view, const RunNote *note);

/* `reason` is the first one for a verdict other than a pass. */
void captions_show_verdict(View *view, Verdict verdict, const char *reason);

/* Saves a transcript as the first of session-1.yaml, session-2.yaml and so on that is free, and
 * says so, or why not, in `reply`. */
bool captions_save_session(const Transcript *transcript, const Scenario *scenario,
                           char reply[VIEW_ERROR_SIZE]);
