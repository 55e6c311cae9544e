#include "sim/analysis/dcca/search_pool.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "sim/analysis/dcca/schedule.h"
#include "sim/analysis/dcca/windows.h"
#include "sim/analysis/work_pool.h"
#include "sim/base/memory.h"
#include "sim/base/monotonic.h"

typedef struct {
    SearchPool *search_pool;
    const SearchTask *tasks;
    SearchResult *results;
    SearchLimits limits;
    pthread_mutex_t lock; /* for what follows */
    WorkCount by_tasks;
    WorkCount by_states; /* until a task is done, and there is something to estimate from */
    uint32_t done;
    uint64_t states;
} TaskBatch;

SearchPool search_pool_new(const Problem *problem, SearchBudget budget) {
    SearchPool self = {.searches = memory_array(budget.threads, sizeof(StateSearch *)),
                       .walks = memory_array(budget.threads, sizeof(MomentWalk)),
                       .budget = budget,
                       .deadline_us = later_by(monotonic_us(), budget.max_us)};
    for (uint32_t i = 0; i < budget.threads; i++) {
        self.searches[i] = search_new(problem);
        self.walks[i] = moment_walk_new(problem);
    }
    return self;
}

void search_pool_release(SearchPool *self) {
    for (uint32_t i = 0; i < self->budget.threads; i++) {
        search_destroy(self->searches[i]);
        moment_walk_release(&self->walks[i]);
    }
    free(self->searches);
    free(self->walks);
    free(self->jam.changes);
}

static void show_progress(TaskBatch *self, uint32_t tasks, uint64_t states) {
    pthread_mutex_lock(&self->lock);
    self->done += tasks;
    self->states += states;
    if (self->done == 0) {
        work_host_count(self->limits.host, self->by_states, self->states);
    } else {
        work_host_count(self->limits.host, self->by_tasks, self->done);
    }
    pthread_mutex_unlock(&self->lock);
}

static void pulse(void *context) {
    show_progress(context, 0, SEARCH_PULSE_STATES);
}

typedef struct {
    SearchResult *answer;
    MomentWalk *walk;
    uint32_t member;
} WindowFinder;

static bool take_occurrence(void *context, Occurrence occurrence) {
    const WindowFinder *self = context;
    FaultChange changes[] = {{occurrence.onset_us, self->member, true},
                             {occurrence.end_us, self->member, false}};
    const FaultSchedule found = {changes, occurrence.end_us != NEVER ? 2 : 1};
    if (!schedule_reaches(&found, self->walk)) {
        return true;
    }
    self->answer->critical = true;
    self->answer->schedule = (FaultSchedule){
        memcpy(memory_array(1, sizeof changes), changes, sizeof changes), found.count};
    return false;
}

/* For a window that lies between the moments of the passes. */
static void search_windows(const SearchTask *task, MomentWalk *walk, const SearchLimits *limits,
                           SearchResult *answer) {
    WindowFinder finder = {answer, walk, fault_set_first(task->faults)};
    const int64_t longest_us = problem_may_end(walk->problem, finder.member) ? NEVER : 0;
    const WindowCoverage coverage = windows_search(
        walk->problem, &(WindowTask){finder.member, NEVER, longest_us, task->window_runs,
                                     limits->deadline_us, &finder, take_occurrence, limits->host});
    answer->boundary_us = answer->critical ? 0 : coverage.boundary_us;
    const bool interrupted = work_host_interrupted(limits->host);
    if (!answer->critical && (interrupted || monotonic_us() > limits->deadline_us)) {
        answer->stop = interrupted ? STOP_INTERRUPTED : STOP_TIME;
    }
}

static void work(void *context, uint32_t worker, uint64_t item, void *result) {
    TaskBatch *self = context;
    SearchResult *answer = result;
    *answer = search_run(self->search_pool->searches[worker], &self->tasks[item], &self->limits);
    if (self->tasks[item].window_runs > 0 && !answer->critical && answer->stop == STOP_NONE) {
        search_windows(&self->tasks[item], &self->search_pool->walks[worker], &self->limits,
                       answer);
    }
    if (answer->critical) {
        schedule_trim(&answer->schedule, &self->search_pool->walks[worker]);
    }
    show_progress(self, 1, 0);
}

/* States are counted in the order of the tasks, so the same results are kept by any number of
 * threads. */
static bool take(void *context, uint64_t item, void *result) {
    TaskBatch *self = context;
    SearchPool *search_pool = self->search_pool;
    SearchResult *answer = result;
    const uint64_t room = search_pool->budget.max_states - search_pool->states;
    const bool counts = search_pool->stop == STOP_NONE && answer->states <= room;
    if (search_pool->stop == STOP_NONE) {
        search_pool->states += counts ? answer->states : room;
        search_pool->stop =
            !counts ? STOP_STATES : (answer->stop == STOP_JAMMED ? STOP_NONE : answer->stop);
    }
    if (counts && answer->stop == STOP_JAMMED && !search_pool->jammed) {
        search_pool->jammed = true;
        search_pool->jam = answer->schedule;
        answer->schedule = (FaultSchedule){0};
    }
    if (counts) {
        self->results[item] = *answer;
    } else {
        free(answer->schedule.changes);
    }
    self->limits.called_off = search_pool->stop != STOP_NONE;
    return search_pool->stop == STOP_NONE;
}

SearchResult *search_pool_run(SearchPool *self, const SearchTask *tasks, uint32_t count,
                              const char *noun) {
    const SearchBudget *budget = &self->budget;
    TaskBatch batch = {.search_pool = self,
                       .tasks = tasks,
                       .results = memory_array(count, sizeof(SearchResult)),
                       .limits = {.states = budget->max_states - self->states,
                                  .bytes = budget->max_bytes,
                                  .deadline_us = self->deadline_us,
                                  .host = budget->host,
                                  .context = &batch,
                                  .pulse = pulse},
                       .lock = PTHREAD_MUTEX_INITIALIZER,
                       .by_tasks = work_count_start(noun, count),
                       .by_states = work_count_start("states", 0)};
    const WorkPoolJob job = {&batch, count, budget->threads, sizeof(SearchResult),
                             work,   take,  budget->host,    NULL};
    const uint64_t taken = self->stop == STOP_NONE ? work_pool_run(&job) : 0;
    if (taken < count && self->stop == STOP_NONE) {
        self->stop = STOP_INTERRUPTED;
    }
    work_host_end_count(budget->host);
    return batch.results;
}
