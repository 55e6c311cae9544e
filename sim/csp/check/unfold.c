/* From a process's value to its first state. A call takes no step, as in FDR. */
#include "sim/csp/check/state.h"
#include "sim/csp/lang/eval.h"
#include "sim/csp/lang/pattern.h"

#define UNDER_WAY (NO_INDEX - 1)

/* ---- Prefixes */

/* How far along a prefix an event has been put together. */
typedef struct {
    const CspExpr *prefix;
    uint32_t field;
    uint32_t piece; /* of a dotted pattern in that field */
    CspValue start;
} PartialEvent;

static void push_offers(CspMachine *self, PartialEvent offer);

static void push_matches(CspMachine *self, PartialEvent next, const CspExpr *pattern,
                         CspValue set) {
    CspModel *model = self->model;
    const Interned *values = csp_require(model, set, VALUE_SET, pattern->place);
    const CspValue start = next.start;
    const uint32_t mark = model->bindings.count;
    for (uint32_t i = 0; i < values->count; i++) {
        if (csp_match(model, pattern, values->items[i])) {
            next.start = csp_dot(model, start, values->items[i]);
            push_offers(self, next);
        }
        model->bindings.count = mark;
    }
}

/* What a pattern is tried on: one field, or all that are left if it is the last. */
static CspValue candidates(CspModel *model, CspValue start, bool is_last, Place place) {
    const CspValue fields = csp_next_fields(model, start, place);
    if (fields == NO_INDEX) {
        csp_refuse(model, place, "%s has no field left for this input",
                   csp_text(model, start).text);
    }
    if (!is_last) {
        return fields;
    }
    const uint32_t base = model->stack.count;
    csp_push_productions(model, start, place);
    for (uint32_t i = base; i < model->stack.count; i++) {
        model->stack.items[i] = csp_remainder(model, model->stack.items[i], start);
    }
    return csp_collect(model, VALUE_SET, base);
}

static void push_inputs(CspMachine *self, PartialEvent offer, const CspExpr *input) {
    CspModel *model = self->model;
    const CspExpr *pattern = input->parts[0];
    PartialEvent next = {offer.prefix, offer.field + 1, 0, offer.start};
    if (input->count > 1) {
        push_matches(self, next, pattern, csp_evaluate(model, input->parts[1]));
        return;
    }
    if (pattern->form == FORM_DOT) {
        if (offer.piece + 1 < pattern->count) {
            next = (PartialEvent){offer.prefix, offer.field, offer.piece + 1, offer.start};
        }
        pattern = pattern->parts[offer.piece];
    }
    if (pattern->form == FORM_SYMBOL) {
        next.start =
            csp_dot(model, offer.start, csp_scalar(model, VALUE_SYMBOL, (uint32_t)pattern->number));
        push_offers(self, next);
        return;
    }
    const bool is_last = next.field + 1 == offer.prefix->count;
    push_matches(self, next, pattern, candidates(model, offer.start, is_last, pattern->place));
}

static void note_use(CspMachine *self, const CspExpr *prefix, CspEvent event) {
    uint8_t use = prefix->count > 2 ? CSP_USED_AS_OUTPUT : 0;
    for (uint32_t i = 1; i + 1 < prefix->count; i++) {
        use = prefix->parts[i]->form == FORM_INPUT ? CSP_USED_AS_INPUT : use;
    }
    self->channel_uses[csp_event_channel(self->model, event)] |= use;
}

static void push_offers(CspMachine *self, PartialEvent offer) {
    CspModel *model = self->model;
    CspExpr *part = offer.prefix->parts[offer.field];
    csp_mind_limits(model, part->place);
    if (part->form == FORM_INPUT) {
        push_inputs(self, offer, part);
    } else if (part->form == FORM_OUTPUT) {
        const CspValue start = csp_dot(model, offer.start, csp_evaluate(model, part->parts[0]));
        push_offers(self, (PartialEvent){offer.prefix, offer.field + 1, 0, start});
    } else {
        const CspEvent event = csp_event(model, offer.start, offer.prefix->place);
        note_use(self, offer.prefix, event);
        u32_vector_push(&self->scratch, event);
        u32_vector_push(&self->scratch, csp_postpone(model, part));
    }
}

