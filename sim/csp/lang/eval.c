#include "sim/csp/lang/eval.h"

#include <assert.h>

#include "sim/csp/lang/builtin.h"
#include "sim/csp/lang/event.h"
#include "sim/csp/lang/operator.h"
#include "sim/csp/lang/pattern.h"
#include "sim/csp/lang/scope.h"

#define UNDER_WAY (NO_INDEX - 1)

enum { FUNCTION_DEFINITION, FUNCTION_BRACKETS, FUNCTION_CAPTURED };

/* ---- Variables and closures */

static CspValue value_of(const CspModel *model, uint32_t variable) {
    uint32_t at = model->bindings.count;
    do {
        assert(at >= 2);
        at -= 2;
    } while (model->bindings.items[at] != variable);
    return model->bindings.items[at + 1];
}

static void push_captured(CspModel *model, CspExpr *expr) {
    csp_find_captured(model, expr);
    for (uint32_t i = 0; i < expr->captured_count; i++) {
        u32_vector_push(&model->stack, value_of(model, expr->captured[i]));
    }
}

static void bind_captured(CspModel *model, const CspExpr *expr, const CspValue *values) {
    for (uint32_t i = 0; i < expr->captured_count; i++) {
        u32_vector_push(&model->bindings, expr->captured[i]);
        u32_vector_push(&model->bindings, values[i]);
    }
}

CspValue csp_postpone(CspModel *model, CspExpr *expr) {
    const uint32_t base = model->stack.count;
    u32_vector_push(&model->stack, expr->index);
    push_captured(model, expr);
    return csp_collect(model, VALUE_CLOSURE, base);
}

CspExpr *csp_enter(CspModel *model, CspValue closure) {
    const Interned *term = csp_value(model, closure);
    CspExpr *expr = model->exprs[term->items[0]];
    bind_captured(model, expr, term->items + 1);
    return expr;
}

/* ---- Functions */

static bool clause_fits(CspModel *model, const CspExpr *clause, const CspValue *arguments) {
    for (uint32_t i = 0; i + 1 < clause->count; i++) {
        for (uint32_t k = 0; k < clause->parts[i]->count; k++) {
            if (!csp_match(model, clause->parts[i]->parts[k], *arguments++)) {
                return false;
            }
        }
    }
    return true;
}

CspValue csp_call(CspModel *model, CspValue call) {
    const Interned *term = csp_value(model, call);
    const CspDefinition *definition = &model->definitions[term->items[FUNCTION_DEFINITION]];
    const CspExpr *clauses = definition->clauses;
    const uint32_t first_argument = FUNCTION_CAPTURED + clauses->captured_count;
    const uint32_t mark = model->bindings.count;
    for (uint32_t i = 0; i < clauses->count; i++) {
        bind_captured(model, clauses, term->items + FUNCTION_CAPTURED);
        if (clause_fits(model, clauses->parts[i], term->items + first_argument)) {
            const CspValue result = csp_evaluate(model, csp_last_part(clauses->parts[i]));
            model->bindings.count = mark;
            return result;
        }
        model->bindings.count = mark;
    }
    const CspValue arguments = interner_add(
        &model->values, VALUE_TUPLE, term->items + first_argument, term->count - first_argument);
    csp_refuse(model, clauses->place, "no clause of %s matches the arguments %s", definition->name,
               csp_text(model, arguments).text);
}

static CspValue constant_of(CspModel *model, CspValue call, const CspDefinition *definition) {
    if (u32_vector_get(&model->constants, call) == UNDER_WAY) {
        csp_refuse(model, definition->clauses->place,
                   "'%s' is defined in terms of itself: unguarded recursion, or a recursive "
                   "datatype or value, which is outside the subset",
                   definition->name);
    }
    if (u32_vector_get(&model->constants, call) == NO_INDEX) {
        u32_vector_set(&model->constants, call, UNDER_WAY);
        const CspValue result = csp_call(model, call);
        u32_vector_set(&model->constants, call, result);
    }
    return model->constants.items[call];
}

/* Takes a function off the stack, and calls it if it has all its arguments and is no process. */
static CspValue finish_function(CspModel *model, uint32_t base) {
    const CspValue *items = model->stack.items + base;
    const CspDefinition *definition = &model->definitions[items[FUNCTION_DEFINITION]];
    const uint32_t brackets = definition->clauses->parts[0]->count - 1;
    if (items[FUNCTION_BRACKETS] < brackets) {
        return csp_collect(model, VALUE_FUNCTION, base);
    }
    const CspValue call = csp_collect(model, VALUE_CALL, base);
    return definition->is_process ? call
           : brackets == 0        ? constant_of(model, call, definition)
                                  : csp_call(model, call);
}

