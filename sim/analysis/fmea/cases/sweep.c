#include "sim/analysis/fmea/cases/sweep.h"

#include <stdlib.h>

#include "sim/base/memory.h"

typedef struct {
    SweepScratch *sweep;
    CaseRunner *case_runner;
    CaseTaker *take;
    void *context;
    FaultCase item;
} SweepWalk;

static const FaultPresence ABSENT = {.onset_us = NEVER, .end_us = NEVER};

/* The times at which the fault is to end, NEVER first if that is among them. Returns how many. */
static uint32_t list_endings(const StudiedFault *studied, const Moment *moment,
                             int64_t ends_us[2]) {
    const int64_t earliest_us = moment->at_us + studied->spec.minimum_us;
    const bool fixed = studied->for_us != NEVER;
    const int64_t wanted_us = fixed ? moment->at_us + studied->for_us : moment->next_us;
    uint32_t count = 0;
    if (!fixed) {
        ends_us[count++] = NEVER;
    }
    if (studied_fault_may_end(studied)) {
        ends_us[count++] = wanted_us > earliest_us ? wanted_us : earliest_us;
    }
    return count;
}

/* Such a fault has no timer and does nothing as it comes, so until it first makes a difference it
 * does not matter since when it has been there. */
static bool is_timeless(const StudiedFault *studied) {
    const FaultMode *mode = studied->spec.mode;
    return fault_mode_promises(mode, PROMISE_READS_NO_HISTORY) &&
           ((mode->changed == NULL && mode->expired == NULL) ||
            fault_mode_takes(mode, SETTING_DELAY));
}

static void walk_fault(SweepWalk *self, uint32_t which, uint32_t depth);

/* Returns when the fault first made a difference. */
static int64_t walk_case(SweepWalk *self, uint32_t which, uint32_t depth, Checkpoint *checkpoint) {
    Observation *observation = &self->sweep->observations[depth];
    case_runner_run_on(self->case_runner, self->item.presences, which, checkpoint, observation);
    if (depth + 1 == self->case_runner->count) {
        self->take(self->context, self->case_runner, &self->item, observation);
    } else {
        walk_fault(self, 1 - which, depth + 1);
    }
    return observation->activations[which].at_us;
}

static void walk_fault(SweepWalk *self, uint32_t which, uint32_t depth) {
    const CaseRunner *case_runner = self->case_runner;
    const StudiedFault *studied = &case_runner->studied_faults[which];
    const Moments moments =
        depth == 0
            ? moments_find(&case_runner->scenario.experiment, self->sweep->baseline,
                           studied->spec.entity, NULL, 0)
            : moments_find(&case_runner->scenario.experiment, &self->sweep->observations[0],
                           studied->spec.entity, &case_runner->studied_faults[1 - which].spec,
                           self->item.presences[1 - which].onset_us);
    Checkpoint checkpoint = {.state = memory_array(engine_snapshot_size(case_runner->engine), 1),
                             .at_us = -1};
    int64_t idle_until_us = 0; /* a case that differs only before then has been run already */
    for (uint32_t i = 0; i < moments.count && !work_host_interrupted(self->sweep->host); i++) {
        const Moment *moment = &moments.items[i];
        int64_t ends_us[2];
        const uint32_t endings = list_endings(studied, moment, ends_us);
        for (const int64_t *end_us = ends_us; end_us < ends_us + endings; end_us++) {
            if ((*end_us == NEVER ? moment->at_us : *end_us) < idle_until_us) {
                continue;
            }
            self->item.moments[which] = *moment;
            self->item.presences[which] = presence_of(moment->at_us, *end_us);
            const int64_t activated_us = walk_case(self, which, depth, &checkpoint);
            if (*end_us == NEVER && is_timeless(studied)) {
                idle_until_us = activated_us;
            }
        }
    }
    self->item.presences[which] = ABSENT;
    free(checkpoint.state);
    free(moments.items);
}

void sweep_row(SweepScratch *self, CaseRunner *case_runner, CaseTaker *take, void *context) {
    SweepWalk walk = {self, case_runner, take, context, {.presences = {ABSENT, ABSENT}}};
    for (uint32_t first = 0; first < case_runner->count; first++) {
        walk_fault(&walk, first, 0);
    }
}

void sweep_safe_state(SweepScratch *self, CaseRunner *case_runner, CaseTaker *take, void *context) {
    FaultCase item = {.presences = {presence_of(0, NEVER), ABSENT}};
    item.moments[1] = moment_in_safe_state(&case_runner->scenario.experiment);
    int64_t ends_us[2];
    const uint32_t endings =
        list_endings(&case_runner->studied_faults[1], &item.moments[1], ends_us);
    for (uint32_t i = 0; i < endings; i++) {
        item.presences[1] = presence_of(item.moments[1].at_us, ends_us[i]);
        case_runner_run(case_runner, item.presences, &self->observations[0]);
        take(context, case_runner, &item, &self->observations[0]);
    }
}

void sweep_scratch_release(SweepScratch *self) {
    for (size_t i = 0; i < CASE_FAULTS; i++) {
        observation_release(&self->observations[i]);
    }
}
