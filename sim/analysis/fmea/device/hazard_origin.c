#include "sim/analysis/fmea/device/hazard_origin.h"

#include "sim/analysis/fmea/device/assumed_run.h"

/* Among its first `count` findings. */
static bool has_hazard(const Observation *observation, uint32_t count, uint32_t rule,
                       const CaseCriteria *criteria) {
    for (uint32_t i = 0; i < count; i++) {
        const ObservedFinding *observed = &observation->findings[i];
        if (observed->finding.rule == rule && observed_finding_is_hazard(observed, criteria)) {
            return true;
        }
    }
    return false;
}

static void run_late(const JudgedCase *seen, CaseRunner *case_runner, int64_t delay_us,
                     int64_t from_us, Observation *observation) {
    WiredReference reference = wired_reference_new(case_runner_layout(case_runner), NULL);
    assumed_run((AssumedDevices){seen->criteria->bench, &reference, &(AnswerTable){0}, NULL,
                                 delay_us, from_us, NULL},
                case_runner, seen->item->presences, observation);
    wired_reference_release(&reference);
}

/* Any later, and the reference controllers would take their own read-back for a failure. */
static int64_t slow_answer_us(const Experiment *experiment) {
    return earlier_of(experiment->rulebook.reaction_us, experiment->layout.supervision_us) * 4 / 5;
}

void hazard_origins_find(HazardOrigins *self, const JudgedCase *seen, CaseRunner *case_runner,
                         int64_t link_us) {
    Phrase design = phrase_in(self->design, sizeof self->design);
    Phrase device = phrase_in(self->device, sizeof self->device);
    if (seen->assessment.hazard == NULL) {
        return;
    }
    const Experiment *experiment = &case_runner->scenario.experiment;
    const CaseCriteria *criteria = seen->criteria;
    const Observation *observation = seen->observation;
    Observation references[5] = {0};
    case_runner_run(case_runner, seen->item->presences, &references[0]);
    /* Late answers before the fault move the trains, and so may hide what late ones after it do. */
    const int64_t onset_us = fault_case_onset_us(seen->item);
    run_late(seen, case_runner, link_us, 0, &references[1]);
    run_late(seen, case_runner, link_us, onset_us, &references[2]);
    run_late(seen, case_runner, slow_answer_us(experiment), 0, &references[3]);
    run_late(seen, case_runner, slow_answer_us(experiment), onset_us, &references[4]);
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        const uint32_t rule = observation->findings[i].finding.rule;
        if (!observed_finding_is_hazard(&observation->findings[i], criteria) ||
            has_hazard(observation, i, rule, criteria)) {
            continue;
        }
        bool by_design = false;
        for (size_t k = 0; k < COUNT_OF(references); k++) {
            by_design |= has_hazard(&references[k], references[k].finding_count, rule, criteria);
        }
        Phrase *list = by_design ? &design : &device;
        phrase_add(list, "%s%s", list->length > 0 ? ", " : "",
                   rulebook_id(&experiment->rulebook, rule));
    }
    for (size_t k = 0; k < COUNT_OF(references); k++) {
        observation_release(&references[k]);
    }
}
