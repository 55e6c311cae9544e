/* Parses declarations, assertions and includes. */
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/csp/lang/parser.h"

/* ---- Definitions */

static CspExpr *named(CspModel *model, CspForm form, const char *name, Place place) {
    CspExpr *expr = csp_expr_new(model, form, place);
    expr->name = name;
    return expr;
}

static CspExpr *holding(CspModel *model, CspForm form, CspExpr *part) {
    return csp_expr_add(model, csp_expr_new(model, form, part->place), part);
}

static CspExpr *copy_of(CspModel *model, const CspExpr *expr) {
    csp_mind_limits(model, expr->place);
    CspExpr *copy = named(model, expr->form, expr->name, expr->place);
    copy->number = expr->number;
    model->spent_bytes += 64 * sizeof *copy; /* a pattern is copied once for each of its names */
    for (uint32_t i = 0; i < expr->count; i++) {
        csp_expr_add(model, copy, copy_of(model, expr->parts[i]));
    }
    return copy;
}

/* For each name x in `part` of the pattern, defines x = (\ pattern @ x)(source). */
static void define_names(CspModel *model, CspExpr *owner, const CspExpr *pattern,
                         const CspExpr *part, const char *source) {
    csp_mind_limits(model, part->place);
    for (uint32_t i = 0; i < part->count; i++) {
        define_names(model, owner, pattern, part->parts[i], source);
    }
    if (part->form == FORM_NAME) {
        CspExpr *picker = named(model, FORM_CLAUSE, "the pattern", pattern->place);
        csp_expr_add(model, picker, holding(model, FORM_LIST, copy_of(model, pattern)));
        csp_expr_add(model, picker, copy_of(model, part));
        CspExpr *call = holding(model, FORM_APPLY, holding(model, FORM_LAMBDA, picker));
        csp_expr_add(model, call, named(model, FORM_NAME, source, part->place));
        CspExpr *clause = named(model, FORM_CLAUSE, part->name, part->place);
        clause->number = 1; /* dropped if the name turns out to be a constructor */
        csp_expr_add(model, owner, csp_expr_add(model, clause, call));
    }
}

static void add_parameters(CspModel *model, CspExpr *clause, const CspExpr *head) {
    csp_mind_limits(model, head->place);
    if (head->form == FORM_NAME) {
        clause->name = head->name;
        return;
    }
    if (head->form != FORM_APPLY) {
        csp_refuse(model, head->place, "a definition starts with its name, as in 'P(x) = ...'");
    }
    add_parameters(model, clause, head->parts[0]);
    CspExpr *patterns = csp_expr_new(model, FORM_LIST, head->place);
    for (uint32_t i = 1; i < head->count; i++) {
        csp_expr_add(model, patterns, head->parts[i]);
    }
    csp_expr_add(model, clause, patterns);
}

/* A type annotation has no bearing on what a model does. */
static bool skip_annotation(CspParser *self) {
    CspParser ahead = *self;
    do {
        if (ahead.token.kind != LEXEME_NAME) {
            return false;
        }
        csp_advance(&ahead);
    } while (csp_take(&ahead, ","));
    if (!csp_is(&ahead, "::")) {
        return false;
    }
    for (bool open = true; ahead.token.kind != LEXEME_END && !csp_is(&ahead, "within") &&
                           (open || !ahead.token.starts_line || csp_is(&ahead, "->"));
         csp_advance(&ahead)) {
        open = csp_is(&ahead, "::") || csp_is(&ahead, "->") || csp_is(&ahead, ",");
    }
    *self = ahead;
    return true;
}