static CspValue evaluate_defined(CspModel *model, const CspExpr *expr) {
    const uint32_t base = model->stack.count;
    u32_vector_push(&model->stack, (uint32_t)expr->number);
    u32_vector_push(&model->stack, 0);
    push_captured(model, model->definitions[expr->number].clauses);
    return finish_function(model, base);
}

static void push_parts(CspModel *model, const CspExpr *expr, uint32_t first) {
    for (uint32_t i = first; i < expr->count; i++) {
        csp_push(model, csp_evaluate(model, expr->parts[i]), expr->place);
    }
}

static CspValue evaluate_apply(CspModel *model, const CspExpr *expr) {
    const CspValue callee = csp_evaluate(model, expr->parts[0]);
    const uint32_t base = model->stack.count;
    if (csp_value(model, callee)->tag == VALUE_BUILTIN) {
        push_parts(model, expr, 1);
        return csp_builtin_apply(model, csp_value(model, callee)->items[0], base, expr->place);
    }
    const Interned *function = csp_require(model, callee, VALUE_FUNCTION, expr->place);
    const CspExpr *clause =
        model->definitions[function->items[FUNCTION_DEFINITION]].clauses->parts[0];
    const uint32_t wanted = clause->parts[function->items[FUNCTION_BRACKETS]]->count;
    if (wanted != expr->count - 1) {
        csp_refuse(model, expr->place, "'%s' takes %u argument(s), not %u", clause->name, wanted,
                   expr->count - 1);
    }
    u32_vector_append(&model->stack, function->items, function->count);
    model->stack.items[base + FUNCTION_BRACKETS]++;
    push_parts(model, expr, 1);
    return finish_function(model, base);
}

/* ---- Collections */

static int32_t evaluate_integer(CspModel *model, CspExpr *expr) {
    return (int32_t)csp_require(model, csp_evaluate(model, expr), VALUE_INTEGER, expr->place)
        ->items[0];
}

bool csp_evaluate_condition(CspModel *model, CspExpr *expr) {
    return csp_require(model, csp_evaluate(model, expr), VALUE_TRUTH, expr->place)->items[0];
}

static void push_items(CspModel *model, const CspExpr *owner) {
    const CspExpr *items = owner->parts[0];
    if (items->form == FORM_RANGE) {
        const int64_t first = evaluate_integer(model, items->parts[0]);
        const int64_t last = evaluate_integer(model, items->parts[1]);
        for (int64_t number = first; number <= last; number++) {
            csp_push(model, csp_scalar(model, VALUE_INTEGER, (uint32_t)number), items->place);
        }
        return;
    }
    for (uint32_t i = 0; i < items->count; i++) {
        CspExpr *item = items->parts[i];
        if (owner->form == FORM_PRODUCTIONS) {
            csp_push_productions(model, csp_evaluate(model, item), item->place);
        } else {
            const bool is_process = owner->form == FORM_REPLICATED && i + 1 == items->count;
            csp_push(model, (is_process ? csp_postpone : csp_evaluate)(model, item), item->place);
        }
    }
}

static void push_from(CspModel *model, const CspExpr *owner, uint32_t at, uint32_t end) {
    csp_mind_limits(model, owner->place);
    if (at == end) {
        push_items(model, owner);
        return;
    }
    CspExpr *statement = owner->parts[at];
    if (statement->form != FORM_GENERATOR) {
        if (csp_evaluate_condition(model, statement)) {
            push_from(model, owner, at + 1, end);
        }
        return;
    }
    const bool ordered = owner->form == FORM_SEQUENCE ||
                         (owner->form == FORM_REPLICATED && owner->number == FORM_THEN);
    const Interned *source =
        csp_require(model, csp_evaluate(model, statement->parts[1]),
                    ordered ? VALUE_SEQUENCE : VALUE_SET, statement->parts[1]->place);
    const uint32_t mark = model->bindings.count;
    for (uint32_t i = 0; i < source->count; i++) {
        if (csp_match(model, statement->parts[0], source->items[i])) {
            push_from(model, owner, at + 1, end);
        }
        model->bindings.count = mark;
    }
}

void csp_push_comprehension(CspModel *model, const CspExpr *owner, uint32_t end) {
    push_from(model, owner, 1, end);
}

