#include "sim/scenario/counterpart.h"

#include <stdlib.h>

#include "sim/base/memory.h"

static int compare_identities(const Milestone *a, const Milestone *b) {
    const uint32_t left[] = {a->kind, a->subject, a->object};
    const uint32_t right[] = {b->kind, b->subject, b->object};
    for (size_t i = 0; i < COUNT_OF(left); i++) {
        if (left[i] != right[i]) {
            return left[i] < right[i] ? -1 : 1;
        }
    }
    return 0;
}

static int by_identity_then_time(const void *left, const void *right) {
    const Milestone *a = *(const Milestone *const *)left;
    const Milestone *b = *(const Milestone *const *)right;
    const int order = compare_identities(a, b);
    return order != 0 ? order : (a > b) - (a < b);
}

static const Milestone **sorted_milestones(const Timeline *timeline) {
    const Milestone **sorted = memory_array(timeline->milestone_count, sizeof(Milestone *));
    for (size_t i = 0; i < timeline->milestone_count; i++) {
        sorted[i] = &timeline->milestones[i];
    }
    qsort(sorted, timeline->milestone_count, sizeof(Milestone *), by_identity_then_time);
    return sorted;
}

/* The n-th of a kind in one run is the n-th in the other. */
Counterparts counterparts_between(const Timeline *run, const Timeline *reference) {
    const Counterparts self = {run, reference,
                               memory_array(reference->milestone_count, sizeof(int64_t))};
    const Milestone **here = sorted_milestones(run);
    const Milestone **there = sorted_milestones(reference);
    size_t next = 0;
    for (size_t i = 0; i < reference->milestone_count; i++) {
        while (next < run->milestone_count && compare_identities(here[next], there[i]) < 0) {
            next++;
        }
        const bool has =
            next < run->milestone_count && compare_identities(here[next], there[i]) == 0;
        self.milestones_us[there[i] - reference->milestones] = has ? here[next++]->at_us : NEVER;
    }
    free(there);
    free(here);
    return self;
}

void counterparts_release(Counterparts *self) {
    free(self->milestones_us);
    self->milestones_us = NULL;
}

typedef struct {
    const Counterparts *counterparts;
    const Experiment *experiment;
    uint32_t rule;
    uint32_t where;
} RuleAtPlace;

static bool invariant_names(const RuleAtPlace *self, const Milestone *milestone) {
    const Conditions *conditions = &self->experiment->conditions;
    const uint32_t condition = self->experiment->rulebook.own[self->rule - RULE_COUNT].condition;
    for (uint32_t i = 0; i < conditions->dependency_count; i++) {
        const Dependency each = conditions->dependencies[i];
        if (each.condition == condition &&
            (each.entity == NO_INDEX || each.entity == milestone->subject ||
             each.entity == milestone->object)) {
            return true;
        }
    }
    return false;
}

/* Any fault or order may matter; a train matters only near the place. */
static bool concerns(const RuleAtPlace *self, const Milestone *milestone) {
    if (!milestone_is_of_train(milestone)) {
        return true;
    }
    if (self->rule >= RULE_COUNT) {
        return invariant_names(self, milestone);
    }
    const uint32_t blocks = self->experiment->layout.block_count;
    const bool is_neighbour =
        self->where < blocks && milestone->object < blocks &&
        (milestone->object + 1 == self->where || self->where + 1 == milestone->object);
    return milestone->object == self->where || is_neighbour;
}

/* The earliest and the latest that a moment of the reference can stand for: several milestones may
 * share an instant. NEVER is for one that the run never came to. */
static Interval moment_of(const RuleAtPlace *self, int64_t at_us) {
    const Timeline *reference = self->counterparts->reference;
    Interval moment = {at_us, at_us};
    int64_t anchor_us = NEVER;
    for (size_t i = timeline_milestones_until(reference, at_us); i-- > 0;) {
        const Milestone *milestone = &reference->milestones[i];
        if (anchor_us != NEVER && milestone->at_us < anchor_us) {
            break;
        }
        if (concerns(self, milestone)) {
            const int64_t same_us =
                later_by(self->counterparts->milestones_us[i], at_us - milestone->at_us);
            const Interval same = {same_us, same_us};
            moment = anchor_us == NEVER ? same : interval_spanning(moment, same);
            anchor_us = milestone->at_us;
        }
    }
    return moment;
}

/* When the run is rid of the faults that were present at that moment of the reference; NEVER if
 * none was. However late a train is, they excuse nothing after that. */
static int64_t faults_gone_us(const RuleAtPlace *self, int64_t at_us) {
    int64_t gone_us = -1;
    for (uint32_t fault = 0; fault < self->experiment->layout.fault_count; fault++) {
        const Intervals *there = &self->counterparts->reference->presences[fault];
        const Intervals *here = &self->counterparts->run->presences[fault];
        const Interval *presence = intervals_at(there, at_us);
        const size_t number = presence != NULL ? (size_t)(presence - there->items) : here->count;
        gone_us = number < here->count ? later_of(gone_us, here->items[number].to_us) : gone_us;
    }
    return gone_us >= 0 ? gone_us : NEVER;
}

Intervals counterparts_of_lapses(const Counterparts *self, uint32_t rule, uint32_t where,
                                 int64_t spare_us) {
    const Engine *reference = self->reference->engine;
    const RuleAtPlace subject = {self, reference->experiment, rule, where};
    const Intervals *lapses = timeline_lapses(self->reference, rule, where);
    Intervals counterparts = {0};
    for (size_t i = 0; i < lapses->count; i++) {
        const Interval lapse = lapses->items[i];
        const int64_t from_us = moment_of(&subject, lapse.from_us).from_us;
        const int64_t to_us = lapse.to_us == NEVER
                                  ? NEVER
                                  : earlier_of(moment_of(&subject, lapse.to_us).to_us,
                                               faults_gone_us(&subject, lapse.to_us));
        if (from_us != NEVER) {
            intervals_add(&counterparts, (Interval){from_us - spare_us, later_by(to_us, spare_us)});
        }
    }
    return counterparts;
}
