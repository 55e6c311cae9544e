#include "sim/analysis/dcca/frontier.h"

#include <stdlib.h>

#include "sim/base/memory.h"

Frontier frontier_new(FaultSet all) {
    const Frontier self = {memory_array(1, sizeof(Candidate)), 1};
    self.candidates->faults = all;
    return self;
}

void frontier_release(Frontier *self) {
    free(self->candidates);
}

static bool is_within_any(const Candidate *candidates, uint32_t count, FaultSet faults) {
    for (uint32_t i = 0; i < count; i++) {
        if (fault_set_within(faults, candidates[i].faults)) {
            return true;
        }
    }
    return false;
}

/* A candidate that holds the set gives way to those that lack one of its faults each. No such one
 * can lie within another, only within a candidate that stays. */
bool frontier_exclude(Frontier *self, FaultSet critical) {
    const size_t room = (size_t)self->count * (fault_set_size(critical) + 1);
    Frontier next = {memory_array(room, sizeof(Candidate)), 0};
    for (uint32_t i = 0; i < self->count; i++) {
        if (!fault_set_within(critical, self->candidates[i].faults)) {
            next.candidates[next.count++] = self->candidates[i];
        }
    }
    const uint32_t staying = next.count;
    for (uint32_t i = 0; i < self->count; i++) {
        const Candidate *old = &self->candidates[i];
        FaultSet rest = fault_set_within(critical, old->faults) ? critical : 0;
        for (; rest != 0; rest &= rest - 1) {
            const FaultSet faults = old->faults & ~(rest & -rest);
            if (!is_within_any(next.candidates, staying, faults)) {
                next.candidates[next.count++] = (Candidate){faults, old->passes, 0};
            }
        }
    }
    const bool fits = next.count <= FRONTIER_MAX_SETS;
    frontier_release(fits ? self : &next);
    *self = fits ? next : *self;
    return fits;
}
