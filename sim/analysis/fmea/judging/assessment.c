#include "sim/analysis/fmea/judging/assessment.h"

#include <stdlib.h>

#include "sim/wording/narration.h"

bool observed_finding_is_hazard(const ObservedFinding *self, const CaseCriteria *criteria) {
    return rule_is_hazard(self->finding.rule) && (!self->caught_out || criteria->count_overruns);
}

bool observed_finding_disturbs(const ObservedFinding *self, const CaseCriteria *criteria,
                               const Observation *observation) {
    const uint32_t rule = self->finding.rule;
    return !rule_is_hazard(rule) && !self->caught_out &&
           observation->counts[rule] > criteria->baseline->counts[rule];
}

static const Event *find_alarm(const Layout *layout, const Observation *observation,
                               const Observation *baseline) {
    const uint32_t fresh = observation->tally.alarms & ~baseline->tally.alarms;
    for (size_t i = 0; i < observation->event_count && fresh != 0; i++) {
        const Event *event = &observation->events[i];
        if (event->kind == EVENT_POINT && layout_is_alarms(layout, event->subject, event->object) &&
            (event->value & fresh)) {
            return event;
        }
    }
    return NULL;
}

static void compare_journeys(Assessment *self, const CaseCriteria *criteria,
                             const Observation *observation, uint32_t train_count) {
    for (uint32_t train = 0; train < train_count; train++) {
        const TrainJourney *made = &observation->journeys[train];
        const TrainJourney *due = &criteria->baseline->journeys[train];
        if (made->signals_passed < due->signals_passed ||
            (made->arrived_us == NEVER && due->arrived_us != NEVER)) {
            self->worst_train = self->trains_lost++ == 0 ? train : self->worst_train;
            continue;
        }
        const int64_t shift_us = due->arrived_us != NEVER ? made->arrived_us - due->arrived_us : 0;
        if (llabs(shift_us) > criteria->tolerance_us + MILLISECOND_US) {
            self->trains_shifted++;
            if (self->trains_lost == 0 && llabs(shift_us) > llabs(self->shift_us)) {
                self->worst_train = train;
                self->shift_us = shift_us;
            }
        }
    }
}

static const Event *find_wagons_left(const Observation *observation) {
    const Event *parting = NULL;
    for (const Event *event = observation->events;
         event < observation->events + observation->event_count; event++) {
        if (event->kind == EVENT_PARTS) {
            parting = event;
        } else if (parting != NULL && event->subject == parting->object &&
                   (event->kind == EVENT_ARRIVES || event->kind == EVENT_OVERRUNS)) {
            parting = NULL;
        }
    }
    return parting;
}

/* How many findings of each sort there were. */
typedef struct {
    uint32_t hazards;
    uint32_t disturbances;
    bool misleading; /* a hazard that was shown as safe, with no alarm before it counted */
} FindingCounts;

static FindingCounts count_findings(Assessment *self, const CaseCriteria *criteria,
                                    const Observation *observation) {
    const int64_t alarm_us = self->alarm != NULL ? self->alarm->at_us : NEVER;
    FindingCounts counts = {0};
    for (const ObservedFinding *observed = observation->findings;
         observed < observation->findings + observation->finding_count; observed++) {
        const Finding *finding = &observed->finding;
        if (observed->caught_out && self->overrun == NULL &&
            observation->counts[finding->rule] > criteria->baseline->counts[finding->rule]) {
            self->overrun = observed;
        }
        counts.disturbances += observed_finding_disturbs(observed, criteria, observation);
        if (!observed_finding_is_hazard(observed, criteria)) {
            continue;
        }
        counts.hazards++;
        counts.misleading |= observed->shown_safe && finding->found_us <= alarm_us;
        self->counts_us = earlier_of(self->counts_us, finding->found_us);
        if (self->hazard == NULL || finding->at_us < self->hazard->finding.at_us) {
            self->hazard = observed;
        }
        if (finding->rule == RULE_COLLISION || finding->rule == RULE_BROKEN_RAIL_ENTERED) {
            self->accident = observed;
        }
    }
    return counts;
}

