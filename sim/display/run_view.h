/* Shows a run's findings, breaches, notes and verdict in a view, alike for a live run and a replay.
 */
#pragma once

#include "sim/display/order_log.h"
#include "sim/scenario/verdict.h"
#include "viz/view.h"

/* Opens a view of the scenario. This fills in the setup's layout, title, invariants and words. */
View *run_view_open(const Scenario *scenario, ViewSetup setup, char error[VIEW_ERROR_SIZE]);

void run_view_show_finding(View *view, const Experiment *experiment,
                           const FindingReport *finding_report);

void run_view_show_breach(View *view, const BreachReport *breach);

void run_view_show_note(View *view, const RunNote *note);

/* `reason` is the first one for a verdict other than a pass. */
void run_view_show_verdict(View *view, Verdict verdict, const char *reason);

/* Saves the scenario with the logged orders as the first of session-1.yaml, session-2.yaml and so
 * on that is free, and says so, or why not, in `reply`. */
bool run_view_save_session(const OrderLog *order_log, const Scenario *scenario,
                           char reply[VIEW_ERROR_SIZE]);
