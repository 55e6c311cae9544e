/* Tests one after another, as one list of cold starts and steps: what a counterexample is made of,
 * and what a replay file holds. */
#pragma once

#include "sim/analysis/conform/driver/test_sequence.h"

typedef enum { SCRIPT_STEP, SCRIPT_COLD_START, SCRIPT_COLD_START_AT_WRAP } ScriptLineKind;

typedef struct {
    ScriptLineKind kind;
    TestStep
        step; /* with at most one change for each slot, in their order; zero for a cold start */
} ScriptLine;

/* All zero is empty. Any other begins with a cold start. */
typedef struct {
    ScriptLine *lines;
    uint32_t count;
    int64_t clock_us; /* where virtual time begins */
} TestScript;

void test_script_add(TestScript *self, const ScriptLine *line);

/* Adds a cold start, and the test's steps. */
void test_script_add_test(TestScript *self, const TestSequence *test);

/* Adds the lines of another from `first` up to `end`. */
void test_script_append(TestScript *self, const TestScript *other, uint32_t first, uint32_t end);

TestScript test_script_copy(const TestScript *self);

bool script_lines_equal(const ScriptLine *a, const ScriptLine *b);

/* Leaves it empty. */
void test_script_release(TestScript *self);