/* A run that differs from the baseline was changed by a fault, whatever the plant says of that. A
 * pair in which one made no difference is a case of the other's own row. */
static bool is_activated(const Assessment *self, const CaseCriteria *criteria,
                         const CaseRunner *case_runner, const FaultCase *item,
                         const Observation *observation) {
    if (case_runner->count == CASE_FAULTS) {
        return observation->activations[1].at_us != NEVER &&
               (fault_case_is_primed(item) || observation->activations[0].at_us != NEVER);
    }
    return self->activated_us != NEVER || self->hazard != NULL ||
           (criteria->tolerance_us == 0 && observation->digest != criteria->baseline->digest);
}

static FaultOutcome outcome_of(const Assessment *self, const FindingCounts *counts) {
    if (self->hazard != NULL) {
        return OUTCOME_HAZARD;
    }
    if (assessment_is_unseen(self)) {
        return OUTCOME_NOT_ACTIVATED;
    }
    if (self->safe_state) {
        return OUTCOME_SAFE_STATE;
    }
    const bool followed = self->overrun != NULL || self->alarm != NULL ||
                          counts->disturbances + self->trains_lost + self->trains_shifted > 0 ||
                          self->wagons_left != NULL || self->first_difference.any;
    return followed ? OUTCOME_DEGRADED : OUTCOME_NO_EFFECT;
}

static uint32_t criticality_of(const Assessment *self, const FindingCounts *counts) {
    static const uint32_t LESSER[OUTCOME_COUNT] = {NO_INDEX, 1, 2, 2, NO_INDEX, NO_INDEX};
    if (self->outcome != OUTCOME_HAZARD) {
        return LESSER[self->outcome];
    }
    if (self->alarm != NULL && self->alarm->at_us < self->counts_us) {
        return 3;
    }
    return counts->misleading ? 5 : 4;
}

/* The things that make a case worse, most telling first, as the digits of one number. */
static int64_t rank_of(const Assessment *self, const FindingCounts *counts) {
    const struct {
        int64_t value;
        int64_t limit;
    } digits[] = {
        {self->outcome, OUTCOME_COUNT}, {self->criticality != NO_INDEX ? self->criticality : 0, 6},
        {self->accident != NULL, 2},    {counts->hazards, 64},
        {self->overrun != NULL, 2},     {self->wagons_left != NULL, 2},
        {self->trains_lost, 1 << 18},   {llabs(self->shift_us) / SECOND_US, 1 << 20},
        {counts->disturbances, 16},     {assessment_is_unseen(self), 2},
    };
    int64_t rank = 0;
    for (size_t i = 0; i < COUNT_OF(digits); i++) {
        rank = rank * digits[i].limit + earlier_of(digits[i].value, digits[i].limit - 1);
    }
    return rank;
}

Assessment assess(const CaseCriteria *criteria, const CaseRunner *case_runner,
                  const FaultCase *item, const Observation *observation) {
    const Observation *baseline = criteria->baseline;
    Assessment self = {
        .activated_us =
            earlier_of(observation->activations[0].at_us, observation->activations[1].at_us),
        .alarm = find_alarm(&case_runner->scenario.experiment.layout, observation, baseline),
        .detection_us = NEVER,
        .counts_us = NEVER,
        .wagons_left = find_wagons_left(observation),
        .safe_state = later_by(observation->tally.safe_state_us, criteria->tolerance_us) <
                      baseline->tally.safe_state_us};
    if (self.alarm != NULL && self.activated_us != NEVER) {
        self.detection_us = self.alarm->at_us - earlier_of(self.activated_us, self.alarm->at_us);
    }
    compare_journeys(&self, criteria, observation, case_runner_layout(case_runner)->train_count);
    const FindingCounts counts = count_findings(&self, criteria, observation);
    if (criteria->bench != NULL && self.hazard == NULL) {
        self.lacking = exposure_lacking(criteria->bench, case_runner, item, observation, baseline,
                                        criteria->tolerance_us);
    }
    const bool unprimed = fault_case_is_primed(item) &&
                          observation->tally.safe_state_us >= item->presences[1].onset_us;
    if (observation->trouble[0] != '\0' || unprimed) {
        self.outcome = OUTCOME_INCONCLUSIVE;
    } else if (is_activated(&self, criteria, case_runner, item, observation)) {
        self.first_difference = first_difference_of(case_runner_layout(case_runner), observation,
                                                    baseline, criteria->tolerance_us);
        self.outcome = outcome_of(&self, &counts);
    }
    self.criticality = criticality_of(&self, &counts);
    self.rank = rank_of(&self, &counts);
    return self;
}

