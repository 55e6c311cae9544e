/* A link on which railhil polls: each device at its own period, and at once when inputs change. */
#include <stdlib.h>

#include "bridge/link/link.h"
#include "bridge/modbus/poller.h"
#include "sim/base/monotonic.h"

typedef struct {
    int64_t tick_us;      /* the next periodic exchange, on a fixed grid */
    int64_t changed_us;   /* when inputs changed that have not gone out; or NEVER */
    int64_t retry_us;     /* after a failure, no exchange before this */
    int64_t exchanged_us; /* the end of the last good exchange */
} PollSchedule;

typedef struct {
    Link *link;
    Poller *poller;
    PollSchedule members[];
} ClientLink;

static void close_link(void *state) {
    ClientLink *self = state;
    if (self != NULL) {
        poller_destroy(self->poller);
        free(self);
    }
}

static void *open_link(Link *link, Reason *why) {
    ClientLink *self = calloc(1, sizeof *self + link->group.count * sizeof(PollSchedule));
    if (self == NULL || (self->poller = poller_new(&link->group, FLOW_INPUTS)) == NULL) {
        close_link(self);
        reason_set(why, "out of memory");
        return NULL;
    }
    self->link = link;
    for (uint32_t member = 0; member < link->group.count; member++) {
        self->members[member] = (PollSchedule){.tick_us = monotonic_us(), .changed_us = NEVER};
    }
    return self;
}

static int64_t due_us(ClientLink *self, uint32_t member, int64_t now_us) {
    LinkMember *shared = &self->link->members[member];
    PollSchedule *schedule = &self->members[member];
    if (shared->inputs_changed) {
        shared->inputs_changed = false;
        schedule->changed_us = earlier_of(schedule->changed_us, now_us);
    }
    if (shared->tracker.order.cut) {
        schedule->tick_us = now_us;
        schedule->changed_us = now_us;
        return NEVER;
    }
    const int64_t wanted_us = earlier_of(schedule->tick_us, schedule->changed_us);
    return later_of(wanted_us, schedule->retry_us);
}

/* Moves the tick past now, and returns how many went by unused. */
static int64_t take_tick(PollSchedule *schedule, int64_t period_us, int64_t now_us) {
    if (now_us < schedule->tick_us) {
        return 0;
    }
    const int64_t missed = (now_us - schedule->tick_us) / period_us;
    schedule->tick_us += (missed + 1) * period_us;
    return missed;
}

static void note_failure(ClientLink *self, uint32_t member, const RequestError *error) {
    DeviceTracker *tracker = &self->link->members[member].tracker;
    const int64_t now_us = monotonic_us();
    const bool silent = error->kind == REQUEST_ERROR_TIMEOUT;
    /* Waiting for a dead device holds up a shared line, so leave the others time between tries. */
    const bool hogs = silent && self->link->group.count > 1;
    self->members[member].retry_us =
        now_us + (hogs ? 3 * tracker->device->timeout_us : tracker->device->period_us);
    tracker_failed(tracker, error->reason.text, silent, now_us);
}

static void exchange(ClientLink *self, uint32_t member, int64_t start_us) {
    DeviceTracker *tracker = &self->link->members[member].tracker;
    PollSchedule *schedule = &self->members[member];
    RequestError error;
    schedule->changed_us = NEVER;
    if (!poller_exchange(self->poller, member, self->link->values, &error)) {
        note_failure(self, member, &error);
        return;
    }
    const int64_t now_us = monotonic_us();
    tracker_sample(tracker, now_us - start_us,
                   take_tick(schedule, tracker->device->period_us, start_us));
    tracker_delivered(tracker, tracker_step(tracker), now_us);
    /* What the previous exchange delivered has now been read back twice. */
    tracker_heard(tracker, self->link->values, schedule->exchanged_us, now_us);
    schedule->exchanged_us = now_us;
    link_report(self->link, member, now_us);
}

static void turn(void *state) {
    ClientLink *self = state;
    const int64_t now_us = monotonic_us();
    uint32_t next = 0;
    int64_t next_us = now_us + KEEP_ALIVE_US;
    for (uint32_t member = 0; member < self->link->group.count; member++) {
        const int64_t member_us = due_us(self, member, now_us);
        if (member_us < next_us) {
            next = member;
            next_us = member_us;
        }
    }
    if (next_us <= now_us) {
        exchange(self, next, now_us);
    } else {
        monotonic_await(link_descriptor(self->link), POLLIN, next_us);
    }
}

/* A device that never left reset has its safe values already. */
static void make_safe(void *state) {
    ClientLink *self = state;
    for (uint32_t member = 0; member < self->link->group.count; member++) {
        RequestError error;
        if (!self->link->members[member].tracker.was_driven ||
            poller_write_safe(self->poller, member, &error)) {
            continue;
        }
        /* The connection may have gone stale during a cut, or noise may have hit the frame. */
        if (error.kind == REQUEST_ERROR_TIMEOUT ||
            !poller_write_safe(self->poller, member, &error)) {
            link_note_unsafe(self->link, member, error.reason.text);
        }
    }
}

const LinkRole LINK_CLIENT = {open_link, turn, make_safe, close_link};
