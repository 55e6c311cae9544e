#include "sim/analysis/fmea/device/inference.h"

#include "bridge/bench/transport.h"
#include "sim/analysis/fmea/device/answer_check.h"
#include "sim/analysis/fmea/rows/wrong_side.h"

Inference inference_new(const Scenario *scenario, const Bench *bench,
                        const BenchRequirements *requirements, int64_t link_us) {
    const Layout *layout = &scenario->experiment.layout;
    return (Inference){.bench = bench,
                       .reaction_us = scenario->experiment.rulebook.reaction_us,
                       .link_us = link_us,
                       .recorder = trace_recorder_new(layout, bench, requirements),
                       .reference = wired_reference_new(layout, bench)};
}

void inference_release(Inference *self) {
    trace_recorder_destroy(self->recorder);
    wired_reference_release(&self->reference);
    answer_table_release(&self->answers);
    device_trace_release(&self->assumed);
    observation_release(&self->scratch);
    *self = (Inference){0};
}

void inference_assume(Inference *self, CaseRunner *case_runner, const FaultPresence *presences,
                      Observation *observation) {
    trace_recorder_begin(self->recorder, &self->assumed, NULL);
    assumed_run(
        (AssumedDevices){self->bench, &self->reference, &self->answers, NULL, 0, 0, self->recorder},
        case_runner, presences, observation);
}

uint64_t inference_reference_hash(Inference *self, CaseRunner *case_runner,
                                  const FaultPresence *presences) {
    DeviceTrace trace = {0};
    trace_recorder_begin(self->recorder, &trace, NULL);
    assumed_run((AssumedDevices){self->bench, &self->reference, &(AnswerTable){0}, NULL, 0, 0,
                                 self->recorder},
                case_runner, presences, &self->scratch);
    const uint64_t hash = device_trace_hash(&trace);
    device_trace_release(&trace);
    return hash;
}

bool inference_replay(Inference *self, const DeviceTrace *recorded, CaseRunner *case_runner,
                      const FaultPresence *presences, Observation *observation) {
    DeviceTrace trace = {0};
    trace_recorder_begin(self->recorder, &trace, NULL);
    assumed_run(
        (AssumedDevices){self->bench, &self->reference, NULL, recorded, 0, 0, self->recorder},
        case_runner, presences, observation);
    const bool same = bench_is_real_time(self->bench)
                          ? device_trace_offset_us(&trace, recorded, self->reference.layout, 0) == 0
                          : device_trace_equals(&trace, recorded);
    device_trace_release(&trace);
    return same && observation->trouble[0] == '\0';
}

/* What a case adds to its row, but for words and times. */
typedef struct {
    uint64_t sort;
    bool overrun;
    bool alarm;
    bool wrong_side;
    bool leaves_safe_state;
} CaseSummary;

static CaseSummary summary_of(const CaseCriteria *criteria, const CaseRunner *case_runner,
                              const FaultCase *item, const Observation *observation) {
    const JudgedCase seen = {criteria, case_runner, item, observation,
                             assess(criteria, case_runner, item, observation)};
    char unread[NAME_SIZE];
    Phrase phrase = phrase_in(unread, sizeof unread);
    return (CaseSummary){judged_case_sort(&seen), seen.assessment.overrun != NULL,
                         seen.assessment.alarm != NULL, narrate_wrong_side(&phrase, &seen),
                         narrate_safe_state_exit(&phrase, case_runner, item, observation)};
}

bool inference_holds(Inference *self, const CaseCriteria *criteria, CaseRunner *case_runner,
                     const FaultCase *item, const Observation *observation, int64_t delay_us) {
    if (delay_us == 0 || observation->trouble[0] != '\0') {
        return observation->trouble[0] == '\0';
    }
    const CaseSummary prompt = summary_of(criteria, case_runner, item, observation);
    const int64_t late_from_us[] = {0, fault_case_onset_us(item)};
    bool holds = true;
    for (size_t i = 0; i < COUNT_OF(late_from_us) && holds; i++) {
        assumed_run((AssumedDevices){self->bench, &self->reference, &self->answers, NULL, delay_us,
                                     late_from_us[i], NULL},
                    case_runner, item->presences, &self->scratch);
        const CaseSummary late = summary_of(criteria, case_runner, item, &self->scratch);
        holds = prompt.sort == late.sort && prompt.overrun == late.overrun &&
                prompt.alarm == late.alarm && prompt.wrong_side == late.wrong_side &&
                prompt.leaves_safe_state == late.leaves_safe_state;
    }
    return holds;
}

bool inference_answers_hold(Inference *self, const DeviceTrace *seen) {
    return answer_check_passes(
        (AnswerCheck){&self->reference, &self->answers, self->link_us, self->reaction_us}, seen);
}

int64_t inference_offset_us(const Inference *self, const DeviceTrace *seen) {
    if (!bench_is_real_time(self->bench)) {
        return !seen->has_own_timer && device_trace_equals(seen, &self->assumed) ? 0 : NEVER;
    }
    const int64_t offset_us =
        device_trace_offset_us(seen, &self->assumed, self->reference.layout, self->link_us);
    return offset_us <= self->reaction_us ? offset_us : NEVER;
}
