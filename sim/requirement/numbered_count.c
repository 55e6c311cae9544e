#include "sim/requirement/numbered_count.h"

#include <string.h>

static uint64_t recent(const RecentCount *self, CountMoment moment) {
    return moment.now_us <= self->until_us ? self->count : 0;
}

static void note_recent(RecentCount *self, uint64_t more, CountMoment moment) {
    *self = (RecentCount){moment.now_us + moment.lag_us, recent(self, moment) + more};
}

static bool is_sure(const NumberedCount *self, uint16_t number) {
    for (uint32_t i = 0; i < self->sure_count; i++) {
        if (self->sure[i] == number) {
            return true;
        }
    }
    return false;
}

bool numbered_count_has_met(const NumberedCount *self, uint16_t number) {
    return (self->met[number / 64] >> (number % 64) & 1U) != 0;
}

void numbered_count_add(NumberedCount *self, ValueRange number, bool certain, uint32_t holds,
                        CountMoment moment) {
    const uint16_t value = number.low;
    const bool named = range_is_exact(number) && value != 0;
    const bool overfull = self->most > holds;
    note_recent(&self->added, 1, moment);
    if (named && is_sure(self, value) && !overfull) {
        return;
    }
    const bool taken_off = recent(&self->surplus, moment) > 0;
    /* One that only may be there may also be what fills the controller's table. */
    const bool has_room = self->most < holds || (self->least == 0 && self->most == UINT16_MAX);
    if (certain && named && !numbered_count_has_met(self, value) && !taken_off && has_room &&
        self->sure_count < LOGIC_MAX_HOLDS) {
        self->least++;
        self->sure[self->sure_count++] = value;
    }
    if (self->most < UINT16_MAX) {
        self->most++;
    }
    self->met[value / 64] |= UINT64_C(1) << (value % 64);
    self->has_met = true;
}

uint16_t numbered_count_remove(NumberedCount *self, uint16_t how_many, bool certain,
                               CountMoment moment) {
    if (how_many > self->least) {
        note_recent(&self->surplus, 1, moment);
    }
    self->least = (uint16_t)later_of(self->least - how_many, 0);
    if (certain && self->most != UINT16_MAX) {
        const int64_t too_late = earlier_of((int64_t)recent(&self->added, moment), self->most);
        self->most = (uint16_t)later_of(self->most - how_many, too_late);
    }
    self->sure_count = 0;
    return (uint16_t)later_of(self->least - (int64_t)recent(&self->added, moment), 0);
}

Truth numbered_count_has(const NumberedCount *self, ValueRange number) {
    const bool exact = range_is_exact(number);
    return truth_between(exact && is_sure(self, number.low),
                         self->most > 0 && (!exact || numbered_count_has_met(self, number.low)));
}

void numbered_count_forget(NumberedCount *self) {
    if (self->has_met) {
        memset(self->met, 0, sizeof self->met);
    }
    self->has_met = false;
}

void numbered_count_clear(NumberedCount *self) {
    numbered_count_forget(self);
    memset(self, 0, offsetof(NumberedCount, met));
}
