#include "sim/analysis/conform/test_script.h"

#include <stdlib.h>
#include <string.h>

#include "sim/base/memory.h"

/* Puts a change in its slot's place, joining it with one that is there. */
static void insert_change(TestStep *step, InputChange change) {
    uint32_t at = 0;
    while (at < step->change_count && step->changes[at].slot < change.slot) {
        at++;
    }
    InputChange *place = &step->changes[at];
    if (at == step->change_count || place->slot != change.slot) {
        memmove(place + 1, place, (step->change_count++ - at) * sizeof change);
    } else if (change.kind == CHANGE_ADD) {
        change.kind = place->kind;
        change.value = (uint16_t)(change.value + place->value);
    }
    change.value = change.kind == CHANGE_FOLLOW ? 0 : change.value;
    *place = change;
}

void test_script_add(TestScript *self, const ScriptLine *line) {
    ScriptLine added = {line->kind, {.wait_us = line->step.wait_us, .exact = line->step.exact}};
    for (uint32_t i = 0; i < line->step.change_count; i++) {
        insert_change(&added.step, line->step.changes[i]);
    }
    self->lines = memory_grow(self->lines, self->count, sizeof added);
    self->lines[self->count++] = added;
}

void test_script_add_test(TestScript *self, const TestSequence *test) {
    test_script_add(self,
                    &(ScriptLine){.kind = test->starts_at_clock_wrap ? SCRIPT_COLD_START_AT_WRAP
                                                                     : SCRIPT_COLD_START});
    for (uint32_t i = 0; i < test->count; i++) {
        test_script_add(self, &(ScriptLine){SCRIPT_STEP, test->steps[i]});
    }
}

void test_script_append(TestScript *self, const TestScript *other, uint32_t first, uint32_t end) {
    for (uint32_t i = first; i < end; i++) {
        test_script_add(self, &other->lines[i]);
    }
}

TestScript test_script_copy(const TestScript *self) {
    TestScript copy = {.clock_us = self->clock_us};
    test_script_append(&copy, self, 0, self->count);
    return copy;
}

bool script_lines_equal(const ScriptLine *a, const ScriptLine *b) {
    return a->kind == b->kind && a->step.wait_us == b->step.wait_us &&
           a->step.exact == b->step.exact && a->step.change_count == b->step.change_count &&
           memcmp(a->step.changes, b->step.changes, a->step.change_count * sizeof(InputChange)) ==
               0;
}

void test_script_release(TestScript *self) {
    free(self->lines);
    *self = (TestScript){0};
}
