/* A process's normal form, built on demand: one node for each set of states that it can be in after
 * some trace. All but _init and _release run under csp_attempt. */
#pragma once

#include "sim/csp/check/machine.h"

typedef struct {
    CspEvent *initials; /* all that can come next, in order */
    uint32_t *kernels;  /* by initial: the states just after it */
    uint32_t initial_count;
    uint32_t *acceptances; /* the least sets that it can settle on offering */
    uint32_t acceptance_count;
    bool divergent;
} CspNode;

typedef struct {
    CspMachine *machine;
    Interner sets;     /* of states, and of events */
    U32Vector numbers; /* by a set of states: its node */
    CspNode **nodes;
    uint32_t node_count;
    StableMemory pool;

    /* While a node is built */
    U32Vector members;
    U32Vector positions; /* by state: its index in `members`, if it is there */
    U32Vector exits;
    U32Vector acceptances;
    U32Vector scratch;
    CspGraph steps;
} CspNormal;

void csp_normal_init(CspNormal *self, CspMachine *machine);

/* The node for the empty trace. */
uint32_t csp_normal_start(CspNormal *self, CspState state);

/* The node after one more event, or NO_INDEX if the process cannot do it. */
uint32_t csp_normal_after(CspNormal *self, uint32_t node, CspEvent event);

/* Whether it can refuse everything but `offers`, which are in order. */
bool csp_normal_can_refuse(const CspNormal *self, uint32_t node, const U32Vector *offers);

/* Whether a state with these moves can settle, and if so on offering what. Termination cannot be
 * refused, so a state that can terminate may refuse everything else. */
bool csp_settles(CspMoves moves, U32Vector *offers);

void csp_normal_release(CspNormal *self);