/* ---- Operators */

static CspState unfold_expr(CspMachine *self, CspExpr *expr);

/* Each letter makes one item of the state, from the part whose digit follows it: a State, a
 * Later, a Bitmap, a Relation, a list of two Alphabets, or the Empty bitmap. */
static const struct {
    CspStateKind kind;
    const char *items;
} OPERATORS[] = {
    [FORM_EXTERNAL] = {STATE_EXTERNAL, "S0S1"},
    [FORM_INTERNAL] = {STATE_INTERNAL, "L0L1"},
    [FORM_THEN] = {STATE_THEN, "S0L1"},
    [FORM_INTERRUPT] = {STATE_INTERRUPT, "S0S1"},
    [FORM_TIMEOUT] = {STATE_TIMEOUT, "S0L1"},
    [FORM_INTERLEAVE] = {STATE_PARALLEL, "E0S0S1"},
    [FORM_PARALLEL] = {STATE_PARALLEL, "B2S0S1"},
    [FORM_EXCEPTION] = {STATE_EXCEPTION, "S0L1B2"},
    [FORM_ALPHABETISED] = {STATE_ALPHABETISED, "A2S0S1"},
    [FORM_LINKED] = {STATE_LINKED, "R2S0S1"},
    [FORM_HIDE] = {STATE_HIDE, "B1S0"},
    [FORM_RENAME] = {STATE_RENAME, "R1S0"},
};

static uint32_t bitmap_of(CspMachine *self, CspExpr *expr) {
    return csp_bitmap_of(self, csp_evaluate(self->model, expr), expr->place);
}

static uint32_t make_item(CspMachine *self, char letter, CspExpr *const *parts) {
    switch (letter) {
    case 'S':
        return unfold_expr(self, parts[0]);
    case 'L':
        return csp_postpone(self->model, parts[0]);
    case 'B':
        return bitmap_of(self, parts[0]);
    case 'R':
        return csp_relation_of(self, csp_evaluate(self->model, parts[0]), parts[0]->place);
    case 'A': {
        const uint32_t left = bitmap_of(self, parts[0]);
        return interner_add(&self->tables, 0, (uint32_t[]){left, bitmap_of(self, parts[1])}, 2);
    }
    default:
        return interner_add(&self->tables, 0, NULL, 0);
    }
}

/* The first item of a replicated parallel. */
static uint32_t make_interface(CspMachine *self, const CspExpr *expr, const Interned *operands) {
    if (expr->number != FORM_ALPHABETISED) {
        return make_item(self, expr->number == FORM_PARALLEL ? 'B' : 'E',
                         &expr->parts[expr->count - 1]);
    }
    const uint32_t base = self->scratch.count;
    for (uint32_t i = 0; i < operands->count; i += 2) {
        u32_vector_push(&self->scratch,
                        csp_bitmap_of(self, operands->items[i], expr->parts[0]->parts[0]->place));
    }
    self->scratch.count = base;
    return interner_add(&self->tables, 0, self->scratch.items + base, operands->count / 2);
}

static CspState unfold_replicated(CspMachine *self, const CspExpr *expr) {
    CspModel *model = self->model;
    const uint32_t first = model->stack.count;
    csp_push_comprehension(model, expr, expr->count - (expr->number == FORM_PARALLEL));
    const Interned *operands = csp_value(model, csp_collect(model, VALUE_SEQUENCE, first));
    const CspStateKind kind = OPERATORS[expr->number].kind;
    if (operands->count == 0 && kind == STATE_INTERNAL) {
        csp_refuse(model, expr->place, "internal choice over an empty set has no meaning");
    }
    if (operands->count == 0) {
        return csp_state_bare(self, kind == STATE_EXTERNAL ? STATE_STOP : STATE_SKIP);
    }
    if (operands->count == 1 && kind == STATE_THEN) {
        return csp_unfold(self, operands->items[0], expr->place);
    }
    const uint32_t base = self->scratch.count;
    if (kind >= STATE_PARALLEL) {
        u32_vector_push(&self->scratch, make_interface(self, expr, operands));
    }
    const uint32_t stride = expr->parts[0]->count;
    for (uint32_t i = stride - 1; i < operands->count; i += stride) {
        const bool later = kind == STATE_INTERNAL || (kind == STATE_THEN && i > 0);
        u32_vector_push(&self->scratch, later ? operands->items[i]
                                              : csp_unfold(self, operands->items[i], expr->place));
    }
    return csp_state_collect(self, kind, base);
}

