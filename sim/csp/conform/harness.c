#include "sim/csp/conform/harness.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/bench/transport.h"
#include "bridge/port/placement.h"
#include "bridge/port/startup.h"
#include "plant/equipment/lamp.h"
#include "sim/base/memory.h"
#include "sim/benchfile/unwired.h"

#define POLL_US (100 * MILLISECOND_US)

/* A controller that answers its own read-back more often than this in one go is left to it. */
enum { MAX_ECHOES = 8 };

static void lose(Harness *self, uint32_t device, const char *reason) {
    reason_set(&self->trouble, "device %s was lost: %s", self->bench->devices[device].name, reason);
}

/* Waits until the port has events, or for a while, and takes them in. */
static void listen_to_port(void *owner, int64_t until_us) {
    Harness *self = owner;
    const int64_t deadline_us = earlier_of(until_us, monotonic_us() + POLL_US);
    if (port_wait(self->port, deadline_us, self->stop_descriptor) == WOKE_DESCRIPTOR) {
        reason_set(&self->trouble, "interrupted");
    }
    DeviceEvent event;
    while (port_next(self->port, &event)) {
        if (event.kind == DEVICE_EVENT_OUTPUTS && layout_is_block(self->layout, event.controller)) {
            memcpy(self->outputs[event.controller], event.values,
                   BLOCK_FIRST_FIELD * sizeof *event.values);
        } else if (event.kind == DEVICE_EVENT_STATE && event.state == DEVICE_LOST) {
            lose(self, event.device, event.reason.text);
        }
    }
}

static bool gives_up(void *owner) {
    return harness_troubled(owner);
}

static void start_devices(Harness *self) {
    for (uint32_t wire = 0; wire < self->layout->wire_count; wire++) {
        port_set(self->port, wire, layout_point(self->layout, wire)->idle);
    }
    port_flush(self->port);
    const StartupPlan plan = {.owner = self,
                              .gives_up = gives_up,
                              .wait = listen_to_port,
                              .names_last_silent = true,
                              .consequence = ""};
    char failure[STARTUP_FAILURE_SIZE];
    if (!startup_await_devices(self->port, self->bench, &plan, failure)) {
        reason_set(&self->trouble, "%s", failure);
    }
}

void harness_open(Harness *self, const Layout *layout, const Bench *bench, int stop_descriptor) {
    *self = (Harness){.layout = layout,
                      .bench = bench,
                      .stop_descriptor = stop_descriptor,
                      .outputs = memory_array(layout->block_count, sizeof *self->outputs)};
    Reason why;
    self->port = port_open(bench, layout, &why);
    if (self->port == NULL) {
        reason_set(&self->trouble, "the bench cannot be opened: %s", why.text);
        return;
    }
    start_devices(self);
}

void harness_take_in_hand(Harness *self, uint32_t block) {
    self->block = block;
    self->device = bench_device_of(self->bench, block);
    self->real_time = bench_device_is_real_time(self->bench, self->device);
    self->lamps = LAMPS_SOUND;
    self->wake_us = NEVER;
    for (uint32_t slot = 0; slot < BLOCK_FIRST_OUTPUT; slot++) {
        self->in[slot] = BLOCK_CONTROLLER.points[slot].idle;
    }
}

bool harness_is_wired(const Bench *bench, uint32_t block, uint32_t slot) {
    const uint32_t device = bench_device_of(bench, block);
    const Controller *played =
        device != NO_INDEX ? bench_controller(&bench->devices[device], block) : NULL;
    return played == NULL || !bench_leaves_unwired(bench, controller_wire(played, slot));
}

int64_t harness_now_us(const Harness *self) {
    return self->real_time ? monotonic_us() : self->simulated_us;
}

uint16_t harness_shown(const Harness *self, Side side) {
    const Aspect lit = lamp_lit_by(self->outputs[self->block][BLOCK_ASPECT_FORWARD + side]);
    return (uint16_t)(self->lamps == LAMPS_RED_OUT && lit == ASPECT_S1 ? ASPECT_S0 : lit);
}

static uint16_t read_back(const Harness *self) {
    const uint16_t shown = harness_shown(self, direction_sender(self->in[BLOCK_DIRECTION]));
    return self->lamps == LAMPS_MISREAD && shown == ASPECT_S2 ? ASPECT_S5 : shown;
}

/* A device that stops answering, or whose heartbeat stands still, is reported lost in time. */
static void await_step(Harness *self, uint64_t step, bool alive) {
    while (!harness_troubled(self)) {
        const DeviceStatus *status = port_device(self->port, self->device);
        if ((alive ? status->alive_step : status->confirmed_step) >= step) {
            return;
        }
        listen_to_port(self, NEVER);
    }
}

/* Gives the controller `in`, and returns once it has it. */
static void scan(Harness *self) {
    if (!port_scan(self->port, self->block, self->in, self->outputs[self->block],
                   self->simulated_us, &self->wake_us)) {
        lose(self, self->device, port_device(self->port, self->device)->reason.text);
    } else if (self->real_time) {
        await_step(self, port_flush(self->port), false);
    } else if (!placement_of(self->bench, self->device)->in_process) {
        listen_to_port(self, 0);
    }
}

void harness_deliver(Harness *self) {
    for (uint32_t echo = 0; echo < MAX_ECHOES && !harness_troubled(self); echo++) {
        self->in[BLOCK_SHOWN_ASPECT] = read_back(self);
        scan(self);
        if (self->in[BLOCK_SHOWN_ASPECT] == read_back(self)) {
            break;
        }
    }
    self->delivered_us = harness_now_us(self);
}

static uint64_t outputs_of(const Harness *self) {
    const uint16_t *out = self->outputs[self->block];
    return (uint64_t)out[BLOCK_ASPECT_FORWARD] << 32 | (uint64_t)out[BLOCK_ASPECT_REVERSE] << 16 |
           out[BLOCK_REPORT];
}

/* Whether the outputs differ from `before`; if so the lamps follow them. */
static bool follow_change(Harness *self, uint64_t before) {
    const bool changed = outputs_of(self) != before;
    if (self->in[BLOCK_SHOWN_ASPECT] != read_back(self)) {
        harness_deliver(self);
    }
    return changed;
}

bool harness_await_change(Harness *self, int64_t until_us) {
    const uint64_t before = outputs_of(self);
    while (!harness_troubled(self) && outputs_of(self) == before &&
           harness_now_us(self) < until_us) {
        if (self->real_time) {
            listen_to_port(self, until_us);
        } else if (self->wake_us > until_us) {
            self->simulated_us = until_us;
        } else {
            self->simulated_us = later_of(self->wake_us, self->simulated_us + 1);
            scan(self);
        }
    }
    if (self->real_time && !harness_troubled(self) && outputs_of(self) == before) {
        await_step(self, port_mark(self->port), false); /* a stalled link is quiet too */
    }
    return follow_change(self, before);
}

bool harness_prove_life(Harness *self) {
    const uint64_t before = outputs_of(self);
    /* The scan that first moves the heartbeat may have begun before the inputs came. */
    for (uint32_t round = 0; round < 2 && self->real_time && !harness_troubled(self); round++) {
        await_step(self, port_mark(self->port), true);
    }
    return follow_change(self, before);
}

bool harness_close(Harness *self, Reason *why) {
    free(self->outputs);
    return port_close(self->port, why);
}
