/* What a run has put to the test so far. A demand is something that could have broken an
 * invariant; without one, the invariant has not been shown to hold. */
#pragma once

#include "sim/base/phrase.h"
#include "sim/engine/engine.h"

/* Whether the invariant had a demand, or was broken. */
bool demands_tested(const Demands *self, uint32_t rule);

/* Whether the run has a finding of the rule. */
bool demands_broken(const Demands *self, uint32_t rule);

/* How many it had. Those of a scenario's own are not counted beyond the first: NEVER for any. */
int64_t demands_count(const Demands *self, uint32_t rule);

/* Adds what counts as a demand. For a scenario's own invariant that had none, only what was
 * missing. */
void demands_describe(Phrase *out, const Demands *self, uint32_t rule);

/* Whether a train came to the controller's block, crossing or station. For a station a command or a
 * change of direction counts too. For a lineside controller, whether any of its inputs changed. */
bool demands_reached(const Demands *self, uint32_t controller);

bool demands_entry_was_given(const Demands *self, uint32_t entry);

/* ---- For the engine */

Demands *demands_new(const Engine *engine);

/* Accepts NULL. */
void demands_destroy(Demands *self);

void demands_start(Demands *self);
void demands_event(Demands *self, const Event *event);
void demands_entry_given(Demands *self, uint32_t entry);

/* The railway goes on as it is, with no event, from now until just before that time. */
void demands_hold_until(Demands *self, int64_t until_us);
