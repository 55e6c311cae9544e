/* Runs batches of searches on several threads, within limits that hold for all of them together. */
#pragma once

#include "sim/analysis/dcca/moment_walk.h"
#include "sim/analysis/dcca/search.h"

typedef struct {
    uint32_t threads;
    uint64_t max_states;
    size_t max_bytes;
    int64_t max_us;       /* or NEVER */
    const WorkHost *host; /* or NULL */
} SearchBudget;

typedef struct {
    StateSearch **searches; /* by thread, as are `walks` */
    MomentWalk *walks;
    SearchBudget budget;
    int64_t deadline_us;
    uint64_t states;
    SearchStop stop; /* the limit that ended the work; a jam ends none */
    bool jammed;
    FaultSchedule jam; /* the first run that did */
} SearchPool;

SearchPool search_pool_new(const Problem *problem, SearchBudget budget);
void search_pool_release(SearchPool *self);

/* One result for each task, to be freed, as are their schedules, which are trimmed. Once a limit
 * is reached the results are empty: not critical, after no pass. `noun` is for the progress. */
SearchResult *search_pool_run(SearchPool *self, const SearchTask *tasks, uint32_t count,
                              const char *noun);
