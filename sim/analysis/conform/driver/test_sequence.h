/* A test of one controller: steps that change its inputs, and wait. Each test begins with a cold
 * start on idle inputs, with the scenario's direction and every counter at zero. */
#pragma once

#include "plant/core/basics.h"

enum { STEP_MAX_CHANGES = 12 };

/* How long a clock of milliseconds in 32 bits lasts: some 49.7 days. */
#define CLOCK_WRAP_US ((INT64_C(1) << 32) * MILLISECOND_US)

typedef enum {
    CHANGE_SET,    /* the input gets `value` */
    CHANGE_ADD,    /* a counter moves on by `value`, and wraps */
    CHANGE_FOLLOW, /* a read-back follows the controller's command again, as it does at first */
} ChangeKind;

typedef struct {
    uint16_t slot;
    uint16_t kind; /* a ChangeKind */
    uint16_t value;
} InputChange;

/* The changes come in one scan. A message first waits until the one before it is acknowledged, or
 * that is overdue. */
typedef struct {
    InputChange changes[STEP_MAX_CHANGES];
    uint32_t change_count;
    int64_t wait_us;
    bool exact; /* otherwise the wait goes on while an answer is due and still has time */
} TestStep;

/* All zero is an empty one. */
typedef struct {
    TestStep *steps;
    uint32_t count;
    /* In virtual time the cold start comes just as a 32-bit millisecond clock wraps, so that the
     * time since then is also what such a clock reads. */
    bool starts_at_clock_wrap;
} TestSequence;

void test_sequence_add(TestSequence *self, const TestStep *step);
void test_sequence_append(TestSequence *self, const TestSequence *more);
TestSequence test_sequence_copy(const TestSequence *self);

/* The sum of its waits. */
int64_t test_sequence_length_us(const TestSequence *self);

/* Leaves it empty. */
void test_sequence_release(TestSequence *self);
