#include "sim/csp/lang/scope.h"

#include <string.h>

#include "sim/csp/lang/builtin.h"

typedef struct CspBinding Binding;
struct CspBinding {
    const char *name;
    Place place;
    CspForm form;
    uint32_t number;
    Binding *outer;
};

static void resolve(CspModel *model, Binding *scope, CspExpr *expr);

static Binding *bind_name(CspModel *model, Binding *scope, const CspExpr *named, CspForm form,
                          uint32_t number) {
    Binding *binding = stable_memory_take(&model->pool, sizeof *binding);
    *binding = (Binding){named->name, named->place, form, number, scope};
    return binding;
}

/* Looks from `scope` outwards, but not as far as `end`. */
static const Binding *find(const Binding *scope, const Binding *end, const char *name) {
    for (; scope != end; scope = scope->outer) {
        if (strcmp(scope->name, name) == 0) {
            return scope;
        }
    }
    return NULL;
}

static _Noreturn void refuse_twice(CspModel *model, const CspExpr *named, const Binding *first) {
    csp_refuse(model, named->place, "'%s' is already defined, at %s:%u; choose another name",
               named->name, first->place.file, first->place.line);
}

static void resolve_name(CspModel *model, const Binding *scope, CspExpr *expr) {
    const Binding *binding = find(scope, NULL, expr->name);
    const uint32_t number = binding ? binding->number : csp_builtin_find(model, expr);
    if (number == NO_INDEX) {
        Suggestion suggestion = suggestion_for(expr->name);
        for (; scope != NULL; scope = scope->outer) {
            suggestion_offer(&suggestion, scope->name);
        }
        csp_builtin_offer(&suggestion);
        suggestion_fail(&suggestion, model->attempt->diagnostic, expr->place, "name");
        csp_escape(model, CSP_REFUSED);
    }
    expr->form = binding ? binding->form : FORM_BUILTIN;
    expr->number = (int32_t)number;
}

/* In a pattern, a channel or constructor stands for itself, and any other name is a new variable.
 */
static Binding *bind_pattern_name(CspModel *model, Binding *scope, const Binding *outer,
                                  CspExpr *pattern) {
    const Binding *known = find(scope, NULL, pattern->name);
    if (known != NULL && known->form == FORM_SYMBOL) {
        resolve_name(model, scope, pattern);
        return scope;
    }
    if (strcmp(pattern->name, "True") == 0 || strcmp(pattern->name, "False") == 0) {
        pattern->form = FORM_TRUTH;
        pattern->number = pattern->name[0] == 'T';
        return scope;
    }
    if (find(scope, outer, pattern->name) != NULL) {
        csp_refuse(model, pattern->place, "'%s' occurs twice in this pattern", pattern->name);
    }
    pattern->form = FORM_VARIABLE;
    pattern->number = (int32_t)model->variable_count;
    return bind_name(model, scope, pattern, FORM_VARIABLE, model->variable_count++);
}

static bool can_be_pattern(const CspExpr *expr) {
    switch (expr->form) {
    case FORM_NEGATE:
        return expr->parts[0]->form == FORM_NUMBER;
    case FORM_SET:
        return expr->count == 1 && expr->parts[0]->count <= 1;
    case FORM_SEQUENCE:
        return expr->count == 1;
    default:
        return expr->form <= FORM_NAME || expr->form == FORM_DOT || expr->form == FORM_TUPLE ||
               expr->form == FORM_LIST || expr->form == FORM_BOTH || expr->form == FORM_CONCATENATE;
    }
}

static Binding *bind_pattern(CspModel *model, Binding *scope, const Binding *outer,
                             CspExpr *pattern) {
    csp_mind_limits(model, pattern->place);
    if (!can_be_pattern(pattern)) {
        csp_refuse(model, pattern->place,
                   "this is no pattern: write names, constants, '_', dots, tuples or sequences");
    }
    if (pattern->form == FORM_NAME) {
        return bind_pattern_name(model, scope, outer, pattern);
    }
    for (uint32_t i = 0; i < pattern->count; i++) {
        scope = bind_pattern(model, scope, outer, pattern->parts[i]);
    }
    return scope;
}

