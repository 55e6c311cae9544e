/* What each test of a plan tries, as features such as a rule that is answered beside some input. A
 * feature is worth something to the first test that has it. */
#pragma once

#include "sim/analysis/conform/plan/test_model.h"

typedef struct {
    U32Vector *features; /* by draft */
    uint32_t count;
    U32Vector worths; /* by feature; 0 once it is taken */
} TestWorths;

TestWorths test_worths_of(TestModel *model);

/* The worth of a draft's features that no other has taken. */
uint64_t test_worths_left(const TestWorths *self, uint32_t draft);

/* Takes a draft's features, and says whether it is the first to demand some rule. */
bool test_worths_take(TestWorths *self, uint32_t draft);

void test_worths_release(TestWorths *self);