/* Pushes each way to go on from `start`, a tuple, with a member of each of the remaining sets. */
static void push_product(CspModel *model, const CspExpr *type, const Interned *sets,
                         CspValue start) {
    csp_mind_limits(model, type->place);
    const Interned *chosen = csp_value(model, start);
    if (chosen->count == sets->count) {
        CspValue dotted = chosen->items[0];
        for (uint32_t i = 1; type->form == FORM_DOT && i < chosen->count; i++) {
            dotted = csp_dot(model, dotted, chosen->items[i]);
        }
        csp_push(model, type->form == FORM_DOT ? dotted : start, type->place);
        return;
    }
    const Interned *set = csp_require(model, sets->items[chosen->count], VALUE_SET, type->place);
    for (uint32_t i = 0; i < set->count; i++) {
        const uint32_t base = model->stack.count;
        u32_vector_append(&model->stack, chosen->items, chosen->count);
        u32_vector_push(&model->stack, set->items[i]);
        push_product(model, type, sets, csp_collect(model, VALUE_TUPLE, base));
    }
}

CspValue csp_evaluate_type(CspModel *model, CspExpr *expr) {
    csp_mind_limits(model, expr->place);
    if (expr->form != FORM_DOT && expr->form != FORM_TUPLE && expr->form != FORM_TYPE) {
        const CspValue set = csp_evaluate(model, expr);
        if (csp_value(model, set)->tag != VALUE_INTEGERS) {
            csp_require(model, set, VALUE_SET, expr->place);
        }
        return set;
    }
    if (expr->count == 1) {
        return csp_evaluate_type(model, expr->parts[0]);
    }
    const uint32_t base = model->stack.count;
    for (uint32_t i = 0; i < expr->count; i++) {
        u32_vector_push(&model->stack, csp_evaluate_type(model, expr->parts[i]));
    }
    const Interned *sets = csp_value(model, csp_collect(model, VALUE_TUPLE, base));
    if (expr->form != FORM_TYPE) {
        push_product(model, expr, sets, csp_collect(model, VALUE_TUPLE, base));
    }
    for (uint32_t i = 0; expr->form == FORM_TYPE && i < sets->count; i++) {
        const Interned *set = csp_require(model, sets->items[i], VALUE_SET, expr->place);
        u32_vector_append(&model->stack, set->items, set->count);
    }
    return csp_collect(model, VALUE_SET, base);
}

static CspValue evaluate_collection(CspModel *model, const CspExpr *expr) {
    const uint32_t base = model->stack.count;
    if (expr->form == FORM_TUPLE) {
        push_parts(model, expr, 0);
        return csp_collect(model, VALUE_TUPLE, base);
    }
    csp_push_comprehension(model, expr, expr->count);
    const bool is_set = expr->form == FORM_SET || expr->form == FORM_PRODUCTIONS;
    return csp_collect(model, is_set ? VALUE_SET : VALUE_SEQUENCE, base);
}

static CspValue evaluate_operator(CspModel *model, const CspExpr *expr) {
    if (expr->form == FORM_AND || expr->form == FORM_OR) {
        const bool left = csp_evaluate_condition(model, expr->parts[0]);
        const bool decided = left == (expr->form == FORM_OR);
        return csp_scalar(model, VALUE_TRUTH,
                          decided ? left : csp_evaluate_condition(model, expr->parts[1]));
    }
    CspValue result = csp_evaluate(model, expr->parts[0]);
    if (expr->count == 1) {
        return csp_apply_unary(model, expr, result);
    }
    for (uint32_t i = 1; i < expr->count; i++) {
        result = csp_apply_binary(model, expr, result, csp_evaluate(model, expr->parts[i]));
    }
    return result;
}

CspValue csp_evaluate(CspModel *model, CspExpr *expr) {
    csp_mind_limits(model, expr->place);
    switch (expr->form) {
    case FORM_NUMBER:
        return csp_scalar(model, VALUE_INTEGER, (uint32_t)expr->number);
    case FORM_TRUTH:
        return csp_scalar(model, VALUE_TRUTH, (uint32_t)expr->number);
    case FORM_SYMBOL:
        return csp_scalar(model, VALUE_SYMBOL, (uint32_t)expr->number);
    case FORM_VARIABLE:
        return value_of(model, (uint32_t)expr->number);
    case FORM_BUILTIN:
        return csp_builtin_value(model, (uint32_t)expr->number, expr->place);
    case FORM_DEFINED:
    case FORM_LAMBDA:
        return evaluate_defined(model, expr);
    case FORM_APPLY:
        return evaluate_apply(model, expr);
    case FORM_LET:
        return csp_evaluate(model, csp_last_part(expr));
    case FORM_IF:
        return csp_evaluate(model,
                            expr->parts[csp_evaluate_condition(model, expr->parts[0]) ? 1 : 2]);
    case FORM_TYPE:
        return csp_evaluate_type(model, expr);
    case FORM_TUPLE:
    case FORM_SET:
    case FORM_SEQUENCE:
    case FORM_PRODUCTIONS:
    case FORM_PAIRS:
        return evaluate_collection(model, expr);
    default:
        return csp_form_is_process(expr->form) ? csp_postpone(model, expr)
                                               : evaluate_operator(model, expr);
    }
}
