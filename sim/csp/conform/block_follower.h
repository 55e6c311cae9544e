/* Follows one block through its specification, a settled turn at a time, and keeps the result. */
#pragma once

#include "sim/base/reason.h"
#include "sim/base/text_list.h"
#include "sim/csp/conform/spec_graph.h"
#include "sim/scenario/verdict.h"

/* A block's settled I/O. */
typedef struct {
    uint16_t reading;
    uint16_t next;
    uint16_t shown;    /* by the signal that faces the traffic */
    uint16_t opposing; /* by the other one */
    uint16_t report;
} BlockTurn;

typedef struct {
    const SpecGraph *spec;
    uint32_t block;
    uint32_t node;
    U32Vector trace; /* labels since the last start; after a failure the last is not allowed */
    bool *covered;   /* by edge */
    uint32_t turns;

    Verdict verdict;
    Reason reason;     /* unless it passes */
    U32Vector allowed; /* after a failure: what could have come in place of the last label */
    TextList notes;
} BlockFollower;

BlockFollower block_follower_of(const SpecGraph *spec, uint32_t block);

/* The controller has been reset: a new trace begins. */
void block_follower_restart(BlockFollower *self);

/* Whether the specification has stopped, as it does in the safe state. */
bool block_follower_halted(const BlockFollower *self);

/* Whether the specification says anything about those inputs at that node. */
bool block_follower_accepts(const BlockFollower *self, uint32_t node, uint16_t reading,
                            uint16_t next);

/* Whether the turn, whose inputs are accepted, could come next. */
bool block_follower_allows(const BlockFollower *self, BlockTurn turn);

/* Takes the turn; if it is not allowed, fails with `circumstance` in the reason. */
void block_follower_take(BlockFollower *self, BlockTurn turn, const char *circumstance);

/* Copies all that another has found into one that has had no turn. */
void block_follower_take_result(BlockFollower *self, const BlockFollower *other);

/* Makes a pass inconclusive. */
void block_follower_spoil(BlockFollower *self, const char *reason);

/* An input that the specification accepts at a node that was reached, but that never came. */
uint32_t block_follower_missed_input(const BlockFollower *self);

void block_follower_release(BlockFollower *self);
