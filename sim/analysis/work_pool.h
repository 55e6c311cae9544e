/* Does numbered items of work on several threads, and hands their results over in the order of
 * their numbers, so that what comes of them does not depend on how many threads there are. */
#pragma once

#include "sim/base/work_host.h"

enum { POOL_MAX_THREADS = 1024 };

typedef struct {
    void *context;
    uint64_t count;
    uint32_t threads; /* at least 1; the caller's is one of them */
    size_t result_size;
    /* Fills a zeroed result. `worker` is below `threads`, and no two calls share it at a time. */
    void (*work)(void *context, uint32_t worker, uint64_t item, void *result);
    /* Called once for every item that was worked on, in order and one at a time, on any of the
     * threads. After it has returned false no further item is begun. May be NULL. */
    bool (*take)(void *context, uint64_t item, void *result);
    const WorkHost *host;
    const char *noun; /* under which the items taken are counted to the host; or NULL */
} WorkPoolJob;

/* Returns how many items were taken, which are the first ones: fewer than `count` if `take` said
 * so or the host interrupted. */
uint64_t work_pool_run(const WorkPoolJob *job);

/* The cores that this process may use, which under a batch system are those it was given. */
uint32_t work_pool_cores(void);
