/* Puts events and findings into a signalling engineer's words. */
#pragma once

#include "plant/core/event.h"
#include "plant/track/layout.h"
#include "sim/base/phrase.h"
#include "sim/hazard/rules.h"

/* The name of a kind of event, or NULL for a number that is none. */
const char *event_name(uint32_t kind);

/* Adds what happened, without its time: "T1 enters B2, passing S2 (green)". */
void narrate_event(Phrase *out, const Layout *layout, const Event *event);

/* Adds one sentence that says what was found, where and when. */
void narrate_finding(Phrase *out, const Layout *layout, const Rulebook *rulebook,
                     const Finding *finding);

/* Adds a fault's id, and what it is if the id does not say: "DV1 (B2.detector false_clear)". */
void narrate_fault(Phrase *out, const Layout *layout, uint32_t fault);

/* Adds a point's value by its name or names, or else as a number. */
void narrate_value(Phrase *out, const Layout *layout, uint32_t wire, uint16_t value);

/* The name of a finding's place: an entity's, or "line". */
const char *finding_where(const Layout *layout, const Finding *finding);
