/* A process of a model, explored on its own, so that faults can be put into its behaviour. */
#pragma once

#include "sim/csp/check/machine.h"

typedef struct {
    char *name; /* as the user wrote it: DETECTOR, FORK(2) */
    CspValue process;
    CspGraph graph;
    uint32_t node_count;
    U32Vector events; /* its visible ones, by channel and value */
    bool *is_input;   /* by channel */
    bool *on_left;    /* by assertion: whether it is on the left side alone */
} CspComponent;

/* A channel is an input if the component uses it with '?', or else if it never uses it with '!'
 * and somewhere offers it in a choice. `on_left` is left false. Release it after a failure too. */
CspStatus csp_component_explore(CspComponent *self, CspModel *model, const char *name, Place place,
                                uint32_t max_states, Diagnostic *diagnostic);

bool csp_component_does(const CspComponent *self, CspEvent event);

void csp_component_release(CspComponent *self);
