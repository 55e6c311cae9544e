/* A quick look for a process that starts copies of itself without end. */
#include "sim/csp/check/state.h"

enum { MAX_GROWTH = 200, WALK_STEPS = 2000 };

static uint32_t nesting_of(CspMachine *self, CspState state) {
    const Interned *term = interner_at(&self->states, state);
    if (term->tag < STATE_HIDE) {
        return 0;
    }
    if (u32_vector_get(&self->nestings, state) == NO_INDEX) {
        csp_mind_limits(self->model, self->place);
        uint32_t deepest = 0;
        for (uint32_t item = 1; item < term->count; item++) {
            const uint32_t nesting = nesting_of(self, term->items[item]);
            deepest = nesting > deepest ? nesting : deepest;
        }
        u32_vector_set(&self->nestings, state, deepest + 1);
    }
    return self->nestings.items[state];
}

void csp_machine_mind_growth(CspMachine *self, CspState start) {
    CspState state = start;
    uint32_t rises = 0;
    for (uint32_t step = 0; step < WALK_STEPS; step++) {
        const uint32_t before = nesting_of(self, state);
        const CspMoves moves = csp_machine_moves(self, state);
        uint64_t best = 0; /* the deepest, and of those the newest */
        for (uint32_t i = 0; i < moves.count; i++) {
            const CspState target = moves.items[i].target;
            const uint64_t rank = (uint64_t)nesting_of(self, target) << 32 | target;
            best = rank > best ? rank : best;
        }
        if (best >> 32 < before || moves.count == 0) {
            return;
        }
        state = (CspState)best;
        if (best >> 32 > before && ++rises > MAX_GROWTH) {
            csp_give_up(self->model, self->place,
                        "parallel operators grew deeper more often than the limit of %d times; the "
                        "state space may be unbounded: look for a recursion through one",
                        MAX_GROWTH);
        }
    }
}
