#include "sim/condition/condition.h"

#include <stdlib.h>

/* Values this close are equal, so that 144 km/h is not above 40 m/s. */
#define TOLERANCE 1e-9

typedef struct {
    const Term *terms;
    const Plant *plant;
    int64_t *clocks;
    int64_t wake_us;
} Evaluation;

static Quadratic negated(Quadratic value) {
    return quadratic_minus((Quadratic){0}, value);
}

static Quadratic value_of(const Evaluation *self, uint32_t index) {
    const Term *term = &self->terms[index];
    switch (term->kind) {
    case TERM_VARIABLE:
        return term->read(self->plant, term->index, term->slot);
    case TERM_PLUS:
        return quadratic_minus(value_of(self, term->left), negated(value_of(self, term->right)));
    case TERM_MINUS:
        return quadratic_minus(value_of(self, term->left), value_of(self, term->right));
    default:
        return (Quadratic){term->constant, 0, 0};
    }
}

static bool compare(Evaluation *self, const Term *term) {
    const int64_t now_us = plant_now_us(self->plant);
    Quadratic excess = quadratic_minus(value_of(self, term->left), value_of(self, term->right));
    if (term->kind == TERM_EQUAL) {
        return excess.c0 == 0;
    }
    excess.c0 += term->kind == TERM_AT_LEAST ? TOLERANCE : -TOLERANCE;
    const bool holds = excess.c0 >= 0;
    if (excess.c1 != 0 || excess.c2 != 0) {
        /* The root is rounded up, so look a microsecond early as well. */
        const int64_t root_us = quadratic_reaches_zero_us(holds ? negated(excess) : excess, now_us);
        const int64_t look_us = root_us == NEVER ? NEVER : root_us - 1;
        self->wake_us = earlier_of(self->wake_us, look_us > now_us ? look_us : now_us + 1);
    }
    return holds;
}

static bool is_inside(const Plant *plant, uint32_t train, uint32_t place) {
    const Layout *layout = plant->layout;
    const uint32_t body = train - layout_train(layout, 0);
    return place < layout->block_count
               ? plant_body_in_block(plant, body, place)
               : plant_body_on_crossing(plant, body, place - layout_crossing(layout, 0));
}

static bool has_lasted(Evaluation *self, const Term *term, bool holds) {
    const int64_t now_us = plant_now_us(self->plant);
    int64_t *since_us = &self->clocks[term->index];
    *since_us = holds ? earlier_of(*since_us, now_us) : NEVER;
    const int64_t due_us = later_by(*since_us, term->span_us + 1);
    if (due_us > now_us) {
        self->wake_us = earlier_of(self->wake_us, due_us);
    }
    return due_us <= now_us;
}

/* No branch is skipped, since each may have a clock to keep or a wake-up to give. */
static bool truth_of(Evaluation *self, uint32_t index) {
    const Term *term = &self->terms[index];
    switch (term->kind) {
    case TERM_AT_LEAST:
    case TERM_ABOVE:
    case TERM_EQUAL:
        return compare(self, term);
    case TERM_INSIDE:
        return is_inside(self->plant, term->index, term->slot);
    case TERM_NOT:
        return !truth_of(self, term->left);
    case TERM_AND:
    case TERM_OR: {
        const bool left = truth_of(self, term->left);
        const bool right = truth_of(self, term->right);
        return term->kind == TERM_AND ? left && right : left || right;
    }
    case TERM_LONGER:
        return has_lasted(self, term, truth_of(self, term->left));
    default:
        return value_of(self, index).c0 != 0;
    }
}

bool conditions_hold(const Conditions *self, uint32_t index, const Plant *plant, int64_t *clocks,
                     int64_t *wake_us) {
    Evaluation evaluation = {self->terms, plant, clocks, NEVER};
    const bool holds = truth_of(&evaluation, self->roots[index]);
    *wake_us = evaluation.wake_us;
    return holds;
}

void conditions_release(Conditions *self) {
    for (uint32_t i = 0; i < self->term_count; i++) {
        free(self->terms[i].clause.text);
    }
    free(self->terms);
    free(self->roots);
    free(self->dependencies);
    *self = (Conditions){0};
}