void csp_parse_definition(CspParser *self, CspExpr *owner) {
    if (skip_annotation(self)) {
        return;
    }
    CspModel *model = self->model;
    CspExpr *clause = csp_expr_new(model, FORM_CLAUSE, self->token.place);
    const CspExpr *head = csp_parse_expression(self, LEVEL_VALUE);
    csp_expect(self, "=");
    if (head->form == FORM_NAME || head->form == FORM_APPLY) {
        add_parameters(model, clause, head);
    } else {
        char name[NAME_SIZE];
        const int length = snprintf(name, sizeof name, "pattern %u", clause->index);
        clause->name = stable_memory_text(&model->pool, name, (size_t)length);
        define_names(model, owner, head, head, clause->name);
    }
    csp_expr_add(model, owner, csp_expr_add(model, clause, csp_parse_expression(self, LEVEL_ANY)));
}

/* ---- Channels and types */

static CspExpr *declare_symbol(CspParser *self, const CspExpr *datatype) {
    CspModel *model = self->model;
    CspExpr *declaration = csp_take_name(self, FORM_DECLARE);
    model->symbols = stable_memory_grow(&model->pool, model->symbols, model->symbol_count,
                                        sizeof *model->symbols);
    model->symbols[model->symbol_count++] = (CspSymbol){declaration, datatype, NO_INDEX, false};
    return declaration;
}

static void parse_channels(CspParser *self) {
    CspModel *model = self->model;
    const uint32_t first = model->symbol_count;
    do {
        declare_symbol(self, NULL);
    } while (csp_take(self, ","));
    if (csp_take(self, ":")) {
        const CspExpr *fields = csp_parse_expression(self, LEVEL_VALUE);
        for (uint32_t i = first; i < model->symbol_count; i++) {
            csp_expr_add(model, model->exprs[model->symbols[i].declaration->index],
                         copy_of(model, fields));
        }
    }
}

/* Takes "Name =", and defines it as `body`. */
static CspExpr *define_type(CspParser *self, CspExpr *body) {
    CspExpr *clause = csp_expr_add(self->model, csp_take_name(self, FORM_CLAUSE), body);
    csp_expr_add(self->model, self->model->clauses, clause);
    csp_expect(self, "=");
    return clause;
}

static void parse_datatype(CspParser *self) {
    CspModel *model = self->model;
    CspExpr *constructors = csp_expr_new(model, FORM_LIST, self->token.place);
    const CspExpr *datatype = define_type(self, holding(model, FORM_PRODUCTIONS, constructors));
    do {
        CspExpr *declaration = declare_symbol(self, datatype);
        csp_expr_add(model, constructors,
                     named(model, FORM_NAME, declaration->name, declaration->place));
        if (csp_take(self, ".")) {
            csp_expr_add(model, declaration, csp_parse_expression(self, LEVEL_VALUE));
        }
    } while (csp_take(self, "|"));
}

/* An alternative may leave out its last fields, so the set is {| x | x <- alternatives |}. */
static void parse_subtype(CspParser *self) {
    CspModel *model = self->model;
    CspExpr *type = csp_expr_new(model, FORM_TYPE, self->token.place);
    CspExpr *each = named(model, FORM_NAME, "an alternative", type->place);
    CspExpr *source =
        csp_expr_add(model, holding(model, FORM_GENERATOR, copy_of(model, each)), type);
    CspExpr *set = holding(model, FORM_PRODUCTIONS, holding(model, FORM_LIST, each));
    define_type(self, csp_expr_add(model, set, source));
    do {
        CspExpr *head = holding(model, FORM_LIST, csp_take_name(self, FORM_NAME));
        CspExpr *product = holding(model, FORM_DOT, holding(model, FORM_SET, head));
        if (csp_take(self, ".")) {
            csp_expr_add(model, product, csp_parse_expression(self, LEVEL_VALUE));
        }
        csp_expr_add(model, type, product);
    } while (csp_take(self, "|"));
}

static void parse_nametype(CspParser *self) {
    CspExpr *type = csp_expr_new(self->model, FORM_TYPE, self->token.place);
    define_type(self, type);
    csp_expr_add(self->model, type, csp_parse_expression(self, LEVEL_VALUE));
}

