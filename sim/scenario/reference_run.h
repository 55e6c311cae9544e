/* Runs a scenario once more with the reference controllers in place of those that were outside,
 * and with the operator's orders at the times at which they were given. */
#pragma once

#include "sim/engine/engine.h"

/* A link that makes some controllers' answers late. */
typedef struct {
    const void *context;
    bool (*is_behind)(const void *context, uint32_t controller);
    /* Whether a wire of a controller that is behind it reaches that controller. */
    bool (*is_wired)(const void *context, uint32_t wire);
    /* When an answer that was due at `at_us` takes effect. A later one never overtakes. */
    int64_t (*heard_us)(const void *context, int64_t at_us);
} SlowLink;

/* `run` is finished, and has a timeline; so is and has the result, which the caller destroys.
 * `link` may be NULL. */
Engine *reference_run(const Engine *run, const SlowLink *link);

/* The same with no link, and without the faults that made no difference in `run`: what they would
 * have brought about cannot be the cause of anything there. */
Engine *reference_run_with_effective_faults(const Engine *run);
