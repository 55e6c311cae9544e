#include "bridge/port/port.h"

#include <assert.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "bridge/bench/endpoint_group.h"
#include "bridge/bench/pointmap.h"
#include "bridge/bench/transport.h"
#include "bridge/os/timeslice.h"
#include "bridge/port/device_events.h"
#include "bridge/port/uplink.h"
#include "bridge/zmq/lockstep.h"

/* How often peers are looked for while the run is starting. */
#define CALLING_US (10 * MILLISECOND_US)

/* Devices whose inputs stay the same hear of a step this much later, so that waking their threads
 * does not hold up the one that has work to do. */
#define SPREAD_US (5 * MILLISECOND_US)

enum { OUTPUTS_SIZE = (SLOT_FIRST_FIELD - SLOT_FIRST_OUTPUT) * sizeof(uint16_t) };

typedef struct {
    Lockstep *lockstep; /* shared by the devices at one endpoint; NULL for Modbus */
    bool owns_lockstep;
    bool ready;   /* for real inputs */
    bool failed;  /* a lock-step device, for good */
    bool touched; /* an input has been set since the last step */
    bool repeat;  /* it may not have the newest order */
} Device;

struct Port {
    const Bench *bench;
    Uplink *uplink; /* NULL without Modbus devices */
    DeviceEvents *desk;
    uint32_t *device_of; /* by controller */
    uint16_t *staged;    /* by wire: inputs as set */
    uint16_t *current;   /* by wire: inputs as flushed, and the outputs of lock-step devices */
    uint64_t step;
    bool released; /* every device has been ready, so steps go out */
    int64_t tend_us;
    int timer; /* unlike a poll's timeout, it is absolute and the kernel adds no slack to it */
    int64_t timer_us;
    Device devices[];
};

static bool allocate(Port *self, const Layout *layout) {
    const uint32_t count = layout_controller_count(layout);
    self->desk = device_events_new(self->bench, count * SLOT_COUNT, monotonic_us());
    self->device_of = calloc(count, sizeof(uint32_t));
    self->staged = calloc(count, SLOT_COUNT * sizeof(uint16_t));
    self->current = calloc(count, SLOT_COUNT * sizeof(uint16_t));
    for (uint32_t i = 0; self->device_of != NULL && i < count; i++) {
        self->device_of[i] = bench_device_of(self->bench, i);
    }
    return self->desk != NULL && self->device_of != NULL && self->staged != NULL &&
           self->current != NULL;
}

static bool open_links(Port *self, const Layout *layout, Reason *why) {
    const Bench *bench = self->bench;
    for (uint32_t first = 0; first < bench->device_count; first++) {
        if (transport_of(&bench->devices[first])->placement != PLACEMENT_LOCKSTEP ||
            !endpoint_group_starts_at(bench, first)) {
            continue;
        }
        Lockstep *lockstep = lockstep_open(bench, first, layout, why);
        if (lockstep == NULL) {
            return false;
        }
        self->devices[first].owns_lockstep = true;
        for (uint32_t device = first; device < bench->device_count; device++) {
            if (bench_same_endpoint(&bench->devices[first], &bench->devices[device])) {
                self->devices[device].lockstep = lockstep;
            }
        }
    }
    if (!bench_has_placement(bench, PLACEMENT_MODBUS)) {
        return true;
    }
    self->uplink = uplink_open(bench, layout_controller_count(layout) * SLOT_COUNT, why);
    timeslice_set_short(true);
    return self->uplink != NULL;
}

Port *port_open(const Bench *bench, const Layout *layout, Reason *why) {
    Port *self = calloc(1, sizeof *self + bench->device_count * sizeof(Device));
    if (self == NULL) {
        reason_set(why, "out of memory");
        return NULL;
    }
    self->bench = bench;
    self->timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
    if ((self->timer >= 0 || reason_set(why, "cannot make a timer: %s", strerror(errno))) &&
        (allocate(self, layout) || reason_set(why, "out of memory")) &&
        open_links(self, layout, why)) {
        return self;
    }
    port_close(self, &(Reason){0});
    return NULL;
}

