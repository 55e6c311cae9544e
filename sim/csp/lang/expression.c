/* Parses expressions, by precedence climbing. */
#include "sim/csp/lang/parser.h"

typedef struct {
    const char *sign;
    CspLevel level;
    CspForm form;
} Operator;

static const Operator INFIX[] = {
    {"\\", LEVEL_HIDE, FORM_HIDE},
    {"|||", LEVEL_INTERLEAVE, FORM_INTERLEAVE},
    {"[|", LEVEL_PARALLEL, FORM_PARALLEL},
    {"[", LEVEL_PARALLEL, FORM_ALPHABETISED},
    {"|~|", LEVEL_INTERNAL, FORM_INTERNAL},
    {"[]", LEVEL_EXTERNAL, FORM_EXTERNAL},
    {"/\\", LEVEL_INTERRUPT, FORM_INTERRUPT},
    {"[>", LEVEL_TIMEOUT, FORM_TIMEOUT},
    {";", LEVEL_THEN, FORM_THEN},
    {"&", LEVEL_PREFIX, FORM_GUARD},
    {"->", LEVEL_PREFIX, FORM_PREFIX},
    {"?", LEVEL_PREFIX, FORM_PREFIX},
    {"!", LEVEL_PREFIX, FORM_PREFIX},
    {"@@", LEVEL_VALUE, FORM_BOTH},
    {"or", LEVEL_OR, FORM_OR},
    {"and", LEVEL_AND, FORM_AND},
    {"==", LEVEL_COMPARE, FORM_EQUAL},
    {"!=", LEVEL_COMPARE, FORM_UNEQUAL},
    {"<", LEVEL_COMPARE, FORM_LESS},
    {"<=", LEVEL_COMPARE, FORM_AT_MOST},
    {">", LEVEL_COMPARE, FORM_GREATER},
    {">=", LEVEL_COMPARE, FORM_AT_LEAST},
    {".", LEVEL_DOT, FORM_DOT},
    {"+", LEVEL_SUM, FORM_ADD},
    {"-", LEVEL_SUM, FORM_SUBTRACT},
    {"*", LEVEL_PRODUCT, FORM_MULTIPLY},
    {"/", LEVEL_PRODUCT, FORM_DIVIDE},
    {"%", LEVEL_PRODUCT, FORM_REMAINDER},
    {"^", LEVEL_CONCATENATE, FORM_CONCATENATE},
    {"(", LEVEL_APPLY, FORM_APPLY},
    {"[[", LEVEL_APPLY, FORM_RENAME},
};

/* The level is that of the operand. */
static const Operator UNARY[] = {
    {"not", LEVEL_NOT, FORM_NOT},
    {"-", LEVEL_PRODUCT, FORM_NEGATE},
    {"#", LEVEL_LENGTH, FORM_LENGTH},
};

static const Operator REPLICATED[] = {
    {"[]", LEVEL_ANY, FORM_EXTERNAL},    {"|~|", LEVEL_ANY, FORM_INTERNAL},
    {"|||", LEVEL_ANY, FORM_INTERLEAVE}, {";", LEVEL_ANY, FORM_THEN},
    {"[|", LEVEL_ANY, FORM_PARALLEL},    {"||", LEVEL_ANY, FORM_ALPHABETISED},
};

static const Operator *operator_in_hand(const CspParser *self, const Operator *table,
                                        size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (csp_is(self, table[i].sign)) {
            return &table[i];
        }
    }
    return NULL;
}

static CspExpr *node(const CspParser *self, CspForm form) {
    return csp_expr_new(self->model, form, self->token.place);
}

static CspExpr *wrap(const CspParser *self, CspForm form, CspExpr *part) {
    return csp_expr_add(self->model, csp_expr_new(self->model, form, part->place), part);
}

static CspExpr *add(CspParser *self, CspExpr *whole, CspLevel level) {
    return csp_expr_add(self->model, whole, csp_parse_expression(self, level));
}

static CspExpr *add_list(CspParser *self, CspExpr *whole) {
    do {
        add(self, whole, LEVEL_ANY);
    } while (csp_take(self, ","));
    return whole;
}

static void add_statements(CspParser *self, CspExpr *whole) {
    do {
        CspExpr *statement = csp_parse_expression(self, LEVEL_VALUE);
        if (csp_take(self, "<-") || csp_take(self, ":")) {
            statement = add(self, wrap(self, FORM_GENERATOR, statement), LEVEL_VALUE);
        }
        csp_expr_add(self->model, whole, statement);
    } while (csp_take(self, ","));
}

static CspExpr *parse_collection(CspParser *self, CspForm form, const char *end) {
    CspExpr *items = node(self, FORM_LIST);
    CspExpr *whole = wrap(self, form, items);
    const bool was_in_sequence = self->in_sequence;
    self->in_sequence = form == FORM_SEQUENCE;
    csp_advance(self);
    if (!csp_is(self, end)) {
        add_list(self, items);
        if (items->count == 1 && csp_take(self, "..")) {
            if (csp_is(self, end) || csp_is(self, "|")) {
                csp_unsupported(self->model, whole->place, "an infinite range");
            }
            add(self, items, LEVEL_VALUE)->form = FORM_RANGE;
        }
        if (csp_take(self, "|")) {
            add_statements(self, whole);
        }
    }
    csp_expect(self, end);
    self->in_sequence = was_in_sequence;
    return whole;
}

