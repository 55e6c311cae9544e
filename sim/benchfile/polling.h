/* How closely a bench's periods and buses let its Modbus devices be watched, and whether that is
 * closely enough for a scenario. */
#pragma once

#include "bridge/bench/bench.h"
#include "sim/base/phrase.h"
#include "sim/base/text_list.h"
#include "sim/condition/condition.h"
#include "sim/hazard/rules.h"

typedef struct {
    const Bench *bench;
    /* By device: how long one exchange takes; if the device polls, the time between its polls. */
    int64_t *exchange_us;
} PollingTimes;

/* With what the bench file alone tells: the time that its bytes take on a serial line. */
PollingTimes polling_estimate(const Bench *bench);

void polling_release(PollingTimes *self);

/* Takes a measured time in place of a shorter estimate. */
void polling_measure(PollingTimes *self, uint32_t device, int64_t exchange_us);

/* The longest that a sound link leaves a device unwatched, on the wall clock. */
int64_t polling_gap_us(const PollingTimes *self, uint32_t device);

/* Whether that is too long to judge the scenario at that speed. If so, adds the warning. */
bool polling_is_too_slow(const PollingTimes *self, uint32_t device, const Rulebook *rulebook,
                         const Conditions *conditions, double speed, Phrase *out);

/* Those warnings for each device in real time, from the bench file at `path` alone. A run gives its
 * own, once it knows its speed and has measured its links. */
TextList polling_cautions(const Bench *bench, const char *path, const Rulebook *rulebook,
                          const Conditions *conditions);
