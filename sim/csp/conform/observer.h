/* Follows one block through its specification, a settled turn at a time, and keeps the result. */
#pragma once

#include "sim/base/reason.h"
#include "sim/csp/conform/contract.h"
#include "sim/scenario/verdict.h"

/* A block's settled I/O. */
typedef struct {
    uint16_t reading;
    uint16_t next;
    uint16_t shown;    /* by the signal that faces the traffic */
    uint16_t opposing; /* by the other one */
    uint16_t report;
} Turn;

typedef struct {
    const Contract *contract;
    uint32_t block;
    uint32_t node;
    Pile trace;    /* labels since the last start; after a failure the last is not allowed */
    bool *covered; /* by edge */
    uint32_t turns;

    Verdict verdict;
    Reason reason; /* unless it passes */
    Pile allowed;  /* after a failure: what could have come in place of the last label */
    char **notes;
    uint32_t note_count;
} Observer;

Observer observer_of(const Contract *contract, uint32_t block);

/* The controller has been reset: a new trace begins. */
void observer_restart(Observer *self);

/* Whether the specification has stopped, as it does in the safe state. */
bool observer_halted(const Observer *self);

/* Whether the specification says anything about those inputs at that node. */
bool observer_accepts(const Observer *self, uint32_t node, uint16_t reading, uint16_t next);

/* Whether the turn, whose inputs are accepted, could come next. */
bool observer_allows(const Observer *self, Turn turn);

/* Takes the turn; if it is not allowed, fails with `circumstance` in the reason. */
void observer_take(Observer *self, Turn turn, const char *circumstance);

/* Makes a pass inconclusive. */
void observer_spoil(Observer *self, const char *reason);

void observer_note(Observer *self, const char *note);

uint32_t observer_coverage(const Observer *self);

/* An input that the specification accepts at a node that was reached, but that never came. */
uint32_t observer_missed_input(const Observer *self);

void observer_release(Observer *self);