static CspExpr *add_bracketed(CspParser *self, CspExpr *whole) {
    const bool was_in_sequence = self->in_sequence;
    self->in_sequence = false;
    csp_expect(self, "(");
    if (!csp_is(self, ")") || whole->form == FORM_TUPLE) {
        add_list(self, whole);
    }
    csp_expect(self, ")");
    self->in_sequence = was_in_sequence;
    return whole;
}

static CspExpr *parse_group(CspParser *self) {
    CspExpr *tuple = add_bracketed(self, node(self, FORM_TUPLE));
    CspExpr *group = tuple->count == 1 ? tuple->parts[0] : tuple;
    group->bracketed = true;
    return group;
}

static CspExpr *parse_number(CspParser *self) {
    CspExpr *expr = node(self, FORM_NUMBER);
    for (size_t i = 0; i < self->token.length; i++) {
        if (__builtin_mul_overflow(expr->number, 10, &expr->number) ||
            __builtin_add_overflow(expr->number, self->token.start[i] - '0', &expr->number)) {
            csp_refuse(self->model, expr->place, "this number is above the limit of %d", INT32_MAX);
        }
    }
    csp_advance(self);
    return expr;
}

static CspExpr *parse_replicated(CspParser *self, CspForm form) {
    CspExpr *operands = node(self, FORM_LIST);
    CspExpr *whole = wrap(self, FORM_REPLICATED, operands);
    whole->number = (int32_t)form;
    csp_advance(self);
    CspExpr *interface = NULL;
    if (form == FORM_PARALLEL) {
        interface = csp_parse_expression(self, LEVEL_VALUE);
        csp_expect(self, "|]");
    }
    add_statements(self, whole);
    csp_expect(self, "@");
    if (form == FORM_ALPHABETISED) {
        csp_expect(self, "[");
        add(self, operands, LEVEL_VALUE);
        csp_expect(self, "]");
    }
    add(self, operands, LEVEL_ANY);
    return interface != NULL ? csp_expr_add(self->model, whole, interface) : whole;
}

/* The forms that start with a keyword or a backslash. */
static CspExpr *parse_worded(CspParser *self) {
    CspExpr *expr = node(self, FORM_WILDCARD);
    if (csp_is(self, "true") || csp_is(self, "false")) {
        expr->form = FORM_TRUTH;
        expr->number = csp_is(self, "true");
        csp_advance(self);
    } else if (csp_take(self, "if")) {
        expr->form = FORM_IF;
        add(self, expr, LEVEL_ANY);
        csp_expect(self, "then");
        add(self, expr, LEVEL_ANY);
        csp_expect(self, "else");
        add(self, expr, LEVEL_ANY);
    } else if (csp_take(self, "let")) {
        expr->form = FORM_LET;
        do {
            csp_parse_definition(self, expr);
        } while (!csp_take(self, "within"));
        add(self, expr, LEVEL_ANY);
    } else if (csp_take(self, "\\")) {
        CspExpr *clause = wrap(self, FORM_CLAUSE, add_list(self, node(self, FORM_LIST)));
        clause->name = "the lambda";
        csp_expect(self, "@");
        expr = wrap(self, FORM_LAMBDA, add(self, clause, LEVEL_ANY));
    } else if (self->token.kind == LEXEME_STRING) {
        csp_unsupported(self->model, expr->place, "a string");
    } else if (csp_is(self, "[")) {
        csp_unsupported(self->model, expr->place, "replicated linked parallel ([ <-> ] x : s @)");
    } else if (!csp_take(self, "_")) {
        csp_expected(self, "a value or a process");
    }
    return expr;
}

static CspExpr *parse_operand(CspParser *self) {
    const Operator *unary = operator_in_hand(self, UNARY, COUNT_OF(UNARY));
    if (unary != NULL) {
        CspExpr *expr = node(self, unary->form);
        csp_advance(self);
        return add(self, expr, unary->level);
    }
    const Operator *replicated = operator_in_hand(self, REPLICATED, COUNT_OF(REPLICATED));
    return replicated != NULL                  ? parse_replicated(self, replicated->form)
           : self->token.kind == LEXEME_NAME   ? csp_take_name(self, FORM_NAME)
           : self->token.kind == LEXEME_NUMBER ? parse_number(self)
           : csp_is(self, "(")                 ? parse_group(self)
           : csp_is(self, "{")                 ? parse_collection(self, FORM_SET, "}")
           : csp_is(self, "{|")                ? parse_collection(self, FORM_PRODUCTIONS, "|}")
           : csp_is(self, "<")                 ? parse_collection(self, FORM_SEQUENCE, ">")
                                               : parse_worded(self);
}

