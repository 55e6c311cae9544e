#include "sim/csp/lang/model.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"
#include "sim/csp/lang/parser.h"
#include "sim/csp/lang/scope.h"

typedef struct {
    CspModel *model;
    const TextFile *file;
    bool may_include;
} ModelLoading;

static void load(void *context) {
    const ModelLoading *loading = context;
    CspModel *self = loading->model;
    const CspSource source = csp_keep_source(self, loading->file);
    self->clauses = csp_expr_new(self, FORM_LIST, (Place){.file = source.path});
    self->transparent = csp_expr_new(self, FORM_LIST, (Place){.file = source.path});
    csp_parse_source(self, source, loading->may_include ? CSP_MAX_INCLUDES : 0);
    csp_resolve_model(self);
}

static CspModel *model_of(const TextFile *file, bool may_include, Diagnostic *diagnostic) {
    CspModel *self = memory_array(1, sizeof *self);
    self->attempt = stable_memory_take(&self->pool, sizeof *self->attempt);
    self->values.spent_bytes = &self->spent_bytes;
    self->max_bytes = CSP_MAX_BYTES;
    u32_vector_reserve(&self->stack, 1);
    u32_vector_push(&self->events, NO_INDEX); /* termination has no value */
    if (csp_attempt(self, load, &(ModelLoading){self, file, may_include}, diagnostic) != CSP_DONE) {
        csp_model_destroy(self);
        return NULL;
    }
    return self;
}

CspModel *csp_model_read(const char *path, Diagnostic *diagnostic) {
    TextFile file;
    CspModel *self =
        text_file_read(&file, path, diagnostic) ? model_of(&file, true, diagnostic) : NULL;
    text_file_release(&file);
    return self;
}

CspModel *csp_model_parse(const char *name, const char *bytes, size_t size,
                          Diagnostic *diagnostic) {
    TextFile file;
    const bool decoded = text_file_decode(&file, name, bytes, size, diagnostic);
    CspModel *self = decoded ? model_of(&file, false, diagnostic) : NULL;
    text_file_release(&file);
    return self;
}

typedef struct {
    CspModel *model;
    const char *text;
    Place place;
    CspExpr *expr;
} ExpressionLoading;

static void quote(void *context) {
    ExpressionLoading *loading = context;
    CspModel *self = loading->model;
    Place place = loading->place;
    place.file = stable_memory_text(&self->pool, place.file, strlen(place.file));
    CspParser parser = csp_parser_of(self, loading->text, place);
    loading->expr = csp_parse_expression(&parser, LEVEL_ANY);
    if (parser.token.kind != LEXEME_END) {
        csp_expected(&parser, "nothing more");
    }
    csp_resolve_expression(self, loading->expr);
}

CspExpr *csp_model_expression(CspModel *self, const char *text, Place place,
                              Diagnostic *diagnostic) {
    ExpressionLoading loading = {self, text, place, NULL};
    return csp_attempt(self, quote, &loading, diagnostic) == CSP_DONE ? loading.expr : NULL;
}

void csp_model_destroy(CspModel *self) {
    if (self == NULL) {
        return;
    }
    interner_release(&self->values);
    u32_vector_release(&self->stack);
    u32_vector_release(&self->bindings);
    u32_vector_release(&self->constants);
    u32_vector_release(&self->events);
    u32_vector_release(&self->numbers);
    stable_memory_release(&self->pool);
    free(self);
}
