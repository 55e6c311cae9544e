/* Decides an assertion, and finds a counterexample with the fewest visible events. */
#pragma once

#include "sim/csp/check/machine.h"

typedef enum {
    CSP_FLAW_NONE,
    CSP_FLAW_TRACE,   /* the specification does not allow the last event */
    CSP_FLAW_REFUSAL, /* the process may then refuse more than the specification can */
    CSP_FLAW_DIVERGENCE,
    CSP_FLAW_DEADLOCK,
    CSP_FLAW_NONDETERMINISM, /* it may then both do and refuse an event */
} CspFlaw;

/* Names indexed by value. */
extern const char *const CSP_FLAW_NAMES[];

typedef struct {
    uint32_t max_states;
    const CspSubstitute *substitute; /* in the process on the right, or NULL */
    bool substitute_on_left_too;
} CspSettings;

typedef struct {
    CspStatus status;
    Diagnostic why; /* unless CSP_DONE */
    bool holds;     /* with any `not` taken into account; false unless CSP_DONE */
    uint32_t states;
    uint64_t transitions;

    CspFlaw flaw;
    U32Vector steps;    /* that lead to the flaw, hidden ones too */
    U32Vector offers;   /* of a refusal: all that the process offers there */
    U32Vector refusals; /* of a refusal or nondeterminism: what it refuses there that matters */
    U32Vector allowed;  /* of a trace: what the specification allows in place of the last event */
    U32Vector loop;     /* of a divergence: the hidden steps once round */

    bool substitute_started[2]; /* on the left, on the right */
    bool substitute_deviated;
    bool offered_termination; /* see CspMachine */
} CspVerdict;

CspVerdict csp_check(CspModel *model, const CspAssertion *assertion, CspSettings settings);

void csp_verdict_release(CspVerdict *self);

/* The events, with commas between; hidden ones in brackets, or left out. Free it with free(). */
char *csp_events_text(const CspModel *model, const U32Vector *events, bool with_hidden);

/* What is wrong after the verdict's trace, as a clause. Free it with free(). */
char *csp_flaw_text(const CspModel *model, const CspVerdict *verdict);