static void parse_transparent(CspParser *self) {
    do {
        csp_expr_add(self->model, self->model->transparent, csp_take_name(self, FORM_NAME));
    } while (csp_take(self, ","));
}

/* ---- Assertions */

/* The tokens from `from` up to the one that `to` has in hand, without comments or line breaks. */
static const char *text_between(CspParser from, const CspParser *to) {
    char *text =
        stable_memory_take(&from.model->pool, (size_t)(to->token.start - from.token.start) + 1);
    for (char *end = text; from.token.start < to->token.start; csp_advance(&from)) {
        if (end != text && from.token.after_space) {
            *end++ = ' ';
        }
        end = mempcpy(end, from.token.start, from.token.length);
    }
    return text;
}

static void parse_property(CspParser *self, CspAssertion *assertion) {
    csp_expect(self, "[");
    if (csp_take(self, "deterministic")) {
        assertion->claim = CSP_DETERMINISTIC;
    } else if (csp_is(self, "deadlock") || csp_is(self, "divergence") || csp_is(self, "livelock")) {
        assertion->claim = csp_is(self, "deadlock") ? CSP_DEADLOCK_FREE : CSP_DIVERGENCE_FREE;
        csp_advance(self);
        csp_take(self, "-");
        csp_expect(self, "free");
    } else if (csp_is(self, "has")) {
        csp_unsupported(self->model, self->token.place, "the assertion 'has trace'");
    } else {
        csp_expected(self, "'deadlock free', 'divergence free' or 'deterministic'");
    }
    if (csp_take(self, "[")) {
        const bool needs_divergences = assertion->claim == CSP_DIVERGENCE_FREE;
        if (!needs_divergences && csp_take(self, "F")) {
            assertion->semantics = CSP_FAILURES;
        } else if (!csp_take(self, "FD")) {
            csp_expected(self, needs_divergences ? "the model FD" : "the model F or FD");
        }
        csp_expect(self, "]");
    }
    csp_expect(self, "]");
}

/* Partial order reduction changes no verdict. */
static void parse_options(CspParser *self) {
    while (csp_take(self, ":")) {
        csp_expect(self, "[");
        if (csp_is(self, "tau")) {
            csp_unsupported(self->model, self->token.place, "the option 'tau priority'");
        }
        csp_expect(self, "partial");
        csp_expect(self, "order");
        csp_expect(self, "reduce");
        if (csp_take(self, "[")) {
            csp_take_name(self, FORM_NAME);
            csp_expect(self, "]");
        }
        csp_expect(self, "]");
    }
}

static void parse_assertion(CspParser *self) {
    CspModel *model = self->model;
    const CspParser start = *self;
    CspAssertion assertion = {.place = self->token.place, .semantics = CSP_FAILURES_DIVERGENCES};
    assertion.negated = csp_take(self, "not");
    assertion.process = csp_parse_expression(self, LEVEL_ANY);
    if (csp_take(self, ":")) {
        parse_property(self, &assertion);
    } else {
        if (csp_take(self, "[T=")) {
            assertion.semantics = CSP_TRACES;
        } else if (csp_take(self, "[F=")) {
            assertion.semantics = CSP_FAILURES;
        } else if (!csp_take(self, "[FD=")) {
            csp_expected(self, "'[T=', '[F=', '[FD=' or ':[' (an assertion of a plain boolean is "
                               "outside the subset)");
        }
        assertion.specification = assertion.process;
        assertion.process = csp_parse_expression(self, LEVEL_ANY);
    }
    parse_options(self);
    assertion.text = text_between(start, self);
    model->assertions = stable_memory_grow(&model->pool, model->assertions, model->assertion_count,
                                           sizeof assertion);
    model->assertions[model->assertion_count++] = assertion;
}

/* ---- Files */