static uint32_t define(CspModel *model, CspExpr *clause, bool is_local) {
    CspExpr *clauses = csp_expr_add(model, csp_expr_new(model, FORM_LIST, clause->place), clause);
    clauses->first_variable = model->variable_count;
    model->definitions = stable_memory_grow(&model->pool, model->definitions,
                                            model->definition_count, sizeof *model->definitions);
    model->definitions[model->definition_count] =
        (CspDefinition){.name = clause->name, .clauses = clauses, .is_local = is_local};
    return model->definition_count++;
}

static bool have_same_shape(const CspExpr *a, const CspExpr *b) {
    bool same = a->count == b->count && a->count > 1;
    for (uint32_t i = 0; same && i + 1 < a->count; i++) {
        same = a->parts[i]->count == b->parts[i]->count;
    }
    return same;
}

/* Gathers clauses into definitions, which all see each other. `outer` may be shadowed. */
static Binding *bind_clauses(CspModel *model, Binding *scope, const Binding *outer,
                             CspExpr *const *clauses, uint32_t count) {
    const bool is_local = clauses != model->clauses->parts;
    for (uint32_t i = 0; i < count; i++) {
        CspExpr *clause = clauses[i];
        const bool from_pattern = clause->number != 0;
        const Binding *symbol = from_pattern ? find(scope, NULL, clause->name) : NULL;
        if (symbol != NULL && symbol->form == FORM_SYMBOL) {
            continue;
        }
        const Binding *known = find(scope, outer, clause->name);
        if (known == NULL) {
            scope = bind_name(model, scope, clause, FORM_DEFINED, define(model, clause, is_local));
        } else if (known->form == FORM_DEFINED &&
                   have_same_shape(model->definitions[known->number].clauses->parts[0], clause)) {
            csp_expr_add(model, model->definitions[known->number].clauses, clause);
        } else {
            refuse_twice(model, clause, known);
        }
    }
    return scope;
}

static void resolve_clause(CspModel *model, Binding *outer, const CspExpr *clause) {
    Binding *scope = outer;
    for (uint32_t i = 0; i + 1 < clause->count; i++) {
        scope = bind_pattern(model, scope, outer, clause->parts[i]);
    }
    resolve(model, scope, csp_last_part(clause));
}

/* Resolves parts from `first` up to `end`, each in the scope of the patterns before it. */
static Binding *resolve_in_turn(CspModel *model, Binding *scope, const CspExpr *expr,
                                uint32_t first, uint32_t end) {
    for (uint32_t i = first; i < end; i++) {
        CspExpr *part = expr->parts[i];
        if (part->form == FORM_GENERATOR || part->form == FORM_INPUT) {
            resolve_in_turn(model, scope, part, 1, part->count);
            scope = bind_pattern(model, scope, scope, part->parts[0]);
        } else {
            resolve(model, scope, part);
        }
    }
    return scope;
}

static void check_arguments(CspModel *model, const CspExpr *call) {
    const CspExpr *function = call->parts[0];
    if (function->form == FORM_DEFINED) {
        const CspExpr *clause = model->definitions[function->number].clauses->parts[0];
        if (clause->count > 1 && clause->parts[0]->count != call->count - 1) {
            csp_refuse(model, call->place, "'%s' takes %u argument(s), not %u", function->name,
                       clause->parts[0]->count, call->count - 1);
        }
    }
}

static void resolve(CspModel *model, Binding *scope, CspExpr *expr) {
    csp_mind_limits(model, expr->place);
    expr->first_variable = model->variable_count;
    const bool has_interface = expr->form == FORM_REPLICATED && expr->number == FORM_PARALLEL;
    switch (expr->form) {
    case FORM_NAME:
        resolve_name(model, scope, expr);
        return;
    case FORM_WILDCARD:
    case FORM_BOTH:
        csp_refuse(model, expr->place, "'_' and '@@' belong in patterns only");
    case FORM_CLAUSE:
        resolve_clause(model, scope, expr);
        return;
    case FORM_SET:
    case FORM_SEQUENCE:
    case FORM_PRODUCTIONS:
    case FORM_PAIRS:
    case FORM_REPLICATED:
        resolve_in_turn(model, scope, expr, expr->count - has_interface, expr->count);
        resolve(model, resolve_in_turn(model, scope, expr, 1, expr->count - has_interface),
                expr->parts[0]);
        return;
    case FORM_LAMBDA:
        expr->number = (int32_t)define(model, expr->parts[0], true);
        break;
    case FORM_LET:
        scope = bind_clauses(model, scope, scope, expr->parts, expr->count - 1);
        break;
    default:
        break;
    }
    resolve_in_turn(model, scope, expr, 0, expr->count);
    if (expr->form == FORM_APPLY) {
        check_arguments(model, expr);
    }
}

