/* Searches the runs in which only the faults of one set occur, for one that reaches the hazard.
 *
 * At each moment of a walk it tries the changes that the charts allow, alone and together, and
 * follows those that make a difference. A change is "on demand" if by itself it alters nothing at
 * once, and "spontaneous" if it does. Spontaneous changes shift trains and timers, so that runs
 * seldom meet again; the search therefore goes in passes that allow a run 0, 1, 2... of them after
 * the start, until a pass finds no new state. Changes on demand are never limited. */
#pragma once

#include <stdatomic.h>

#include "sim/analysis/dcca/problem.h"
#include "sim/base/work_host.h"

/* As a count of passes: the last one found no new state, so no further one can. */
#define PASSES_EXHAUSTIVE UINT32_MAX

#define SEARCH_PULSE_STATES 4096

typedef struct {
    FaultSet faults;
    FaultSet lasting; /* those that the search may not end */
    FaultSet leader;  /* one fault or none, which must have occurred before... */
    FaultSet led;     /* ...any of these does */
    uint32_t passes;  /* that are needed */
    uint64_t effort;  /* it makes further ones while it has seen fewer states than this */
    uint32_t
        window_runs; /* for a search pool to spend on a single fault, if the passes find nothing */
} SearchTask;

/* Shared by the searches that run at one time. */
typedef struct {
    uint64_t states;      /* for each */
    size_t bytes;         /* for all together */
    int64_t deadline_us;  /* on the monotonic clock, or NEVER */
    const WorkHost *host; /* which may interrupt them; or NULL */
    atomic_size_t bytes_held;
    atomic_bool called_off;
    void *context;
    void (*pulse)(void *context); /* called after every SEARCH_PULSE_STATES states */
} SearchLimits;

typedef enum {
    STOP_NONE,
    STOP_STATES,
    STOP_MEMORY,
    STOP_TIME,
    STOP_INTERRUPTED,
    STOP_JAMMED, /* the model could not go on in some run, which is the `schedule` */
} SearchStop;

typedef struct {
    bool critical;
    FaultSchedule schedule; /* to be freed */
    uint32_t passes;        /* that were finished */
    SearchStop stop;        /* why a needed one was not */
    uint64_t states;
    int64_t boundary_us; /* as in WindowCoverage, for a task with `window_runs` */
} SearchResult;

typedef struct StateSearch StateSearch;

/* The problem must outlive it. */
StateSearch *search_new(const Problem *problem);
void search_destroy(StateSearch *self);

/* But for the limits of time and memory, the answer depends on nothing but the task. */
SearchResult search_run(StateSearch *self, const SearchTask *task, SearchLimits *limits);