bool port_close(Port *self, Reason *why) {
    if (self == NULL) {
        return true;
    }
    const bool safe = uplink_close(self->uplink, why);
    timeslice_set_short(false);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (self->devices[device].owns_lockstep) {
            lockstep_close(self->devices[device].lockstep);
        }
    }
    if (self->timer >= 0) {
        close(self->timer);
    }
    device_events_destroy(self->desk);
    free(self->device_of);
    free(self->staged);
    free(self->current);
    free(self);
    return safe;
}

const DeviceStatus *port_device(const Port *self, uint32_t device) {
    return device_events_status(self->desk, device);
}

bool port_is_lockstep(const Port *self, uint32_t controller) {
    const uint32_t device = self->device_of[controller];
    return device != NO_INDEX && self->devices[device].lockstep != NULL;
}

static void send_order(Port *self, uint32_t device) {
    const bool cut = port_device(self, device)->cut;
    if (self->devices[device].lockstep != NULL) {
        if (!cut) {
            device_events_confirm(self->desk, device, self->step, monotonic_us());
        }
        return;
    }
    const Envelope order = {
        .kind = KIND_ORDER, .device = device, .order = {self->released ? self->step : 0, cut}};
    self->devices[device].repeat = !uplink_order(self->uplink, &order, self->current);
}

void port_set(Port *self, uint32_t wire, uint16_t value) {
    const uint32_t device = self->device_of[wire_controller(wire)];
    if (device != NO_INDEX && slot_is_input(wire_slot(wire)) && self->staged[wire] != value &&
        pointmap_is_wired(&self->bench->devices[device], wire)) {
        self->staged[wire] = value;
        self->devices[device].touched = true;
    }
}

void port_read_soon(Port *self, uint32_t controller) {
    const uint32_t device = self->device_of[controller];
    if (device != NO_INDEX && self->devices[device].lockstep == NULL) {
        self->staged[wire_of(controller, SLOT_READ_REQUEST)]++;
        self->devices[device].touched = true;
    }
}

/* Makes the staged inputs current. `touched` stays only on the devices where that changes any. */
static bool commit_inputs(Port *self) {
    const size_t size = SLOT_FIRST_OUTPUT * sizeof(uint16_t);
    bool any_changed = false;
    for (uint32_t number = 0; number < self->bench->device_count; number++) {
        const BenchDevice *device = &self->bench->devices[number];
        bool changed = false;
        for (uint32_t i = 0; self->devices[number].touched && i < device->controller_count; i++) {
            const uint32_t first = wire_of(device->controllers[i], 0);
            changed = changed || memcmp(self->current + first, self->staged + first, size) != 0;
            memcpy(self->current + first, self->staged + first, size);
        }
        self->devices[number].touched = changed;
        any_changed = any_changed || changed;
    }
    return any_changed;
}

static uint64_t take_step(Port *self) {
    self->step++;
    for (uint32_t number = 0; number < self->bench->device_count; number++) {
        Device *device = &self->devices[number];
        if (device->touched || device->lockstep != NULL) {
            send_order(self, number);
        } else {
            device->repeat = true;
            self->tend_us = earlier_of(self->tend_us, monotonic_us() + SPREAD_US);
        }
        device->touched = false;
    }
    return self->step;
}

uint64_t port_flush(Port *self) {
    return commit_inputs(self) || self->step == 0 ? take_step(self) : self->step;
}

uint64_t port_mark(Port *self) {
    commit_inputs(self);
    return take_step(self);
}

void port_cut(Port *self, uint32_t device, bool cut) {
    device_events_status(self->desk, device)->cut = cut;
    send_order(self, device);
}

static void release_if_ready(Port *self) {
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        if (self->released || !self->devices[device].ready) {
            return;
        }
    }
    self->released = true;
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        send_order(self, device);
    }
}

static void tend_device(Port *self, uint32_t number, int64_t now_us) {
    Device *device = &self->devices[number];
    if (device->lockstep == NULL && uplink_trouble(self->uplink) != NULL) {
        device_events_set_state(self->desk, number, uplink_trouble(self->uplink), now_us);
    } else if (device->repeat) {
        send_order(self, number);
    } else if (device->lockstep != NULL && !device->ready) {
        const char *reason = lockstep_greet(device->lockstep, now_us);
        device->ready = reason == NULL;
        device_events_set_state(self->desk, number, reason, now_us);
        send_order(self, number);
    }
}

