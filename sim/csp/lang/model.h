/* A CSPM model, and everything that has been worked out from it.
 *
 * A model is evaluated on demand, so a mistake in it can come to light deep inside a check. All
 * such work runs under csp_attempt, and leaves by a long jump; whatever it allocates must belong
 * to something that outlives the attempt. */
#pragma once

#include <setjmp.h>
#include <signal.h>

#include "sim/base/u32_vector.h"
#include "sim/csp/lang/interner.h"
#include "sim/csp/lang/syntax.h"

#define CSP_MAX_ITEMS 4000000U          /* in a set or sequence */
#define CSP_MAX_STACK_BYTES (4U << 20)  /* for recursion, in one attempt */
#define CSP_MAX_BYTES ((size_t)2 << 30) /* for values and states, in one attempt */

typedef enum {
    CSP_DONE,
    CSP_REFUSED, /* the model is wrong */
    CSP_LIMITED, /* it may be right, but a limit was reached */
} CspStatus;

typedef struct {
    const char *path;
    const char *text;
} CspSource;

typedef struct {
    jmp_buf escape;
    Diagnostic *diagnostic;
    CspStatus status;
    uintptr_t stack_base;
} CspAttempt;

typedef struct CspModel {
    StableMemory pool;
    CspSource *sources; /* the model's own file first */
    uint32_t source_count;
    CspExpr **exprs;
    uint32_t expr_count;
    CspExpr *clauses;     /* a FORM_LIST of those at the top level */
    CspExpr *transparent; /* a FORM_LIST of the names so declared */
    CspDefinition *definitions;
    uint32_t definition_count;
    CspSymbol *symbols;
    uint32_t symbol_count;
    CspAssertion *assertions;
    uint32_t assertion_count;
    struct CspBinding *scope; /* of the top level */
    uint32_t variable_count;
    uint32_t walks;

    Interner values;
    U32Vector stack;     /* of values being collected */
    U32Vector bindings;  /* variable, value, variable, value and so on; the newest counts */
    U32Vector constants; /* by the value of a definition without parameters: what it comes to */
    U32Vector events;    /* by half an event's number: its value */
    U32Vector numbers;   /* by an event's value: its number */

    size_t spent_bytes;
    size_t max_bytes;                  /* CSP_MAX_BYTES unless raised */
    volatile sig_atomic_t interrupted; /* a signal handler may set it, to end every attempt */
    CspAttempt *attempt;
} CspModel;

/* Reads a model and its includes. NULL after a failure. */
CspModel *csp_model_read(const char *path, Diagnostic *diagnostic);

/* The same from bytes in memory, which may include nothing. */
CspModel *csp_model_parse(const char *name, const char *bytes, size_t size, Diagnostic *diagnostic);

/* Reads an expression in the model's scope. NULL after a failure. The text starts at `place`. */
CspExpr *csp_model_expression(CspModel *self, const char *text, Place place,
                              Diagnostic *diagnostic);

/* Accepts NULL. */
void csp_model_destroy(CspModel *self);

/* Runs `work`. Unless that is CSP_DONE, the diagnostic says why; the model stays usable. */
CspStatus csp_attempt(CspModel *self, void (*work)(void *context), void *context,
                      Diagnostic *diagnostic);

/* ---- During an attempt */

/* Ends it with the message that is already in its diagnostic. */
_Noreturn void csp_escape(CspModel *self, CspStatus status);

/* Ends it as CSP_REFUSED, with that message. */
void csp_refuse(CspModel *self, Place place, const char *format, ...)
    __attribute__((noreturn, format(printf, 3, 4)));

/* Likewise as CSP_LIMITED. */
void csp_give_up(CspModel *self, Place place, const char *format, ...)
    __attribute__((noreturn, format(printf, 3, 4)));

/* Ends it because the model uses a part of CSPM that is not supported. */
_Noreturn void csp_unsupported(CspModel *self, Place place, const char *feature);

/* Ends it if the stack or the memory is used up. Every recursion calls this. */
void csp_mind_limits(CspModel *self, Place place);

CspExpr *csp_expr_new(CspModel *self, CspForm form, Place place);

/* Returns `whole`. */
CspExpr *csp_expr_add(CspModel *self, CspExpr *whole, CspExpr *part);
