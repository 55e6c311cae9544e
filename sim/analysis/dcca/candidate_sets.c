#include "sim/analysis/dcca/candidate_sets.h"

#include <stdlib.h>

#include "sim/base/memory.h"

CandidateSets candidate_sets_new(FaultSet all) {
    const CandidateSets self = {memory_array(1, sizeof(CandidateSet)), 1};
    self.items->faults = all;
    return self;
}

void candidate_sets_release(CandidateSets *self) {
    free(self->items);
}

static bool is_within_any(const CandidateSet *items, uint32_t count, FaultSet faults) {
    for (uint32_t i = 0; i < count; i++) {
        if (fault_set_within(faults, items[i].faults)) {
            return true;
        }
    }
    return false;
}

/* A candidate that holds the set gives way to those that lack one of its faults each. No such one
 * can lie within another, only within a candidate that stays. */
bool candidate_sets_exclude(CandidateSets *self, FaultSet critical) {
    const size_t room = (size_t)self->count * (fault_set_size(critical) + 1);
    CandidateSets next = {memory_array(room, sizeof(CandidateSet)), 0};
    for (uint32_t i = 0; i < self->count; i++) {
        if (!fault_set_within(critical, self->items[i].faults)) {
            next.items[next.count++] = self->items[i];
        }
    }
    const uint32_t staying = next.count;
    for (uint32_t i = 0; i < self->count; i++) {
        const CandidateSet *old = &self->items[i];
        FaultSet rest = fault_set_within(critical, old->faults) ? critical : 0;
        for (; rest != 0; rest &= rest - 1) {
            const FaultSet faults = old->faults & ~(rest & -rest);
            if (!is_within_any(next.items, staying, faults)) {
                next.items[next.count++] = (CandidateSet){faults, old->passes, 0};
            }
        }
    }
    const bool fits = next.count <= MAX_CANDIDATE_SETS;
    candidate_sets_release(fits ? self : &next);
    *self = fits ? next : *self;
    return fits;
}
