/* What is found out about each critical set: its timing, and where its order matters. */
#include <stdlib.h>

#include "sim/analysis/dcca/dcca.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"

typedef struct {
    Dcca *dcca;
    SearchPool *search_pool;
    SearchTask *tasks;
    CriticalSet **subjects; /* by task */
    uint32_t count;
} OrderStudy;

static void centre(void *context, uint32_t worker, uint64_t item, void *result) {
    (void)result;
    const OrderStudy *self = context;
    CriticalSet *set = &self->dcca->sets[item];
    set->timing = schedule_centre(&set->witness, &self->search_pool->walks[worker]);
}

static void ask(OrderStudy *self, CriticalSet *set, SearchTask task) {
    self->tasks = memory_grow(self->tasks, self->count, sizeof task);
    self->subjects = memory_grow(self->subjects, self->count, sizeof(CriticalSet *));
    self->tasks[self->count] = task;
    self->subjects[self->count++] = set;
}

/* Asks for a run unlike the witness in each way: with two faults the other way round, and with a
 * fault that ends there lasting. */
static void ask_about(OrderStudy *self, CriticalSet *set) {
    const FaultSchedule *witness = &set->witness;
    const SearchTask plain = dcca_search_task(self->dcca, set->faults,
                                              self->dcca->options.changes + 1 +
                                                  (fault_set_size(set->faults) <= DCCA_PAIR_SIZE),
                                              self->dcca->set_count);
    FaultSet ending = 0;
    for (uint32_t i = 0; i < witness->count; i++) {
        ending |= witness->changes[i].comes ? 0 : fault_set_of(witness->changes[i].member);
    }
    for (FaultSet rest = set->faults; rest != 0; rest &= rest - 1) {
        SearchTask task = plain;
        task.lasting = ending & rest & -rest;
        if (task.lasting != 0) {
            ask(self, set, task);
        }
        task = plain;
        task.led = rest & -rest;
        for (FaultSet others = set->faults & ~task.led; others != 0; others &= others - 1) {
            task.leader = others & -others;
            if (schedule_onset_us(witness, fault_set_first(others)) >=
                schedule_onset_us(witness, fault_set_first(rest))) {
                ask(self, set, task);
            }
        }
    }
}

void dcca_study_sets(Dcca *self, SearchPool *search_pool) {
    OrderStudy study = {.dcca = self, .search_pool = search_pool};
    const WorkPoolJob job = {.context = &study,
                             .count = self->set_count,
                             .threads = search_pool->budget.threads,
                             .work = centre,
                             .host = search_pool->budget.host};
    /* An interruption stops the pool, but what was found is still to be reported. */
    for (uint64_t item = work_pool_run(&job); item < self->set_count; item++) {
        centre(&study, 0, item, NULL);
    }
    for (uint32_t i = 0; i < self->set_count; i++) {
        ask_about(&study, &self->sets[i]);
    }
    SearchResult *answers =
        search_pool_run(search_pool, study.tasks, study.count, "orders of faults");
    for (uint32_t i = 0; i < study.count; i++) {
        const SearchTask *task = &study.tasks[i];
        if (!answers[i].critical && answers[i].passes >= task->passes) {
            study.subjects[i]->must_end |= task->lasting;
            if (task->led != 0) {
                study.subjects[i]->precedes[fault_set_first(task->led)] |= task->leader;
            }
        }
        free(answers[i].schedule.changes);
    }
    free(answers);
    free(study.tasks);
    free(study.subjects);
}
