#include "sim/analysis/dcca/dcca.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/analysis/dcca/candidate_sets.h"
#include "sim/base/memory.h"

/* If a size has more sets than this, they are left to the search of the candidate sets. */
#define MAX_SMALL_SETS 5000

/* No set gets more than this part of the effort. */
#define FEWEST_SHARES 4

/* A set is searched again only if it would get this many times the states. */
#define WORTH_REPEATING 3

typedef struct {
    Dcca *dcca;
    SearchPool search_pool;
    CandidateSets candidate_sets;
    uint32_t small_passes[DCCA_SMALL_SIZE + 1]; /* by size */
} SetSearch;

SearchTask dcca_search_task(const Dcca *self, FaultSet faults, uint32_t passes, uint32_t among) {
    return (SearchTask){.faults = faults,
                        .passes = passes,
                        .effort =
                            self->options.effort / (among > FEWEST_SHARES ? among : FEWEST_SHARES)};
}

static uint32_t fewer_of(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

static bool holds_critical(const Dcca *self, FaultSet faults) {
    for (uint32_t i = 0; i < self->set_count; i++) {
        if (fault_set_within(self->sets[i].faults, faults)) {
            return true;
        }
    }
    return false;
}

/* Takes the schedule over. */
static void learn(SetSearch *self, FaultSchedule witness) {
    Dcca *dcca = self->dcca;
    const FaultSet faults = schedule_faults(&witness);
    if (holds_critical(dcca, faults)) {
        free(witness.changes);
        return;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < dcca->set_count; i++) {
        if (fault_set_within(faults, dcca->sets[i].faults)) {
            free(dcca->sets[i].witness.changes);
        } else {
            dcca->sets[kept++] = dcca->sets[i];
        }
    }
    dcca->set_count = kept + 1;
    dcca->sets = memory_checked(reallocarray(dcca->sets, dcca->set_count, sizeof *dcca->sets));
    dcca->sets[kept] = (CriticalSet){.faults = faults, .witness = witness};
    if (!candidate_sets_exclude(&self->candidate_sets, faults) &&
        self->search_pool.stop == STOP_NONE) {
        self->search_pool.stop = STOP_MEMORY;
    }
}

/* Frees the answers. */
static void learn_all(SetSearch *self, SearchResult *answers, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (answers[i].critical) {
            learn(self, answers[i].schedule);
        } else {
            free(answers[i].schedule.changes);
        }
    }
    free(answers);
}

/* Lists the sets that have `more` faults from `from` on besides these, and hold no critical set.
 * It counts them all, but keeps no more than MAX_SMALL_SETS. */
static void list_sets(const Dcca *self, FaultSet faults, uint32_t from, uint32_t more,
                      SearchTask *tasks, uint32_t *count) {
    if (holds_critical(self, faults)) {
        return;
    }
    if (more == 0 && (*count)++ < MAX_SMALL_SETS) {
        tasks[*count - 1].faults = faults;
    }
    for (uint32_t i = from; more > 0 && i < self->problem->fault_count; i++) {
        list_sets(self, faults | fault_set_of(i), i + 1, more - 1, tasks, count);
    }
}

/* Gives the sets equal shares of the effort. Keeps those that are worth searching again, and
 * returns the fewest passes that they had; `settled` is lowered to that of the rest. */
static uint32_t share_effort(SetSearch *self, SearchTask *tasks, uint32_t *count, uint32_t size,
                             bool first_round, uint32_t *settled) {
    const uint32_t needed = size <= DCCA_PAIR_SIZE ? self->dcca->options.changes + 2 : 1;
    for (uint32_t i = 0; i < *count; i++) {
        tasks[i] = dcca_search_task(self->dcca, tasks[i].faults, needed, *count);
        tasks[i].window_runs = size == 1 && first_round ? DCCA_WINDOW_RUNS : 0;
    }
    char noun[32];
    snprintf(noun, sizeof noun, "sets of %u", size);
    SearchResult *answers = search_pool_run(&self->search_pool, tasks, *count, noun);
    uint32_t unexhausted = 0;
    for (uint32_t i = 0; i < *count; i++) {
        unexhausted += !answers[i].critical && answers[i].passes != PASSES_EXHAUSTIVE;
        if (answers[i].boundary_us > self->dcca->boundary_us) {
            self->dcca->boundary_us = answers[i].boundary_us;
        }
    }
    const uint64_t next_share = dcca_search_task(self->dcca, 0, needed, unexhausted).effort;
    uint32_t passes = PASSES_EXHAUSTIVE;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < *count; i++) {
        if (answers[i].critical || answers[i].passes == PASSES_EXHAUSTIVE) {
            continue;
        }
        if (WORTH_REPEATING * answers[i].states < next_share) {
            passes = fewer_of(passes, answers[i].passes);
            tasks[kept++] = tasks[i];
        } else {
            *settled = fewer_of(*settled, answers[i].passes);
        }
    }
    learn_all(self, answers, *count);
    *count = kept;
    return passes;
}

/* Most sets are soon exhausted; the others may then be searched again with larger shares. */
static void search_small_sets(SetSearch *self, uint32_t size) {
    SearchTask *tasks = memory_array(MAX_SMALL_SETS, sizeof *tasks);
    uint32_t count = 0;
    list_sets(self->dcca, 0, 0, size, tasks, &count);
    if (count <= MAX_SMALL_SETS) {
        uint32_t settled = PASSES_EXHAUSTIVE;
        uint32_t settled_again = PASSES_EXHAUSTIVE;
        const uint32_t first = share_effort(self, tasks, &count, size, true, &settled);
        uint32_t second = share_effort(self, tasks, &count, size, false, &settled_again);
        second = fewer_of(second, settled_again);
        self->small_passes[size] = fewer_of(settled, first > second ? first : second);
    }
    free(tasks);
}

