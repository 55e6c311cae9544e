#include "bridge/port/heartbeat.h"

/* Readings that may have gone missing just before a wrap. */
#define MISSED_READINGS 2

static uint32_t next_power(uint32_t base, uint32_t value) {
    uint32_t power = 1;
    while (power < value) {
        power *= base;
    }
    return power;
}

bool heartbeat_was_reset(Heartbeat *self, uint16_t value) {
    const Heartbeat before = *self;
    self->seen = true;
    self->value = value;
    if (!before.seen) {
        return false;
    }
    if (value >= before.value) {
        self->longest_rise = (uint16_t)later_of(before.longest_rise, value - before.value);
        return false;
    }
    const uint32_t reach = before.value + (MISSED_READINGS + 1U) * before.longest_rise;
    return before.longest_rise > 0 && reach < next_power(2, before.value) &&
           reach < next_power(10, before.value);
}
