/* Where a controller runs: one row of functions for each place, by which the port reaches it.
 *
 * A place is a file that defines its row, and a line in placement.c. A transport names the place of
 * its devices' controllers; a controller on no device is reference code. */
#pragma once

#include "bridge/bench/transport.h"
#include "bridge/port/device_events.h"
#include "bridge/port/staged_inputs.h"

/* What the port shares with its placements. */
typedef struct {
    const Bench *bench;
    const Layout *layout;
    uint32_t *device_of; /* by controller, or NO_INDEX */
    StagedInputs inputs;
    DeviceEvents *events;
    uint64_t step;
    bool *ready;     /* by device: for real inputs. Its placement sets this */
    bool released;   /* every device has been ready, so steps go out */
    int64_t tend_us; /* when `tend` is next called. A placement may bring this forward */
} PortState;

/* `state` is the placement's own, and serves all of a bench's controllers in that place. */
typedef struct {
    /* The controller is code in this process, and its memory is flat data. A run's engine keeps
     * that in its snapshot, and scans the controller without the port. */
    bool in_process;

    /* Returns the state, or NULL with the reason. `port` outlives it. */
    void *(*open)(PortState *port, Reason *why);
    /* As port_close. */
    bool (*close)(void *state, Reason *why);
    /* As port_scan. `*wake_us` is NEVER to begin with. */
    bool (*scan)(void *state, uint32_t controller, const uint16_t *in, uint16_t *out,
                 int64_t now_us, int64_t *wake_us);
    /* As port_forget. NULL only for a place that keeps its own time. */
    bool (*forget)(void *state, uint32_t controller);

    /* Tells one of its devices of the port's step, and of whether it is cut. Unless that is
     * `urgent`, its inputs are as they were. NULL only for a place that has no devices. */
    void (*send_step)(void *state, uint32_t device, bool urgent);

    /* The rest may be NULL. */

    /* Looks for devices that are not there yet, and repeats what may have been lost. */
    void (*tend)(void *state, int64_t wall_us);
    /* Takes one message from its devices into the events. Never blocks: false if there is none. */
    bool (*receive)(void *state);
    /* Becomes readable when something comes after `receive` has found nothing. */
    int (*descriptor)(const void *state);
} Placement;

extern const Placement REFERENCE_PLACEMENT, LOCKSTEP_PLACEMENT, MODBUS_PLACEMENT;

/* Indexed by PlacementKind. */
extern const Placement *const PLACEMENTS[];

/* The place of a device's controllers; with NO_INDEX, of those that are on no device. */
static inline PlacementKind placement_kind(const Bench *bench, uint32_t device) {
    return device != NO_INDEX ? transport_of(&bench->devices[device])->placement
                              : PLACEMENT_REFERENCE;
}

static inline const Placement *placement_of(const Bench *bench, uint32_t device) {
    return PLACEMENTS[placement_kind(bench, device)];
}
