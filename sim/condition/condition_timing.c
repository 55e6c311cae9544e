#include "sim/condition/condition_timing.h"

const Term *conditions_next_clock(const Conditions *self, uint32_t condition, const Term *after) {
    const Term *first = self->terms + conditions_first_term(self, condition);
    for (const Term *term = after != NULL ? after + 1 : first;
         term <= self->terms + self->roots[condition]; term++) {
        if (term->kind == TERM_LONGER) {
            return term;
        }
    }
    return NULL;
}

/* `wanted` is the truth that the term must have, for longer than `span_us`, to do harm. */
static void gather(GracePeriod *grace, const Term *terms, uint32_t index, bool wanted,
                   int64_t span_us) {
    const Term *term = &terms[index];
    if (term->clause.text != NULL) {
        if (term->clause.follows_outputs && span_us == 0) {
            grace->untimed = true;
        } else if (term->clause.follows_outputs) {
            grace->timed_us = earlier_of(grace->timed_us, span_us);
        }
    } else if (term->kind == TERM_NOT) {
        gather(grace, terms, term->left, !wanted, span_us);
    } else if (term->kind == TERM_LONGER) {
        /* The briefest break makes it false. */
        gather(grace, terms, term->left, wanted, wanted ? later_of(span_us, term->span_us) : 0);
    } else {
        gather(grace, terms, term->left, wanted, span_us);
        gather(grace, terms, term->right, wanted, span_us);
    }
}

GracePeriod conditions_grace(const Conditions *self, uint32_t condition, bool broken) {
    GracePeriod grace = {false, NEVER};
    gather(&grace, self->terms, self->roots[condition], broken, 0);
    return grace;
}