static CspState unfold_expr(CspMachine *self, CspExpr *expr) {
    CspModel *model = self->model;
    csp_mind_limits(model, expr->place);
    const uint32_t base = self->scratch.count;
    if (!csp_form_is_process(expr->form)) {
        return csp_unfold(self, csp_evaluate(model, expr), expr->place);
    }
    switch (expr->form) {
    case FORM_PREFIX:
        push_offers(self, (PartialEvent){expr, 1, 0, csp_evaluate(model, expr->parts[0])});
        return csp_state_collect(self, STATE_MENU, base);
    case FORM_GUARD:
        return csp_evaluate_condition(model, expr->parts[0]) ? unfold_expr(self, expr->parts[1])
                                                             : csp_state_bare(self, STATE_STOP);
    case FORM_REPLICATED:
        return unfold_replicated(self, expr);
    default:
        for (const char *item = OPERATORS[expr->form].items; *item != '\0'; item += 2) {
            u32_vector_push(&self->scratch, make_item(self, item[0], &expr->parts[item[1] - '0']));
        }
        return csp_state_collect(self, OPERATORS[expr->form].kind, base);
    }
}

static CspState unfold_anew(CspMachine *self, CspValue process, Place place) {
    CspModel *model = self->model;
    const Interned *term = csp_value(model, process);
    if (self->substitute != NULL && process == self->substitute->process) {
        self->substitute_started = true;
        return interner_add(&self->states, STATE_SUBSTITUTE, (uint32_t[]){0, 0}, 2);
    }
    if (term->tag == VALUE_CALL) {
        self->newest_call = process;
        return csp_unfold(self, csp_call(model, process),
                          model->definitions[term->items[0]].clauses->place);
    }
    if (term->tag == VALUE_CLOSURE) {
        const uint32_t mark = model->bindings.count;
        const CspState state = unfold_expr(self, csp_enter(model, process));
        model->bindings.count = mark;
        return state;
    }
    if (term->tag < VALUE_STOP) {
        csp_refuse(model, place, "expected a process, not %s", csp_text(model, process).text);
    }
    static const CspStateKind PRIMITIVES[] = {[VALUE_STOP] = STATE_STOP,
                                              [VALUE_SKIP] = STATE_SKIP,
                                              [VALUE_DIV] = STATE_DIV,
                                              [VALUE_RUN] = STATE_RUN,
                                              [VALUE_CHAOS] = STATE_CHAOS};
    return interner_add(&self->states, PRIMITIVES[term->tag], term->items, term->count);
}

CspState csp_unfold(CspMachine *self, CspValue process, Place place) {
    csp_mind_limits(self->model, place);
    if (u32_vector_get(&self->unfolded, process) == UNDER_WAY) {
        csp_refuse(self->model, place,
                   "unguarded recursion: %s calls itself without doing an event first",
                   csp_text(self->model, process).text);
    }
    if (u32_vector_get(&self->unfolded, process) == NO_INDEX) {
        u32_vector_set(&self->unfolded, process, UNDER_WAY);
        u32_vector_set(&self->unfolded, process, unfold_anew(self, process, place));
    }
    return self->unfolded.items[process];
}

CspState csp_machine_start(CspMachine *self, CspExpr *expr) {
    return unfold_expr(self, expr);
}
