#include "sim/hazard/condition_timing.h"

/* A condition's terms lie together, and end with its root. */
const Term *conditions_next_clock(const Conditions *self, uint32_t condition, const Term *after) {
    const Term *first = self->terms + (condition > 0 ? self->roots[condition - 1] + 1 : 0);
    for (const Term *term = after != NULL ? after + 1 : first;
         term <= self->terms + self->roots[condition]; term++) {
        if (term->kind == TERM_LONGER) {
            return term;
        }
    }
    return NULL;
}

/* `wanted` is the truth that the term must have, for longer than `grace_us`, to do harm. */
static int64_t grace_of(const Term *terms, uint32_t index, bool wanted, int64_t grace_us) {
    const Term *term = &terms[index];
    if (term->clause.text != NULL) {
        const bool is_answer =
            term->clause.rank == CAUSAL_RESPONSE && term->clause.subject.scope != SCOPE_TRAIN;
        return is_answer ? grace_us : NEVER;
    }
    switch (term->kind) {
    case TERM_NOT:
        return grace_of(terms, term->left, !wanted, grace_us);
    case TERM_LONGER:
        /* The briefest break makes it false. */
        return grace_of(terms, term->left, wanted, wanted ? later_of(grace_us, term->span_us) : 0);
    default:
        return earlier_of(grace_of(terms, term->left, wanted, grace_us),
                          grace_of(terms, term->right, wanted, grace_us));
    }
}

int64_t conditions_grace_us(const Conditions *self, uint32_t condition, bool broken) {
    return grace_of(self->terms, self->roots[condition], broken, 0);
}
