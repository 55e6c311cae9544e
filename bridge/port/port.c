#include "bridge/port/port.h"

#include <stdlib.h>

#include "bridge/os/wake_timer.h"
#include "bridge/port/placement.h"

/* How often devices are looked for while the run is starting. */
#define CALLING_US (10 * MILLISECOND_US)

struct Port {
    PortState shared;
    void *states[PLACEMENT_COUNT]; /* NULL for a place that the bench does not use */
    WakeTimer timer;
    bool ready[]; /* PortState's */
};

static bool allocate(PortState *shared) {
    const uint32_t count = layout_controller_count(shared->layout);
    shared->events = device_events_new(shared->bench, shared->layout, monotonic_us());
    shared->device_of = calloc(count, sizeof(uint32_t));
    for (uint32_t i = 0; shared->device_of != NULL && i < count; i++) {
        shared->device_of[i] = bench_device_of(shared->bench, i);
    }
    return staged_inputs_init(&shared->inputs, shared->bench, shared->layout) &&
           shared->events != NULL && shared->device_of != NULL;
}

static bool open_placements(Port *self, Reason *why) {
    const Bench *bench = self->shared.bench;
    for (PlacementKind kind = 0; kind < PLACEMENT_COUNT; kind++) {
        if (kind == placement_kind(bench, NO_INDEX) || bench_has_placement(bench, kind)) {
            self->states[kind] = PLACEMENTS[kind]->open(&self->shared, why);
            if (self->states[kind] == NULL) {
                return false;
            }
        }
    }
    return true;
}

Port *port_open(const Bench *bench, const Layout *layout, Reason *why) {
    Port *self = calloc(1, sizeof *self + bench->device_count * sizeof(bool));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->shared = (PortState){.bench = bench, .layout = layout, .ready = self->ready};
    if (wake_timer_open(&self->timer, why) &&
        (allocate(&self->shared) || reason_set(why, "out of memory")) &&
        open_placements(self, why)) {
        return self;
    }
    port_close(self, &(Reason){0});
    return NULL;
}

bool port_close(Port *self, Reason *why) {
    if (self == NULL) {
        return true;
    }
    bool safe = true;
    for (uint32_t kind = PLACEMENT_COUNT; kind-- > 0;) {
        if (self->states[kind] != NULL && !PLACEMENTS[kind]->close(self->states[kind], why)) {
            safe = false;
        }
    }
    wake_timer_close(&self->timer);
    staged_inputs_release(&self->shared.inputs);
    device_events_destroy(self->shared.events);
    free(self->shared.device_of);
    free(self);
    return safe;
}

const DeviceStatus *port_device(const Port *self, uint32_t device) {
    return device_events_status(self->shared.events, device);
}

bool port_scan(Port *self, uint32_t controller, const uint16_t *in, uint16_t *out, int64_t now_us,
               int64_t *wake_us) {
    const PlacementKind kind =
        placement_kind(self->shared.bench, self->shared.device_of[controller]);
    *wake_us = NEVER;
    return PLACEMENTS[kind]->scan(self->states[kind], controller, in, out, now_us, wake_us);
}

bool port_forget(Port *self, uint32_t controller) {
    const PlacementKind kind =
        placement_kind(self->shared.bench, self->shared.device_of[controller]);
    return PLACEMENTS[kind]->forget(self->states[kind], controller);
}

void port_set(Port *self, uint32_t wire, uint16_t value) {
    const uint32_t device = self->shared.device_of[wire_controller(self->shared.layout, wire)];
    if (bench_device_is_real_time(self->shared.bench, device)) {
        staged_inputs_set(&self->shared.inputs, device, wire, value);
    }
}

void port_read_soon(Port *self, uint32_t controller) {
    const uint32_t device = self->shared.device_of[controller];
    if (bench_device_is_real_time(self->shared.bench, device)) {
        staged_inputs_request_read(&self->shared.inputs, device, controller);
    }
}