uint64_t judged_case_sort(const JudgedCase *self) {
    uint64_t hazards = 0;
    for (uint32_t i = 0; i < self->observation->finding_count; i++) {
        const uint32_t rule = self->observation->findings[i].finding.rule;
        hazards |= (uint64_t)rule_is_hazard(rule) << (rule % 48);
    }
    return hazards << 16 | (uint64_t)fault_case_is_primed(self->item) << 12 |
           (uint64_t)self->assessment.outcome << 8 | (self->assessment.criticality & 0xFFU);
}

/* In the safe state no train leaves a station, commands are ignored, and the faulty block is
 * protected. */
static bool breaks_safe_state(const Layout *layout, const Event *event, uint32_t faulty_block) {
    switch (event->kind) {
    case EVENT_DIRECTION:
        return true;
    case EVENT_ENTERS: {
        const Side side = layout->trains[event->subject - layout_train(layout, 0)].from;
        return event->object == layout_block_on(layout, side, 0);
    }
    case EVENT_POINT:
        return event->subject == faulty_block && aspect_permits((uint16_t)event->value) &&
               layout_is_signal_lamp(layout, event->subject, event->object);
    default:
        return false;
    }
}

/* The first such event before the operator's restart; a train's departure if there is one. */
static const Event *find_breach(const CaseRunner *case_runner, int64_t from_us,
                                const Observation *observation) {
    const Layout *layout = case_runner_layout(case_runner);
    const Event *first = NULL;
    for (size_t i = 0; i < observation->event_count; i++) {
        const Event *event = &observation->events[i];
        if (event->at_us < from_us) {
            continue;
        }
        if (event->kind == EVENT_RESTART && event->subject < layout_crossing(layout, 0)) {
            break;
        }
        if (breaks_safe_state(layout, event, case_runner->studied_faults[0].spec.entity)) {
            if (event->kind == EVENT_ENTERS) {
                return event;
            }
            first = first != NULL ? first : event;
        }
    }
    return first;
}

bool narrate_safe_state_exit(Phrase *out, const CaseRunner *case_runner, const FaultCase *item,
                             const Observation *observation) {
    const Experiment *experiment = &case_runner->scenario.experiment;
    const int64_t onset_us = item->presences[1].onset_us;
    const Event *breach = fault_case_is_primed(item) && observation->tally.safe_state_us < onset_us
                              ? find_breach(case_runner, onset_us, observation)
                              : NULL;
    if (breach != NULL) {
        phrase_add(out, "At %s ", phrase_seconds(breach->at_us).text);
        narrate_event(out, &experiment->layout, breach);
        phrase_add(out, ".");
        return true;
    }
    /* Without the alarm no controller was in its safe state, and only an indication blinked. */
    for (uint32_t i = 0; i < observation->finding_count; i++) {
        const Finding *finding = &observation->findings[i].finding;
        if (finding->rule == RULE_SAFE_STATE_LEFT &&
            (observation->tally.alarms & alarm_bit(ALARM_SAFE_STATE))) {
            narrate_finding(out, &experiment->layout, &experiment->rulebook, finding);
            return true;
        }
    }
    return false;
}
