/* The bridge's end of one Modbus endpoint. Each runs in a thread of its own, so a slow one delays
 * no other. It takes orders from one ZeroMQ socket and sends reports to another.
 *
 * This is what the two roles share; link_client.c and link_server.c are the roles. */
#pragma once

#include "bridge/bench/endpoint_group.h"
#include "bridge/link/tracker.h"

typedef struct {
    DeviceTracker tracker;
    bool inputs_changed; /* set here, and cleared by the role once it has acted on them */
    int64_t reported_us;
} LinkMember;

typedef struct {
    EndpointGroup group;
    void *orders;
    void *reports;
    uint32_t wire_count;
    uint16_t *ordered; /* by wire: the engine's newest inputs */
    uint16_t *values;  /* by wire: the inputs that devices should have now, and their outputs */
    LinkMember *members;
    bool stopping;
    Reason unsafe; /* why a device did not take its safe values, if one did not */
} Link;

/* What differs between the roles. `state` is the role's own. */
typedef struct {
    /* NULL with the reason. */
    void *(*open)(Link *link, Reason *why);
    /* Waits a little for orders or for the link, and does what is due. */
    void (*turn)(void *state);
    /* Gets zero to every input, or calls link_note_unsafe. */
    void (*make_safe)(void *state);
    /* Accepts NULL. */
    void (*close)(void *state);
} LinkRole;

extern const LinkRole LINK_CLIENT;
extern const LinkRole LINK_SERVER;

/* For the devices at that device's endpoint; the sockets stay the caller's. False if out of memory,
 * after which link_release is still due. */
bool link_init(Link *self, const Bench *bench, uint32_t device, uint32_t wire_count);
void link_release(Link *self);

/* Takes turns until told to stop, then makes the devices safe. */
void link_run(Link *self, const LinkRole *role, void *state);

/* Becomes readable when orders arrive during a turn. */
int link_descriptor(const Link *self);

/* Sends the member's report if it has something new, or is due to be repeated. */
void link_report(Link *self, uint32_t member, int64_t now_us);

void link_note_unsafe(Link *self, uint32_t member, const char *reason);