/* Searches the candidates that lack that many passes; in the last round, also the large ones that
 * have not had their share of the effort. Returns whether there were any. */
static bool search_candidate_sets(SetSearch *self, uint32_t passes, bool last) {
    CandidateSets *candidate_sets = &self->candidate_sets;
    SearchTask *tasks = memory_array(candidate_sets->count, sizeof *tasks);
    uint32_t *places = memory_array(candidate_sets->count, sizeof *places);
    uint32_t count = 0;
    for (uint32_t i = 0; i < candidate_sets->count; i++) {
        CandidateSet *candidate = &candidate_sets->items[i];
        const uint32_t size = fault_set_size(candidate->faults);
        if (size <= DCCA_SMALL_SIZE && self->small_passes[size] > candidate->passes) {
            candidate->passes = self->small_passes[size];
        }
        const bool deepens = last && size > DCCA_SMALL_SIZE;
        if (candidate->round < passes &&
            candidate->passes < (deepens ? PASSES_EXHAUSTIVE : passes)) {
            candidate->round = passes;
            places[count] = i;
            tasks[count] =
                dcca_search_task(self->dcca, candidate->faults, passes, candidate_sets->count);
            tasks[count++].effort *= deepens;
        }
    }
    char noun[64];
    snprintf(noun, sizeof noun, "largest sets, round %u of %u", passes,
             self->dcca->options.changes + 1);
    SearchResult *answers = search_pool_run(&self->search_pool, tasks, count, noun);
    for (uint32_t i = 0; i < count; i++) {
        CandidateSet *candidate = &candidate_sets->items[places[i]];
        if (answers[i].passes > candidate->passes) {
            candidate->passes = answers[i].passes;
        }
    }
    learn_all(self, answers, count);
    free(places);
    free(tasks);
    return count > 0;
}

static void sum_up_passes(const SetSearch *self) {
    for (uint32_t size = 0; size < COUNT_OF(self->dcca->passes); size++) {
        uint32_t passes = PASSES_EXHAUSTIVE;
        for (uint32_t i = 0; i < self->candidate_sets.count; i++) {
            const CandidateSet *candidate = &self->candidate_sets.items[i];
            if (fault_set_size(candidate->faults) >= size) {
                passes = fewer_of(passes, candidate->passes);
                self->dcca->sizes = size + 1;
            }
        }
        const uint32_t own = size <= DCCA_SMALL_SIZE ? self->small_passes[size] : 0;
        self->dcca->passes[size] = own > passes ? own : passes;
    }
}

static int compare_sets(const void *left, const void *right) {
    const FaultSet a = ((const CriticalSet *)left)->faults;
    const FaultSet b = ((const CriticalSet *)right)->faults;
    if (fault_set_size(a) != fault_set_size(b)) {
        return fault_set_size(a) < fault_set_size(b) ? -1 : 1;
    }
    return a == b ? 0 : ((a & fault_set_of(fault_set_first(a ^ b))) != 0 ? -1 : 1);
}

Dcca dcca_run(const Problem *problem, const DccaOptions *options) {
    Dcca self = {.problem = problem, .options = *options};
    const uint32_t count = problem->fault_count;
    SetSearch work = {.dcca = &self,
                      .search_pool = search_pool_new(problem, options->budget),
                      .candidate_sets = candidate_sets_new(
                          count < PROBLEM_MAX_FAULTS ? fault_set_of(count) - 1 : UINT64_MAX)};
    for (uint32_t size = 0; size <= DCCA_SMALL_SIZE; size++) {
        search_small_sets(&work, size);
    }
    for (uint32_t changes = 0; changes <= options->changes; changes++) {
        while (work.search_pool.stop == STOP_NONE &&
               search_candidate_sets(&work, changes + 1, changes == options->changes)) {
        }
    }
    sum_up_passes(&work);
    if (self.set_count > 0) {
        qsort(self.sets, self.set_count, sizeof *self.sets, compare_sets);
    }
    dcca_study_sets(&self, &work.search_pool);
    self.states = work.search_pool.states;
    self.stop = work.search_pool.stop == STOP_NONE && work.search_pool.jammed
                    ? STOP_JAMMED
                    : work.search_pool.stop;
    self.jam = work.search_pool.jam;
    work.search_pool.jam = (FaultSchedule){0};
    candidate_sets_release(&work.candidate_sets);
    search_pool_release(&work.search_pool);
    return self;
}

void dcca_release(Dcca *self) {
    for (uint32_t i = 0; i < self->set_count; i++) {
        free(self->sets[i].witness.changes);
    }
    free(self->sets);
    free(self->jam.changes);
}

bool dcca_is_exhaustive(const Dcca *self) {
    bool exhaustive = dcca_is_complete(self);
    for (size_t size = 0; size < COUNT_OF(self->passes); size++) {
        exhaustive = exhaustive && self->passes[size] == PASSES_EXHAUSTIVE;
    }
    return exhaustive;
}

uint32_t dcca_sets_with(const Dcca *self, uint32_t member) {
    uint32_t count = 0;
    for (uint32_t i = 0; i < self->set_count; i++) {
        count += (self->sets[i].faults & fault_set_of(member)) != 0;
    }
    return count;
}
