/* Which controllers a conformance test takes. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/input/diagnostic.h"

/* The lists end in NULL, and may be empty. With no name at all, every controller on the bench is
 * chosen; or without a bench, every one of the line. */
typedef struct {
    const char *const *controllers;
    const char *const *blocks;
    Place place;            /* for a message about those */
    const char *bench_path; /* NULL if there is no bench */
} ChoiceRequest;

/* The arrays are by controller. */
typedef struct {
    /* NO_INDEX if it is not chosen, or else the one that is tested for it: itself, or the first
     * reference controller of its kind and settings. */
    uint32_t *tested_as;
    bool *tested;
    bool by_name;
} ControllerChoice;

/* Release it in any case. */
bool controller_choice_make(ControllerChoice *self, const Layout *layout, const Bench *bench,
                            const ChoiceRequest *request, Diagnostic *diagnostic);

void controller_choice_release(ControllerChoice *self);

/* The number of the controller with that id. Fails with a suggestion. */
bool controller_choice_find(const Layout *layout, const char *id, bool block_only, Place place,
                            Diagnostic *diagnostic, uint32_t *controller);
