/* Makes a script that breaks a requirement as short and plain as it can, by trial. It knows nothing
 * of how a trial is run. */
#pragma once

#include "plant/controllers/controller.h"
#include "sim/analysis/conform/test_script.h"

typedef struct {
    void *context;
    /* Returns the line during which the script broke the requirement, or NO_INDEX if it did not. */
    uint32_t (*trial)(void *context, const TestScript *script);
    bool (*is_spent)(void *context); /* there may be no more trials */
    const Controller *controller;
    int64_t hold_us;      /* no wait is made shorter than this */
    uint32_t cold_starts; /* the fewest that must stay */
} ShrinkPlan;

/* The script must be known to fail, and ends as the last that did. False if the trials ran out. */
bool shrink_script(TestScript *script, const ShrinkPlan *plan);
