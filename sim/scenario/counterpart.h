/* Maps the times of a violation in the reference run onto a run with other controllers.
 *
 * Its trains may be earlier or later there. Each end of a lapse keeps its distance from the last
 * milestone before it that has to do with its place: so one that a fault's end brings about stays
 * with the fault, and one that a train's leaving brings about moves with the train. */
#pragma once

#include "sim/engine/timeline.h"

typedef struct {
    const Timeline *run;
    const Timeline *reference;
    int64_t *milestones_us; /* by the reference's: when the run had the same; NEVER if it did not */
} Counterparts;

Counterparts counterparts_between(const Timeline *run, const Timeline *reference);
void counterparts_release(Counterparts *self);

/* The counterparts of all the reference's lapses of a rule at a place, with `spare_us` more at each
 * end. The rule must have lapses. */
Intervals counterparts_of_lapses(const Counterparts *self, uint32_t rule, uint32_t where,
                                 int64_t spare_us);