static void send_step(Port *self, uint32_t device, bool urgent) {
    const PlacementKind kind = placement_kind(self->shared.bench, device);
    PLACEMENTS[kind]->send_step(self->states[kind], device, urgent);
}

static uint64_t take_step(Port *self) {
    PortState *shared = &self->shared;
    shared->step++;
    for (uint32_t device = 0; device < shared->bench->device_count; device++) {
        send_step(self, device, shared->inputs.changed[device]);
    }
    return shared->step;
}

uint64_t port_flush(Port *self) {
    const bool changed = staged_inputs_commit(&self->shared.inputs);
    return changed || self->shared.step == 0 ? take_step(self) : self->shared.step;
}

uint64_t port_mark(Port *self) {
    staged_inputs_commit(&self->shared.inputs);
    return take_step(self);
}

void port_cut(Port *self, uint32_t device, bool cut) {
    device_events_status(self->shared.events, device)->cut = cut;
    send_step(self, device, true);
}

static void release_if_ready(Port *self) {
    PortState *shared = &self->shared;
    for (uint32_t device = 0; device < shared->bench->device_count; device++) {
        if (shared->released || !shared->ready[device]) {
            return;
        }
    }
    shared->released = true;
    for (uint32_t device = 0; device < shared->bench->device_count; device++) {
        send_step(self, device, true);
    }
}

static bool receive(Port *self) {
    for (PlacementKind kind = 0; kind < PLACEMENT_COUNT; kind++) {
        if (self->states[kind] != NULL && PLACEMENTS[kind]->receive != NULL &&
            PLACEMENTS[kind]->receive(self->states[kind])) {
            release_if_ready(self);
            return true;
        }
    }
    return false;
}

static bool tend_if_due(Port *self) {
    const int64_t now_us = monotonic_us();
    if (now_us < self->shared.tend_us) {
        return false;
    }
    for (PlacementKind kind = 0; kind < PLACEMENT_COUNT; kind++) {
        if (self->states[kind] != NULL && PLACEMENTS[kind]->tend != NULL) {
            PLACEMENTS[kind]->tend(self->states[kind], now_us);
        }
    }
    release_if_ready(self);
    self->shared.tend_us = now_us + (self->shared.released ? KEEP_ALIVE_US : CALLING_US);
    return true;
}

static bool find_event(Port *self, DeviceEvent *event, bool take) {
    while (!device_events_next(self->shared.events, event, take)) {
        if (!receive(self) && !tend_if_due(self)) {
            return false;
        }
    }
    return true;
}

bool port_next(Port *self, DeviceEvent *event) {
    return find_event(self, event, true);
}

WakeCause port_wait(Port *self, int64_t deadline_us, int descriptor) {
    enum { CALLERS, TIMER, FIRST_PLACEMENT };
    struct pollfd watched[FIRST_PLACEMENT + PLACEMENT_COUNT] = {
        [CALLERS] = {descriptor, POLLIN, 0}, [TIMER] = {self->timer.descriptor, POLLIN, 0}};
    nfds_t count = FIRST_PLACEMENT;
    for (PlacementKind kind = 0; kind < PLACEMENT_COUNT; kind++) {
        if (self->states[kind] != NULL && PLACEMENTS[kind]->descriptor != NULL) {
            watched[count++] =
                (struct pollfd){PLACEMENTS[kind]->descriptor(self->states[kind]), POLLIN, 0};
        }
    }
    DeviceEvent event;
    while (!find_event(self, &event, false)) {
        const bool is_late = monotonic_us() >= deadline_us;
        if (!is_late) {
            wake_timer_set(&self->timer, earlier_of(deadline_us, self->shared.tend_us));
        }
        if (poll(watched, count, is_late ? 0 : -1) < 0) {
            return WOKE_SIGNAL;
        }
        if (watched[CALLERS].revents != 0) {
            return WOKE_DESCRIPTOR;
        }
        if (monotonic_us() >= deadline_us) {
            return WOKE_DEADLINE;
        }
    }
    return WOKE_EVENT;
}