/* As an event, c.x == y means c.(x == y): moves the dot from the leftmost operand to the top. */
static CspExpr *as_event(CspExpr *expr) {
    CspExpr **leftmost = &expr;
    while (!(*leftmost)->bracketed && (*leftmost)->form >= FORM_OR &&
           (*leftmost)->form <= FORM_AT_LEAST) {
        leftmost = &(*leftmost)->parts[0];
    }
    CspExpr *dot = *leftmost;
    if (dot == expr || dot->form != FORM_DOT || dot->bracketed) {
        return expr;
    }
    *leftmost = csp_last_part(dot);
    dot->parts[dot->count - 1] = expr;
    return dot;
}

static CspExpr *parse_prefix(CspParser *self, CspExpr *event) {
    CspExpr *prefix = wrap(self, FORM_PREFIX, as_event(event));
    while (csp_is(self, "?") || csp_is(self, "!")) {
        CspExpr *field = node(self, csp_is(self, "?") ? FORM_INPUT : FORM_OUTPUT);
        csp_advance(self);
        add(self, field, LEVEL_VALUE);
        if (field->form == FORM_OUTPUT) {
            field->parts[0] = as_event(field->parts[0]);
        } else if (csp_take(self, ":")) {
            add(self, field, LEVEL_SUM);
        }
        csp_expr_add(self->model, prefix, field);
    }
    csp_expect(self, "->");
    return add(self, prefix, LEVEL_PREFIX);
}

/* The pairs of a renaming or a link, whose first value has been read. */
static CspExpr *parse_pairs(CspParser *self, CspExpr *first, const char *sign) {
    CspExpr *list = wrap(self, FORM_LIST, first);
    for (;;) {
        csp_expect(self, sign);
        add(self, list, LEVEL_VALUE);
        if (!csp_take(self, ",")) {
            break;
        }
        add(self, list, LEVEL_VALUE);
    }
    CspExpr *pairs = wrap(self, FORM_PAIRS, list);
    if (csp_take(self, "|")) {
        add_statements(self, pairs);
    }
    csp_expect(self, "]");
    return pairs;
}

static CspExpr *parse_parallel(CspParser *self, CspExpr *whole) {
    CspExpr *first = csp_parse_expression(self, LEVEL_VALUE);
    CspExpr *second = NULL;
    if (whole->form == FORM_PARALLEL) {
        if (csp_take(self, "|>")) {
            whole->form = FORM_EXCEPTION;
        } else {
            csp_expect(self, "|]");
        }
    } else if (csp_is(self, "<->")) {
        whole->form = FORM_LINKED;
        first = parse_pairs(self, first, "<->");
    } else {
        csp_expect(self, "||");
        second = csp_parse_expression(self, LEVEL_VALUE);
        csp_expect(self, "]");
    }
    csp_expr_add(self->model, add(self, whole, LEVEL_PARALLEL + 1), first);
    return second != NULL ? csp_expr_add(self->model, whole, second) : whole;
}

static CspExpr *parse_infix(CspParser *self, CspExpr *left, const Operator *infix) {
    if (infix->form == FORM_PREFIX) {
        return parse_prefix(self, left);
    }
    if (infix->form == FORM_APPLY) {
        return add_bracketed(self, wrap(self, FORM_APPLY, left));
    }
    const bool goes_on = infix->form == FORM_DOT && left->form == FORM_DOT && !left->bracketed;
    CspExpr *whole = goes_on ? left : wrap(self, infix->form, left);
    whole->place = infix->form == FORM_DOT ? whole->place : self->token.place;
    csp_advance(self);
    switch (infix->form) {
    case FORM_PARALLEL:
    case FORM_ALPHABETISED:
        return parse_parallel(self, whole);
    case FORM_RENAME:
        csp_expr_add(self->model, whole,
                     parse_pairs(self, csp_parse_expression(self, LEVEL_VALUE), "<-"));
        csp_expect(self, "]");
        return whole;
    case FORM_HIDE:
        return add(self, whole, LEVEL_VALUE);
    case FORM_GUARD:
        return add(self, whole, LEVEL_PREFIX);
    default:
        return add(self, whole, infix->level + 1);
    }
}

/* Whether the sign in hand starts the next declaration or ends a sequence instead. */
static bool is_no_operator(const CspParser *self, const Operator *infix) {
    if (infix->form == FORM_APPLY || infix->form == FORM_LESS) {
        return self->token.starts_line;
    }
    if (infix->form != FORM_GREATER || !self->in_sequence) {
        return false;
    }
    const CspParser next = csp_ahead(self);
    return next.token.starts_line ||
           !(next.token.kind == LEXEME_NAME || next.token.kind == LEXEME_NUMBER ||
             csp_is(&next, "(") || csp_is(&next, "#") || csp_is(&next, "-"));
}

CspExpr *csp_parse_expression(CspParser *self, CspLevel level) {
    csp_mind_limits(self->model, self->token.place);
    CspExpr *left = parse_operand(self);
    for (;;) {
        const Operator *infix = operator_in_hand(self, INFIX, COUNT_OF(INFIX));
        if (infix == NULL || infix->level < level || is_no_operator(self, infix)) {
            return left;
        }
        left = parse_infix(self, left, infix);
    }
}
