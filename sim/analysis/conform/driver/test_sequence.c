#include "sim/analysis/conform/driver/test_sequence.h"

#include <stdlib.h>

#include "sim/base/memory.h"

void test_sequence_add(TestSequence *self, const TestStep *step) {
    const TestStep added = *step; /* it may be one of its own */
    self->steps = memory_grow(self->steps, self->count, sizeof added);
    self->steps[self->count++] = added;
}

void test_sequence_append(TestSequence *self, const TestSequence *more) {
    const uint32_t count = more->count;
    for (uint32_t i = 0; i < count; i++) {
        test_sequence_add(self, &more->steps[i]);
    }
}

TestSequence test_sequence_copy(const TestSequence *self) {
    TestSequence copy = {.starts_at_clock_wrap = self->starts_at_clock_wrap};
    test_sequence_append(&copy, self);
    return copy;
}

int64_t test_sequence_length_us(const TestSequence *self) {
    int64_t length_us = 0;
    for (uint32_t i = 0; i < self->count; i++) {
        length_us = later_by(length_us, self->steps[i].wait_us);
    }
    return length_us;
}

void test_sequence_release(TestSequence *self) {
    free(self->steps);
    *self = (TestSequence){0};
}
