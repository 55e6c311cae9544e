#include "sim/analysis/conform/plan/test_model.h"

#include "sim/base/memory.h"

static uint64_t key_of(const TestSequence *sequence) {
    uint64_t key = sequence->starts_at_clock_wrap;
    for (const TestStep *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
        key = key_with(key, (uint64_t)step->wait_us);
        for (uint32_t i = 0; i < step->change_count; i++) {
            const InputChange change = step->changes[i];
            key = key_with(key, (uint64_t)change.slot << 32 | (uint64_t)change.kind << 16 |
                                    change.value);
        }
    }
    return key;
}

void test_model_add(TestModel *self, const TestSequence *sequence) {
    if (!key_table_add(&self->drafted, key_of(sequence), self->draft_count)) {
        DraftTest *same = &self->drafts[key_table_find(&self->drafted, key_of(sequence))];
        same->essential = (uint32_t)later_of(same->essential, self->essential);
        return;
    }
    const int64_t length_us = self->forecast.start_us + test_sequence_length_us(sequence);
    self->drafts = memory_grow(self->drafts, self->draft_count, sizeof *self->drafts);
    self->drafts[self->draft_count++] =
        (DraftTest){{test_sequence_copy(sequence), self->stage, length_us}, self->essential};
}

void test_model_add_identified(TestModel *self, uint32_t most) {
    Forecast *forecast = &self->forecast;
    const IdentifyingSet *set = identifier_find(&self->identifier);
    const uint32_t *moves = set->moves.items;
    const uint32_t essential = self->essential;
    ForecastMark here = {0};
    forecast_mark(forecast, &here);
    for (uint32_t i = 0; i < set->count && i < most; i++) {
        forecast_return(forecast, &here);
        moves = identifier_follow(&self->identifier, moves);
        self->scans += forecast->stand_in.state->scans;
        test_model_add(self, &forecast->steps);
        self->essential = 0;
    }
    self->essential = essential;
    forecast_mark_release(&here);
}

void test_model_add_at_wrap(TestModel *self, const TestSequence *sequence, int64_t at_us,
                            int64_t wrap_us) {
    TestSequence later = {.starts_at_clock_wrap = true};
    test_sequence_add(&later, &(TestStep){.wait_us = wrap_us - at_us % wrap_us, .exact = true});
    test_sequence_append(&later, sequence);
    test_model_add(self, &later);
    test_sequence_release(&later);
}
