/* Runs a case at a desk with what is assumed of a bench's devices: that they answer as the
 * reference controllers do on the same wiring, except where they have been seen to do otherwise.
 * Or that they answer just as they did in an earlier run. */
#pragma once

#include "sim/analysis/fmea/cases/case_runner.h"
#include "sim/analysis/fmea/device/trace_recorder.h"

typedef struct {
    const Bench *bench;
    WiredReference *reference;
    const AnswerTable *answers;
    const DeviceTrace *recorded; /* unless NULL, its outputs are given in place of those two's */
    int64_t delay_us;            /* of every answer, from the next time on */
    int64_t late_from_us;
    TraceRecorder *recorder; /* that has begun, and is ended; or NULL */
} AssumedDevices;

void assumed_run(AssumedDevices devices, CaseRunner *case_runner, const FaultPresence *presences,
                 Observation *observation);
