/* Settles at a desk the cases that hold nothing new for the devices of a bench.
 *
 * A case is run with the answers that are assumed of them, which gives its trace. If the devices
 * have been through that trace before and did answer so, then the run on the bench would give what
 * this one gave. */
#pragma once

#include "sim/analysis/fmea/device/assumed_run.h"
#include "sim/analysis/fmea/device/known_traces.h"
#include "sim/analysis/fmea/judging/assessment.h"

typedef struct {
    const Bench *bench;
    int64_t reaction_us;
    int64_t link_us; /* the most that a sound link delays an answer; 0 in lock-step */
    TraceRecorder *recorder;
    WiredReference reference;
    AnswerTable answers;
    DeviceTrace assumed; /* of the latest inference_assume */
    Observation scratch;
} Inference;

/* The pointers must outlive it. */
Inference inference_new(const Scenario *scenario, const Bench *bench,
                        const BenchRequirements *requirements, int64_t link_us);

/* Safe on a zeroed one. */
void inference_release(Inference *self);

/* Runs a case with the assumed answers. `presences` is NULL for the run without faults. */
void inference_assume(Inference *self, CaseRunner *case_runner, const FaultPresence *presences,
                      Observation *observation);

/* The device_trace_hash of a case with the reference's answers alone. It does not change as more is
 * seen of the devices, and so leads to the run that is worth replaying for the case. */
uint64_t inference_reference_hash(Inference *self, CaseRunner *case_runner,
                                  const FaultPresence *presences);

/* Runs a case with the answers in the trace of a run on the bench. Returns whether the devices get
 * just what they got in that, at the same times. */
bool inference_replay(Inference *self, const DeviceTrace *recorded, CaseRunner *case_runner,
                      const FaultPresence *presences, Observation *observation);

/* Whether the case that gave this observation came to its end, and comes out alike if every answer
 * is so much later, and if only those from the fault's onset on are. */
bool inference_holds(Inference *self, const CaseCriteria *criteria, CaseRunner *case_runner,
                     const FaultCase *item, const Observation *observation, int64_t delay_us);

/* Whether the devices answered as assumed in a run over Modbus, though it may have taken another
 * course than the assumed one. */
bool inference_answers_hold(Inference *self, const DeviceTrace *seen);

/* By how much the trace of a run on the bench is earlier or later than the assumed one; NEVER if
 * it is another. Over Modbus it may be off by the reaction time, and in lock-step not at all.
 */
int64_t inference_offset_us(const Inference *self, const DeviceTrace *seen);