CspSource csp_keep_source(CspModel *model, const TextFile *file) {
    const CspSource source = {stable_memory_text(&model->pool, file->path, strlen(file->path)),
                              stable_memory_text(&model->pool, file->text, file->size)};
    model->sources =
        stable_memory_grow(&model->pool, model->sources, model->source_count, sizeof source);
    model->sources[model->source_count++] = source;
    return source;
}

static bool is_already_read(const CspModel *model, const char *path) {
    struct stat wanted;
    struct stat known;
    for (uint32_t i = 0; i < model->source_count; i++) {
        if (stat(path, &wanted) == 0 && stat(model->sources[i].path, &known) == 0 &&
            wanted.st_dev == known.st_dev && wanted.st_ino == known.st_ino) {
            return true;
        }
    }
    return false;
}

static void parse_include(CspParser *self, uint32_t max_sources) {
    CspModel *model = self->model;
    const Lexeme name = self->token;
    if (name.kind != LEXEME_STRING) {
        csp_expected(self, "a file's name in double quotes");
    }
    if (model->source_count >= max_sources) {
        csp_refuse(model, name.place, "this model may include no more than %u files", max_sources);
    }
    const char *slash = name.start[1] == '/' ? NULL : strrchr(name.place.file, '/');
    const size_t folder = slash != NULL ? (size_t)(slash + 1 - name.place.file) : 0;
    char *path = stable_memory_take(&model->pool, folder + name.length);
    memcpy(mempcpy(path, name.place.file, folder), name.start + 1, name.length - 2);
    if (is_already_read(model, path)) {
        csp_refuse(model, name.place, "%s is already part of the model; include a file once", path);
    }
    TextFile file;
    Diagnostic why;
    if (!text_file_read(&file, path, &why)) {
        text_file_release(&file);
        csp_refuse(model, name.place, "cannot include %s", why.text);
    }
    const CspSource source = csp_keep_source(model, &file);
    text_file_release(&file);
    csp_parse_source(model, source, max_sources);
    csp_advance(self);
}

static const struct {
    const char *keyword;
    void (*parse)(CspParser *self);
} DECLARATIONS[] = {
    {"channel", parse_channels},        {"datatype", parse_datatype},
    {"subtype", parse_subtype},         {"nametype", parse_nametype},
    {"transparent", parse_transparent}, {"external", parse_transparent},
    {"assert", parse_assertion},
};

/* These words stay free as names, so a model may have a channel called print. */
static void refuse_unsupported(const CspParser *self) {
    static const char *const WORDS[][2] = {{"module", "'module'"},
                                           {"instance", "'instance' of a module"},
                                           {"Timed", "a 'Timed' section"},
                                           {"print", "'print'"}};
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        if (csp_is(self, WORDS[i][0])) {
            const CspParser next = csp_ahead(self);
            if (!csp_is(&next, "=") && (!csp_is(&next, "(") || csp_is(self, "Timed"))) {
                csp_unsupported(self->model, self->token.place, WORDS[i][1]);
            }
        }
    }
}

static void parse_declaration(CspParser *self, uint32_t max_sources) {
    refuse_unsupported(self);
    for (size_t i = 0; i < COUNT_OF(DECLARATIONS); i++) {
        if (csp_take(self, DECLARATIONS[i].keyword)) {
            DECLARATIONS[i].parse(self);
            return;
        }
    }
    if (csp_take(self, "include")) {
        parse_include(self, max_sources);
    } else {
        csp_parse_definition(self, self->model->clauses);
    }
}

void csp_parse_source(CspModel *model, CspSource source, uint32_t max_sources) {
    CspParser parser = csp_parser_of(model, source.text, (Place){source.path, 1, 1});
    while (parser.token.kind != LEXEME_END) {
        if (!parser.token.starts_line) {
            csp_expected(&parser, "an operator, or a new line before the next declaration");
        }
        parse_declaration(&parser, max_sources);
    }
}
