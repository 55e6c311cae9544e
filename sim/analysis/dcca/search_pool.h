/* Runs batches of searches on several threads, within limits that hold for all of them together. */
#pragma once

#include "sim/analysis/dcca/search.h"
#include "sim/analysis/dcca/walk.h"

typedef struct {
    uint32_t threads;
    uint64_t max_states;
    size_t max_bytes;
    int64_t max_us; /* or NEVER */
} Allowances;

typedef struct {
    Search **searches; /* by thread, as are `walks` */
    Walk *walks;
    Allowances allowances;
    int64_t deadline_us;
    uint64_t states;
    SearchStop stop; /* the limit that ended the work; a jam ends none */
    bool jammed;
    Schedule jam; /* the first run that did */
} SearchPool;

SearchPool search_pool_new(const Problem *problem, Allowances allowances);
void search_pool_release(SearchPool *self);

/* One answer for each quest, to be freed, as are their schedules, which are trimmed. Once a limit
 * is reached the answers are empty: not critical, after no pass. `noun` is for the progress. */
SearchResult *search_pool_answer(SearchPool *self, const SearchTask *tasks, uint32_t count,
                                 const char *noun);
