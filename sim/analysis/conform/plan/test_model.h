/* What the stages of a plan share while they generate their tests. */
#pragma once

#include "sim/analysis/conform/plan/identification.h"

typedef struct {
    PlannedTest test;
    /* Above 0 if it is the only kind of test that finds some common faults, so that it is not left
     * for last even if it is slow. The more of them, the higher. */
    uint32_t essential;
} DraftTest;

/* It must not move. */
struct TestModel {
    Forecast forecast;
    StateGraph graph;
    Identifier identifier;
    DraftTest *drafts;
    uint32_t draft_count;
    KeyTable drafted;
    uint64_t scans; /* that the drafts took of the stand-in, as far as they were tried */

    /* Of the tests that are being added. */
    TestStage stage;
    uint32_t essential;
};

/* A controller at rest after a cold start. */
static inline const Situation *test_model_home(const TestModel *self) {
    return &self->graph.situations[self->graph.states.items[0]];
}

/* Adds a copy, unless there is such a test already. */
void test_model_add(TestModel *self, const TestSequence *sequence);

/* A counter that seems to have moved by half its range or more may be taken to have gone back. */
enum { LONGEST_COUNTER_JUMP = 30000 };

enum { ALL_SEQUENCES = UINT16_MAX };

/* Adds the forecast's steps, each time followed by one of the sequences that identify its state, up
 * to `most` of them. Only the first can be essential. Leaves the forecast after the last. */
void test_model_add_identified(TestModel *self, uint32_t most);

/* Adds a copy in which a clock that lasts `wrap_us` wraps at that time of the test. */
void test_model_add_at_wrap(TestModel *self, const TestSequence *sequence, int64_t at_us,
                            int64_t wrap_us);

/* Each adds the tests of one kind. */
void stage_rules_add(TestModel *model);
void stage_values_add(TestModel *model);
void stage_timers_add(TestModel *model);
void stage_cycles_add(TestModel *model);
void stage_counts_add(TestModel *model);
void stage_transitions_add(TestModel *model);
void stage_contexts_add(TestModel *model);
void stage_temptations_add(TestModel *model);
void stage_combinations_add(TestModel *model);
void stage_holds_add(TestModel *model);

/* Leaves the test in the forecast. */
void stage_random_make(TestModel *model);

/* In test_trim.c. */
void test_trim_all(TestModel *model);

/* In test_order.c: sorts the drafts into the order in which to run them. */
void test_order_sort(TestModel *model);
