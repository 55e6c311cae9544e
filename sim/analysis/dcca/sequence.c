/* What is found out about each critical set: its timing, and where its order matters. */
#include <stdlib.h>

#include "sim/analysis/dcca/dcca.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"

typedef struct {
    Dcca *dcca;
    Crew *crew;
    Quest *quests;
    CriticalSet **subjects; /* by quest */
    uint32_t count;
} Review;

static void centre(void *context, uint32_t worker, uint64_t item, void *result) {
    (void)result;
    const Review *self = context;
    CriticalSet *set = &self->dcca->sets[item];
    set->timing = schedule_centre(&set->witness, &self->crew->walks[worker]);
}

static void ask(Review *self, CriticalSet *set, Quest quest) {
    self->quests = memory_grow(self->quests, self->count, sizeof quest);
    self->subjects = memory_grow(self->subjects, self->count, sizeof(CriticalSet *));
    self->quests[self->count] = quest;
    self->subjects[self->count++] = set;
}

/* Asks for a run unlike the witness in each way: with two faults the other way round, and with a
 * fault that ends there lasting. */
static void ask_about(Review *self, CriticalSet *set) {
    const Schedule *witness = &set->witness;
    const Quest plain = dcca_quest(self->dcca, set->faults,
                                   self->dcca->options.changes + 1 +
                                       (fault_set_size(set->faults) <= DCCA_PAIR_SIZE),
                                   self->dcca->set_count);
    FaultSet ending = 0;
    for (uint32_t i = 0; i < witness->count; i++) {
        ending |= witness->changes[i].comes ? 0 : fault_set_of(witness->changes[i].member);
    }
    for (FaultSet rest = set->faults; rest != 0; rest &= rest - 1) {
        Quest quest = plain;
        quest.lasting = ending & rest & -rest;
        if (quest.lasting != 0) {
            ask(self, set, quest);
        }
        quest = plain;
        quest.led = rest & -rest;
        for (FaultSet others = set->faults & ~quest.led; others != 0; others &= others - 1) {
            quest.leader = others & -others;
            if (schedule_onset_us(witness, fault_set_first(others)) >=
                schedule_onset_us(witness, fault_set_first(rest))) {
                ask(self, set, quest);
            }
        }
    }
}

void dcca_study_sets(Dcca *self, Crew *crew) {
    Review study = {.dcca = self, .crew = crew};
    const PoolJob job = {.context = &study,
                         .count = self->set_count,
                         .threads = crew->allowances.threads,
                         .work = centre};
    /* An interruption stops the pool, but what was found is still to be reported. */
    for (uint64_t item = pool_run(&job); item < self->set_count; item++) {
        centre(&study, 0, item, NULL);
    }
    for (uint32_t i = 0; i < self->set_count; i++) {
        ask_about(&study, &self->sets[i]);
    }
    Answer *answers = crew_answer(crew, study.quests, study.count, "orders of faults");
    for (uint32_t i = 0; i < study.count; i++) {
        const Quest *quest = &study.quests[i];
        if (!answers[i].critical && answers[i].passes >= quest->passes) {
            study.subjects[i]->must_end |= quest->lasting;
            if (quest->led != 0) {
                study.subjects[i]->precedes[fault_set_first(quest->led)] |= quest->leader;
            }
        }
        free(answers[i].schedule.changes);
    }
    free(answers);
    free(study.quests);
    free(study.subjects);
}
