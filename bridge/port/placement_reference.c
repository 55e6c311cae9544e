/* Controllers that are on no device: the reference code, scanned in this process. */
#include <stdlib.h>
#include <string.h>

#include "bridge/port/placement.h"

typedef struct {
    const Layout *layout;
    int64_t memories[]; /* the ControllerMemories, aligned for their times */
} ReferenceControllers;

static void *open_controllers(PortState *port, Reason *why) {
    ReferenceControllers *self = calloc(1, sizeof *self + port->layout->memories_size);
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->layout = port->layout;
    return self;
}

static bool close_controllers(void *state, Reason *why) {
    (void)why;
    free(state);
    return true;
}

static bool scan(void *state, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t now_us, int64_t *wake_us) {
    ReferenceControllers *self = state;
    void *memories = self->memories;
    *wake_us = controller_scan(self->layout, controller, memories, in, out, now_us);
    return true;
}

static bool forget(void *state, uint32_t controller) {
    (void)controller;
    ReferenceControllers *self = state;
    memset(self->memories, 0, self->layout->memories_size);
    return true;
}

const Placement REFERENCE_PLACEMENT = {
    .in_process = true,
    .open = open_controllers,
    .close = close_controllers,
    .scan = scan,
    .forget = forget,
};
