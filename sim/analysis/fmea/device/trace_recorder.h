/* Makes the trace of a run, at a desk or on a bench, and knows when the devices are at rest.
 *
 * They are at rest once all of this holds for each controller:
 * - none of its points has changed for as long as its type may stay silent before it acts;
 * - the reference controller, given the same inputs, has no timer running;
 * - none of its requirements has a timer running, or awaits an answer;
 * - the reaction time has passed, so that a slow answer has come too. That is not waited for in a
 *   leg that the devices have been through before. */
#pragma once

#include "sim/analysis/fmea/device/device_trace.h"
#include "sim/analysis/fmea/device/wired_reference.h"
#include "sim/benchfile/controller_requirements.h"

typedef struct TraceRecorder TraceRecorder;

/* All must outlive it. */
TraceRecorder *trace_recorder_new(const Layout *layout, const Bench *bench,
                                  const BenchRequirements *requirements);

/* Accepts NULL. */
void trace_recorder_destroy(TraceRecorder *self);

/* Begins a run, which replaces what `trace` held. Unless `answers` is NULL, it gets what each
 * controller gives at each rest, and at the end if it has been quiet for long enough. */
void trace_recorder_begin(TraceRecorder *self, DeviceTrace *trace, AnswerTable *answers);

/* The devices have been through the run before, up to the leg whose last change comes at about that
 * time, and were late by no more than `offset_us`. */
void trace_recorder_repeat(TraceRecorder *self, int64_t changed_us, int64_t offset_us);

/* A controller on a device has been handed inputs, or its outputs have been heard; by slot. Either
 * may be NULL. */
void trace_recorder_exchange(TraceRecorder *self, uint32_t controller, int64_t at_us,
                             const uint16_t *in, const uint16_t *out);

/* After such an exchange: a lock-step device has asked for its next scan at that time, or NEVER. */
void trace_recorder_wake(TraceRecorder *self, uint32_t controller, int64_t wake_us);

/* Looks for outages among the events of a run of that layout. */
void trace_recorder_event(TraceRecorder *self, const Layout *layout, const Event *event);

/* When the rest begins or began, if nothing more changes; NEVER while a timer is running. */
int64_t trace_recorder_rest_us(TraceRecorder *self, int64_t now_us);

void trace_recorder_end(TraceRecorder *self, int64_t at_us);
