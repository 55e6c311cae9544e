/* The operational semantics: processes as states, and the moves out of each. All but _init and
 * _release run under csp_attempt. */
#pragma once

#include "sim/csp/check/graph.h"

#define CSP_MAX_STATES 5000000U /* unless the user says otherwise */

typedef uint32_t CspState;

typedef struct {
    CspEvent event;
    CspState target;
} CspMove;

typedef struct {
    const CspMove *items;
    uint32_t count;
} CspMoves;

/* A graph that runs in place of a process, wherever the model starts that process. */
typedef struct {
    CspValue process;
    const CspGraph *graph;
} CspSubstitute;

/* How prefixes have named a channel: bits. */
enum { CSP_USED_AS_INPUT = 1, CSP_USED_AS_OUTPUT = 2 };

typedef struct {
    CspModel *model;
    Place place; /* to blame for a limit */
    uint32_t max_states;

    const CspSubstitute *substitute; /* or NULL */
    bool substitute_started;
    bool substitute_deviated;
    bool offered_termination; /* in a choice with an event */
    uint8_t *channel_uses;    /* by symbol */
    CspValue newest_call;

    Interner states;
    Interner tables;      /* bitmaps of events, relations, and lists of bitmaps */
    U32Vector unfolded;   /* by a process's value: its state */
    U32Vector bitmaps;    /* by a set's value: its table */
    U32Vector remembered; /* by state: where `memory` holds the count of its moves, and then them */
    U32Vector memory;
    U32Vector moves;   /* being gathered */
    U32Vector changes; /* that their targets stand for */
    U32Vector scratch;
    U32Vector nestings; /* by state, where known */
    uint32_t depth;
} CspMachine;

void csp_machine_init(CspMachine *self, CspModel *model, Place place, uint32_t max_states);

/* The state in which an expression of the top level starts. */
CspState csp_machine_start(CspMachine *self, CspExpr *expr);

/* In order of event, so termination comes first and internal steps last. Valid until the next
 * call. Termination leads to a state with no moves. */
CspMoves csp_machine_moves(CspMachine *self, CspState state);

/* In growth.c: follows the moves that nest operators most deeply, and gives up if that goes on and
 * on. A search in breadth would run into the limit on states long before it saw as much. */
void csp_machine_mind_growth(CspMachine *self, CspState start);

/* Gives up if `count` states are more than the limit. */
void csp_machine_mind_states(CspMachine *self, size_t count);

void csp_machine_release(CspMachine *self);
