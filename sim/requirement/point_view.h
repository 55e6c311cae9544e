/* What a point's value tells, given how the point is wired. */
#pragma once

#include "sim/requirement/judge.h"
#include "sim/requirement/truth.h"

static inline uint32_t point_view_wiring(const JudgePlan *plan, uint32_t slot) {
    return plan->wiring != NULL ? plan->wiring[slot] : JUDGE_WIRED_WHOLE;
}

/* Fills `seen`, by slot, from the values on the wires.
 *
 * An output that is not wired may have any value, and one that lacks some contacts any that the
 * others allow; likewise an input. But an input that is not wired is taken to be as on a sound line
 * with the scenario's direction, unless it would come from the controller's partners. */
void point_view_see(const RequirementSet *set, const JudgePlan *plan, const uint16_t *values,
                    ValueRange *seen);

/* The value that an input has when a test begins. */
uint16_t point_view_idle(const RequirementSet *set, uint32_t slot);
