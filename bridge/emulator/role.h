/* The parts that the emulator can play at the far end of an endpoint: one for each way of being
 * connected, in the as_*.c files. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "plant/track/layout.h"
#include "sim/base/reason.h"

typedef struct {
    EndpointGroup group;
    const Layout *layout;
    double speed;
    int stop; /* a descriptor that becomes readable when it is time to end */

    uint16_t port; /* the TCP port that it listens on, if it does; set by `open` */
} EmulatedEndpoint;

typedef struct {
    /* Returns the role's own state, or NULL with the reason. */
    void *(*open)(EmulatedEndpoint *endpoint, Reason *why);
    /* Returns when told to stop. */
    void (*play)(void *state);
    /* Accepts NULL. */
    void (*close)(void *state);
} EmulatorRole;

extern const EmulatorRole EMULATOR_AS_SERVER;   /* of Modbus */
extern const EmulatorRole EMULATOR_AS_CLIENT;   /* of Modbus */
extern const EmulatorRole EMULATOR_IN_LOCKSTEP; /* over ZeroMQ */
