/* What a condition says about time: its clocks, and how brief a wrong answer can break it. */
#pragma once

#include "sim/condition/condition.h"

/* The condition's `for longer than` after that one, or with NULL its first; NULL at the end. */
const Term *conditions_next_clock(const Conditions *self, uint32_t condition, const Term *after);

/* How long a controller's output may be wrong before that can break an invariant. */
typedef struct {
    bool untimed;     /* it reads one under no `for longer than`, so any time is too long */
    int64_t timed_us; /* the shortest time under which it reads one; NEVER if there is none */
} GracePeriod;

/* `broken` is the condition's truth when its invariant is violated. */
GracePeriod conditions_grace(const Conditions *self, uint32_t condition, bool broken);

static inline bool grace_reads_outputs(GracePeriod self) {
    return self.untimed || self.timed_us != NEVER;
}
