/* How many numbered things a controller must be waiting for, such as the trains at a crossing. Each
 * number counts once, and a counter takes things off without saying which. Where the controller may
 * count either way, this keeps both bounds. Flat data; all zero is an empty one. */
#pragma once

#include "sim/requirement/logic.h"
#include "sim/requirement/truth.h"

/* Things that happened so lately that the controller may meet them in one scan with the next. */
typedef struct {
    int64_t until_us;
    uint64_t count;
} RecentCount;

typedef struct {
    RecentCount added;
    RecentCount surplus; /* taken off beyond those that were sure to be there */
    uint16_t least;
    uint16_t most;
    uint16_t sure_count;
    uint16_t has_met;
    uint16_t sure[LOGIC_MAX_HOLDS];      /* numbers counted since anything was last taken off */
    uint64_t met[(UINT16_MAX + 1) / 64]; /* bit set of all numbers since they were forgotten */
} NumberedCount;

/* When something happens, and for how long a scan may still be seeing it as new. */
typedef struct {
    int64_t now_us;
    int64_t lag_us;
} CountMoment;

void numbered_count_add(NumberedCount *self, ValueRange number, bool certain, uint32_t holds,
                        CountMoment moment);
/* Returns the fewest that there may be for a moment, in a controller that takes off before it adds.
 */
uint16_t numbered_count_remove(NumberedCount *self, uint16_t how_many, bool certain,
                               CountMoment moment);

Truth numbered_count_has(const NumberedCount *self, ValueRange number);

/* Whether the number has come since numbers were last forgotten. */
bool numbered_count_has_met(const NumberedCount *self, uint16_t number);

/* A number that comes again is a new thing from now on. */
void numbered_count_forget(NumberedCount *self);

void numbered_count_clear(NumberedCount *self);
