/* Whether the devices in a run answered as is assumed of them, given the inputs that they got.
 *
 * A run may leave its assumed trace with no device at fault: where a fault comes at the edge of a
 * window, the link's delay decides what the railway does next. */
#pragma once

#include "sim/analysis/fmea/device/device_trace.h"
#include "sim/analysis/fmea/device/wired_reference.h"

typedef struct {
    WiredReference *reference; /* it is reset, and used */
    const AnswerTable *answers;
    int64_t link_us;
    int64_t reaction_us;
} AnswerCheck;

/* Also true if an input came so close to the end of a timer that either may have been first. */
bool answer_check_passes(AnswerCheck check, const DeviceTrace *seen);
