/* Runs work on a model so that an error or a limit can end it from any depth; and makes the nodes
 * of the syntax tree. */
#include <stdarg.h>
#include <stdio.h>

#include "sim/csp/lang/model.h"

CspStatus csp_attempt(CspModel *self, void (*work)(void *context), void *context,
                      Diagnostic *diagnostic) {
    self->attempt->diagnostic = diagnostic;
    self->attempt->status = CSP_DONE;
    self->attempt->stack_base = (uintptr_t)__builtin_frame_address(0);
    self->spent_bytes = 0;
    if (setjmp(self->attempt->escape) == 0) {
        work(context);
        return CSP_DONE;
    }
    self->stack.count = self->bindings.count = self->constants.count = 0;
    for (uint32_t i = 0; i < self->symbol_count; i++) {
        self->symbols[i].evaluating = false;
    }
    return self->attempt->status;
}

void csp_escape(CspModel *self, CspStatus status) {
    self->attempt->status = status;
    longjmp(self->attempt->escape, 1);
}

__attribute__((format(printf, 3, 0))) static void complain(const CspModel *self, Place place,
                                                           const char *format, va_list values) {
    Diagnostic message;
    vsnprintf(message.text, sizeof message.text, format, values);
    diagnostic_fail(self->attempt->diagnostic, place, "%s", message.text);
}

void csp_refuse(CspModel *self, Place place, const char *format, ...) {
    va_list values;
    va_start(values, format);
    complain(self, place, format, values);
    va_end(values);
    csp_escape(self, CSP_REFUSED);
}

void csp_give_up(CspModel *self, Place place, const char *format, ...) {
    va_list values;
    va_start(values, format);
    complain(self, place, format, values);
    va_end(values);
    csp_escape(self, CSP_LIMITED);
}

void csp_unsupported(CspModel *self, Place place, const char *feature) {
    csp_refuse(self, place, "%s is outside the subset of CSPM that railhil reads", feature);
}

void csp_mind_limits(CspModel *self, Place place) {
    if (self->attempt->stack_base - (uintptr_t)__builtin_frame_address(0) > CSP_MAX_STACK_BYTES) {
        csp_refuse(self, place,
                   "unguarded recursion, or nesting beyond the limit of %u MiB of stack; a "
                   "process must do an event before it calls itself, and a function must end",
                   CSP_MAX_STACK_BYTES >> 20);
    }
    if (self->interrupted) {
        csp_give_up(self, place, "interrupted");
    }
    if (self->spent_bytes > self->max_bytes) {
        csp_give_up(self, place,
                    "values and states outgrew the limit of %zu MiB; the state space may be "
                    "unbounded: look for a parameter that grows for ever",
                    self->max_bytes >> 20);
    }
}

CspExpr *csp_expr_new(CspModel *self, CspForm form, Place place) {
    CspExpr *expr = stable_memory_take(&self->pool, sizeof *expr);
    *expr = (CspExpr){.form = form, .place = place, .index = self->expr_count};
    self->exprs = stable_memory_grow(&self->pool, self->exprs, self->expr_count, sizeof(CspExpr *));
    self->exprs[self->expr_count++] = expr;
    return expr;
}

CspExpr *csp_expr_add(CspModel *self, CspExpr *whole, CspExpr *part) {
    whole->parts = stable_memory_grow(&self->pool, whole->parts, whole->count, sizeof(CspExpr *));
    whole->parts[whole->count++] = part;
    return whole;
}