static void tend(Port *self, int64_t now_us) {
    if (self->uplink != NULL) {
        uplink_keep_alive(self->uplink, now_us);
    }
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        tend_device(self, device, now_us);
    }
    release_if_ready(self);
    self->tend_us = now_us + (self->released ? KEEP_ALIVE_US : CALLING_US);
}

/* Takes in one report, or else does what is due. False if there was nothing to do. */
static bool advance(Port *self) {
    Envelope message;
    if (self->uplink != NULL &&
        uplink_receive(self->uplink, &message, device_events_outputs(self->desk))) {
        device_events_report(self->desk, &message, self->step, monotonic_us());
        self->devices[message.device].ready = message.report.phase >= PHASE_READY;
        release_if_ready(self);
        return true;
    }
    const int64_t now_us = monotonic_us();
    if (now_us < self->tend_us) {
        return false;
    }
    tend(self, now_us);
    return true;
}

static bool find_news(Port *self, DeviceEvent *news, bool take) {
    while (!device_events_next(self->desk, news, take)) {
        if (!advance(self)) {
            return false;
        }
    }
    return true;
}

bool port_next(Port *self, DeviceEvent *news) {
    return find_news(self, news, true);
}

static void set_timer(Port *self, int64_t at_us) {
    if (at_us != self->timer_us) {
        const struct itimerspec setting = {.it_value = monotonic_timespec(at_us > 0 ? at_us : 1)};
        timerfd_settime(self->timer, TFD_TIMER_ABSTIME, &setting, NULL);
        self->timer_us = at_us;
    }
}

Woke port_wait(Port *self, int64_t deadline_us, int descriptor) {
    enum { CALLERS, TIMER, UPLINK };
    struct pollfd watched[] = {
        [CALLERS] = {descriptor, POLLIN, 0},
        [TIMER] = {self->timer, POLLIN, 0},
        [UPLINK] = {self->uplink != NULL ? uplink_descriptor(self->uplink) : -1, POLLIN, 0}};
    DeviceEvent news;
    while (!find_news(self, &news, false)) {
        const bool is_late = monotonic_us() >= deadline_us;
        if (!is_late) {
            set_timer(self, earlier_of(deadline_us, self->tend_us));
        }
        if (poll(watched, COUNT_OF(watched), is_late ? 0 : -1) < 0) {
            return WOKE_SIGNAL;
        }
        if (watched[CALLERS].revents != 0) {
            return WOKE_DESCRIPTOR;
        }
        if (monotonic_us() >= deadline_us) {
            return WOKE_DEADLINE;
        }
    }
    return WOKE_NEWS;
}

/* Returns the wake-up, and leaves the outputs in `current`. */
static int64_t scan_peer(Port *self, uint32_t controller, const uint16_t in[SLOT_COUNT],
                         int64_t now_us) {
    const uint32_t number = self->device_of[controller];
    Device *device = &self->devices[number];
    DeviceStatus *status = device_events_status(self->desk, number);
    const int64_t start_us = monotonic_us();
    int64_t wake_us = NEVER;
    Reason why;
    if (lockstep_scan(device->lockstep, controller, in, self->current + wire_of(controller, 0),
                      now_us, &wake_us, self->bench->devices[number].timeout_us, &why)) {
        status->exchanges++;
        histogram_add(&status->round_trip_us, monotonic_us() - start_us);
        return wake_us;
    }
    status->failures++;
    status->reason = why;
    device->failed = true;
    device_events_set_state(self->desk, number, why.text, monotonic_us());
    return NEVER;
}

bool port_scan(Port *self, uint32_t controller, const uint16_t in[SLOT_COUNT],
               uint16_t out[SLOT_COUNT], int64_t now_us, int64_t *wake_us) {
    assert(port_is_lockstep(self, controller));
    const uint32_t number = self->device_of[controller];
    const Device *device = &self->devices[number];
    const bool asks = device->ready && !device->failed && !port_device(self, number)->cut;
    *wake_us = asks ? scan_peer(self, controller, in, now_us) : NEVER;
    uint16_t *outputs = self->current + wire_of(controller, SLOT_FIRST_OUTPUT);
    if (device->failed) {
        memset(outputs, 0, OUTPUTS_SIZE);
    }
    memcpy(out + SLOT_FIRST_OUTPUT, outputs, OUTPUTS_SIZE);
    return device->ready && !device->failed;
}