/* Whether the expression can be seen to give a process. */
static bool gives_process(CspModel *model, const CspExpr *expr) {
    csp_mind_limits(model, expr->place);
    if (expr->form == FORM_IF) {
        return gives_process(model, expr->parts[1]) || gives_process(model, expr->parts[2]);
    }
    if (expr->form == FORM_LET) {
        return gives_process(model, csp_last_part(expr));
    }
    uint32_t brackets = 0;
    for (; expr->form == FORM_APPLY; expr = expr->parts[0]) {
        brackets++;
    }
    if (expr->form == FORM_DEFINED) {
        const CspDefinition *definition = &model->definitions[expr->number];
        return definition->is_process && definition->clauses->parts[0]->count == brackets + 1;
    }
    return csp_form_is_process(expr->form) ||
           (expr->form == FORM_BUILTIN && csp_builtin_gives_process(expr->number, brackets));
}

/* Calls of processes are put off until they run, so that they can be passed as arguments. */
static void mark_processes(CspModel *model) {
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t i = 0; i < model->definition_count; i++) {
            CspDefinition *definition = &model->definitions[i];
            for (uint32_t k = 0; !definition->is_process && k < definition->clauses->count; k++) {
                definition->is_process =
                    gives_process(model, csp_last_part(definition->clauses->parts[k]));
                changed |= definition->is_process;
            }
        }
    }
}

void csp_resolve_expression(CspModel *model, CspExpr *expr) {
    resolve(model, model->scope, expr);
    mark_processes(model);
}

void csp_resolve_model(CspModel *model) {
    Binding *scope = NULL;
    resolve(model, NULL, model->transparent);
    for (uint32_t i = 0; i < model->symbol_count; i++) {
        const CspExpr *declaration = model->symbols[i].declaration;
        const Binding *known = find(scope, NULL, declaration->name);
        if (known != NULL) {
            refuse_twice(model, declaration, known);
        }
        scope = bind_name(model, scope, declaration, FORM_SYMBOL, i);
    }
    scope = bind_clauses(model, scope, NULL, model->clauses->parts, model->clauses->count);
    model->scope = scope;
    for (uint32_t i = 0; i < model->symbol_count; i++) {
        const CspExpr *declaration = model->symbols[i].declaration;
        resolve_in_turn(model, scope, declaration, 0, declaration->count);
    }
    resolve(model, scope, model->clauses);
    for (uint32_t i = 0; i < model->assertion_count; i++) {
        if (model->assertions[i].specification != NULL) {
            resolve(model, scope, model->assertions[i].specification);
        }
        resolve(model, scope, model->assertions[i].process);
    }
    mark_processes(model);
}

/* Pushes the variables below `below` that the expression uses. */
static void push_variables(CspModel *model, const CspExpr *expr, uint32_t below) {
    csp_mind_limits(model, expr->place);
    if (expr->form == FORM_VARIABLE && (uint32_t)expr->number < below) {
        u32_vector_push(&model->stack, (uint32_t)expr->number);
    }
    if (expr->form == FORM_DEFINED && model->definitions[expr->number].is_local) {
        CspDefinition *definition = &model->definitions[expr->number];
        const uint32_t own = definition->clauses->first_variable;
        const uint32_t outside = own < below ? own : below;
        if (definition->walk != model->walks || definition->walk_below < outside) {
            definition->walk = model->walks;
            definition->walk_below = outside;
            push_variables(model, definition->clauses, outside);
        }
    }
    for (uint32_t i = 0; i < expr->count; i++) {
        push_variables(model, expr->parts[i], below);
    }
}

void csp_find_captured(CspModel *model, CspExpr *expr) {
    if (expr->captured != NULL) {
        return;
    }
    U32Vector *stack = &model->stack;
    const uint32_t base = stack->count;
    model->walks++;
    if (expr->first_variable > 0) {
        push_variables(model, expr, expr->first_variable);
    }
    u32_vector_sort(stack, base);
    expr->captured_count = stack->count - base;
    const size_t size = expr->captured_count * sizeof *expr->captured;
    expr->captured = memcpy(stable_memory_take(&model->pool, size), stack->items + base, size);
    stack->count = base;
}
