#include "bridge/link/link.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"

bool link_init(Link *self, const Bench *bench, uint32_t device, uint32_t wire_count) {
    *self = (Link){.wire_count = wire_count,
                   .ordered = calloc(wire_count, sizeof(uint16_t)),
                   .values = calloc(wire_count, sizeof(uint16_t))};
    if (!endpoint_group_gather(&self->group, bench, device)) {
        return false;
    }
    self->members = calloc(self->group.count, sizeof(LinkMember));
    bool made = self->ordered != NULL && self->values != NULL && self->members != NULL;
    for (uint32_t member = 0; made && member < self->group.count; member++) {
        made = tracker_init(&self->members[member].tracker,
                            endpoint_group_device(&self->group, member));
    }
    return made;
}

void link_release(Link *self) {
    for (uint32_t member = 0; self->members != NULL && member < self->group.count; member++) {
        tracker_release(&self->members[member].tracker);
    }
    free(self->members);
    free(self->values);
    free(self->ordered);
    endpoint_group_release(&self->group);
}

static void take_orders(Link *self) {
    BridgeMessage message;
    while (message_receive(&message, self->group.bench, self->ordered, self->orders)) {
        const uint32_t member = endpoint_group_find(&self->group, message.device);
        if (message.kind == MESSAGE_ORDER && member != NO_INDEX) {
            tracker_order(&self->members[member].tracker, message.order, monotonic_us());
        }
        self->stopping = self->stopping || message.kind == MESSAGE_BYE;
    }
}

/* Once a device is out of reset, its inputs follow the engine's. */
static void update_inputs(Link *self, uint32_t member) {
    const BenchDevice *device = endpoint_group_device(&self->group, member);

    if (tracker_step(&self->members[member].tracker) == 0) {
        return;
    }
    for (uint32_t i = 0; i < device->controller_count; i++) {
        const uint32_t first = device->controllers[i].first_wire;
        const size_t size = device->controllers[i].first_output * sizeof(uint16_t);
        if (memcmp(self->values + first, self->ordered + first, size) != 0) {
            memcpy(self->values + first, self->ordered + first, size);
            self->members[member].inputs_changed = true;
        }
    }
}

void link_run(Link *self, const LinkRole *role, void *state) {
    for (take_orders(self); !self->stopping; take_orders(self)) {
        const int64_t now_us = monotonic_us();
        for (uint32_t member = 0; member < self->group.count; member++) {
            update_inputs(self, member);
            link_report(self, member, now_us);
        }
        role->turn(state);
    }
    role->make_safe(state);
}

int link_descriptor(const Link *self) {
    return zsocket_descriptor(self->orders);
}

void link_report(Link *self, uint32_t member, int64_t now_us) {
    LinkMember *reporter = &self->members[member];
    DeviceTracker *tracker = &reporter->tracker;
    if (!tracker->report_due && now_us - reporter->reported_us < KEEP_ALIVE_US) {
        return;
    }
    /* If the queue is full this report is dropped, and the port sees the gap in the sequence. */
    tracker->report.sequence++;
    const BridgeMessage message = {.kind = MESSAGE_REPORT,
                                   .device = self->group.devices[member],
                                   .reason = tracker->reason,
                                   .report = tracker->report};
    message_send(&message, self->group.bench, self->values, self->reports);
    tracker->report.sample_count = 0;
    tracker->report_due = false;
    reporter->reported_us = now_us;
}

void link_note_unsafe(Link *self, uint32_t member, const char *reason) {
    if (self->members[member].tracker.was_driven) {
        reason_set(&self->unsafe, "%s did not take its safe values: %s",
                   endpoint_group_device(&self->group, member)->name, reason);
    }
}
