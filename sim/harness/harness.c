#include "sim/harness/harness.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "bridge/bench/transport.h"
#include "bridge/port/startup.h"
#include "sim/base/memory.h"
#include "sim/base/thread.h"
#include "sim/benchfile/polling.h"
#include "sim/session/watch_log.h"

/* How many scans in virtual time go by between two looks at the rest of the bench. */
#define SCANS_BETWEEN_LOOKS 16

enum { DATED_STEPS = 4096 };

struct Harness {
    const Layout *layout;
    const Bench *bench;

    Port *port; /* NULL if the bench could not be opened */
    StopFlag *stop;
    StopHook hook;
    int stop_descriptor;
    Reason trouble;
    uint16_t *wires;

    HeldController held;
    int64_t now_us; /* the latest time that was told */

    /* In virtual time */
    int64_t virtual_us;
    int64_t wake_us;
    bool unread; /* the answer to the last inputs */

    /* In real time */
    WatchLog watch;
    uint64_t step;
    int64_t sent_us[DATED_STEPS]; /* by step, for the latest ones */
    bool has_deferred;
    DeviceEvent deferred; /* taken from the port, and left for the next read */
};

const char *harness_trouble(const Harness *self) {
    return self->trouble.text[0] != '\0' ? self->trouble.text : NULL;
}

static void lose(Harness *self, uint32_t device, const char *reason) {
    if (harness_trouble(self) == NULL) {
        reason_set(&self->trouble, "device %s was lost: %s", self->bench->devices[device].name,
                   reason);
    }
}

static void take_event(Harness *self, const DeviceEvent *event) {
    if (event->kind == DEVICE_EVENT_OUTPUTS) {
        const Controller *from = layout_controller(self->layout, event->controller);
        memcpy(self->wires + controller_wire(from, from->first_output),
               event->values + from->first_output,
               (from->first_field - from->first_output) * sizeof *self->wires);
    } else if (event->kind == DEVICE_EVENT_STATE && event->state == DEVICE_LOST) {
        lose(self, event->device, event->reason.text);
    }
}

static bool next_event(Harness *self, DeviceEvent *event) {
    if (self->has_deferred) {
        self->has_deferred = false;
        *event = self->deferred;
        return true;
    }
    return port_next(self->port, event);
}

static void look_for_stop(Harness *self) {
    if (self->stop != NULL && self->stop->raised && harness_trouble(self) == NULL) {
        reason_set(&self->trouble, "interrupted");
    }
}

/* Takes in all the events that there are. */
static void take_events(Harness *self) {
    DeviceEvent event;
    while (next_event(self, &event)) {
        take_event(self, &event);
    }
    look_for_stop(self);
}

static void await_events(void *owner, int64_t until_us) {
    Harness *self = owner;
    port_wait(self->port, earlier_of(until_us, monotonic_us() + BENCH_MARK_US),
              self->stop_descriptor);
    take_events(self);
}

static bool gives_up(void *owner) {
    return harness_trouble(owner) != NULL;
}

static void start_devices(Harness *self) {
    for (uint32_t wire = 0; wire < self->layout->wire_count; wire++) {
        if (wire_is_input(self->layout, wire)) {
            self->wires[wire] = layout_point(self->layout, wire)->idle;
            port_set(self->port, wire, self->wires[wire]);
        }
    }
    self->step = port_flush(self->port);
    const StartupPlan plan = {.owner = self,
                              .gives_up = gives_up,
                              .wait = await_events,
                              .names_last_silent = true,
                              .consequence = ""};
    char failure[STARTUP_FAILURE_SIZE];
    if (!startup_await_devices(self->port, self->bench, &plan, failure)) {
        reason_set(&self->trouble, "%s", failure);
    }
}

static void make_readable(void *descriptor) {
    eventfd_write(*(const int *)descriptor, 1);
}

Harness *harness_open(const Layout *layout, const Bench *bench, StopFlag *stop) {
    Harness *self = memory_array(1, sizeof *self);
    self->layout = layout;
    self->bench = bench;

    self->wires = memory_array(layout->wire_count, sizeof *self->wires);
    self->stop_descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (self->stop_descriptor < 0) {
        reason_set(&self->trouble, "cannot prepare for an interruption: %s", strerror(errno));
        return self;
    }
    self->stop = stop;
    self->hook = (StopHook){make_readable, &self->stop_descriptor};
    stop_flag_set_hook(stop, &self->hook);
    Reason why;
    self->port = port_open(bench, layout, &why);
    if (self->port == NULL) {
        reason_set(&self->trouble, "the bench cannot be opened: %s", why.text);
    } else {
        start_devices(self);
    }
    return self;
}

bool harness_close(Harness *self, Reason *why) {
    const bool safe = port_close(self->port, why);
    stop_flag_set_hook(self->stop, NULL);
    if (self->stop_descriptor >= 0) {
        close(self->stop_descriptor);
    }
    watch_log_release(&self->watch);
    free(self->wires);
    free(self);
    return safe;
}

int64_t harness_now_us(const Harness *self) {
    return self->held.real_time ? monotonic_us() : self->virtual_us;
}

static uint16_t *held_wires(const Harness *self) {
    return self->wires + self->held.controller->first_wire;
}

static void send_step(Harness *self) {
    const int64_t sent_us = monotonic_us();
    self->step = port_mark(self->port);
    self->sent_us[self->step % DATED_STEPS] = sent_us;
}

/* Counters stand still, since a change would be a demand. */
static void put_down(Harness *self) {
    const Controller *controller = self->held.controller;
    uint16_t *in = held_wires(self);
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        in[slot] = point->type == POINT_COUNTER ? in[slot] : point->idle;
        port_set(self->port, controller_wire(controller, slot), in[slot]);
    }
    send_step(self);
}

static int64_t sound_gap_us(const Harness *self) {
    PollingTimes polling = polling_estimate(self->bench);
    for (uint32_t device = 0; device < self->bench->device_count; device++) {
        polling_measure(&polling, device,
                        histogram_percentile(&port_device(self->port, device)->round_trip_us, 50));
    }
    const int64_t gap_us = polling_gap_us(&polling, self->held.device);
    polling_release(&polling);
    /* The least jitter, since short tests need the resolution. A longer gap is told as unwatched.
     */
    return gap_us + watch_log_jitter_us(0, 1);
}

/* The time before now is no gap. */
static void start_watch(Harness *self) {
    take_events(self);
    watch_log_release(&self->watch);
    self->watch = watch_log_for(1);
    self->now_us = monotonic_us();
    self->watch.devices[0] =
        (DeviceWatchLog){.kept = true,
                         .polled = self->bench->devices[self->held.device].role == ROLE_CLIENT,
                         .sound_gap_us = self->held.gap_us,
                         .read_us = self->now_us,
                         .heard_us = self->now_us};
    send_step(self);
}

const HeldController *harness_take_in_hand(Harness *self, uint32_t controller) {
    const bool sound = harness_trouble(self) == NULL;
    if (sound && self->held.real_time) {
        put_down(self);
    }
    const uint32_t device = bench_device_of(self->bench, controller);
    self->held = (HeldController){.controller = layout_controller(self->layout, controller),
                                  .device = device,
                                  .real_time = bench_device_is_real_time(self->bench, device),
                                  .values = self->wires + wire_of(self->layout, controller, 0)};
    self->wake_us = NEVER;
    self->unread = false;
    if (sound && self->held.real_time) {
        self->held.gap_us = sound_gap_us(self);
        start_watch(self);
    }
    return &self->held;
}

static void scan(Harness *self) {
    uint16_t *values = held_wires(self);
    const uint32_t device = self->held.device;
    if (!port_scan(self->port, self->held.controller->number, values, values, self->virtual_us,
                   &self->wake_us)) {
        lose(self, device, port_device(self->port, device)->reason.text);
    }
    if (values[controller_common_slot(self->held.controller, COMMON_RUN)] != 0) {
        const int64_t sleep_us = self->wake_us != NEVER ? self->wake_us - self->virtual_us : NEVER;
        self->held.longest_sleep_us = later_of(self->held.longest_sleep_us, sleep_us);
    }
    if (++self->held.scans % SCANS_BETWEEN_LOOKS == 0 && self->bench->device_count > 0) {
        take_events(self);
    }
    look_for_stop(self);
}

int64_t harness_give(Harness *self, const uint16_t *in) {
    const Controller *controller = self->held.controller;
    if (harness_trouble(self) != NULL) {
        return harness_now_us(self);
    }
    memcpy(held_wires(self), in, controller->first_output * sizeof *in);
    if (!self->held.real_time) {
        scan(self);
        self->unread = true;
        return self->virtual_us;
    }
    for (uint32_t slot = 0; slot < controller->first_output; slot++) {
        port_set(self->port, controller_wire(controller, slot), in[slot]);
    }
    send_step(self);
    self->now_us = self->sent_us[self->step % DATED_STEPS];
    return self->now_us;
}

static HarnessRead read_in_virtual_time(Harness *self, int64_t until_us) {
    if (self->unread) {
        self->unread = false;
    } else if (self->wake_us != NEVER && self->wake_us <= until_us) {
        self->virtual_us = later_of(self->wake_us, self->virtual_us + 1);
        scan(self);
    } else if (until_us != NEVER) {
        self->virtual_us = later_of(until_us, self->virtual_us);
    }
    return (HarnessRead){self->virtual_us, NEVER};
}

/* A read that came at the end of that gap. */
static HarnessRead read_after(Harness *self, Interval gap) {
    const int64_t told_us = self->now_us;
    self->now_us = later_of(told_us, gap.to_us);
    return (HarnessRead){self->now_us, interval_length_us(gap) > self->held.gap_us
                                           ? later_of(gap.from_us, told_us)
                                           : NEVER};
}

static HarnessRead confirmed_read(Harness *self, int64_t heard_us) {
    const DeviceStatus *status = port_device(self->port, self->held.device);
    const uint64_t step = status->confirmed_step;
    const int64_t sent_us = step + DATED_STEPS > self->step ? self->sent_us[step % DATED_STEPS] : 0;
    return read_after(
        self, watch_log_confirmed(&self->watch, 0,
                                  (Confirmation){step, sent_us, heard_us, status->exchanges}));
}

/* A report of the link brings any new outputs, and then as a rule the confirmation that dates them.
 * Each change of the outputs is a read of its own. */
static HarnessRead read_in_real_time(Harness *self) {
    int64_t changed_us = NEVER;
    while (harness_trouble(self) == NULL) {
        const int64_t mark_us = self->sent_us[self->step % DATED_STEPS] + BENCH_MARK_US;
        if (monotonic_us() >= mark_us) {
            send_step(self);
        }
        DeviceEvent event;
        const bool came = next_event(self, &event);
        const bool changes = came && event.kind == DEVICE_EVENT_OUTPUTS &&
                             event.controller == self->held.controller->number;
        if (changed_us != NEVER && (!came || changes)) {
            self->has_deferred = came;
            self->deferred = came ? event : self->deferred;
            return read_after(self, (Interval){self->watch.devices[0].heard_us, changed_us});
        }
        if (!came) {
            port_wait(self->port, mark_us, self->stop_descriptor);
        } else if (event.kind == DEVICE_EVENT_CONFIRMED && event.device == self->held.device) {
            return confirmed_read(self, event.at_us);
        } else {
            take_event(self, &event);
            changed_us = changes ? event.at_us : changed_us;
        }
        look_for_stop(self);
    }
    return (HarnessRead){self->now_us, NEVER};
}

HarnessRead harness_read(Harness *self, int64_t until_us) {
    if (self->held.real_time) {
        return read_in_real_time(self);
    }
    return harness_trouble(self) == NULL ? read_in_virtual_time(self, until_us)
                                         : (HarnessRead){self->virtual_us, NEVER};
}

uint64_t harness_mark(Harness *self) {
    if (self->held.real_time && harness_trouble(self) == NULL) {
        send_step(self);
    }
    return self->step;
}

bool harness_has_confirmed(const Harness *self, uint64_t mark) {
    return !self->held.real_time ||
           port_device(self->port, self->held.device)->confirmed_step >= mark;
}

bool harness_has_lived(const Harness *self, uint64_t mark) {
    return !self->held.real_time || port_device(self->port, self->held.device)->alive_step >= mark;
}

void harness_start_afresh(Harness *self, int64_t at_us) {
    if (harness_trouble(self) == NULL && !port_forget(self->port, self->held.controller->number)) {
        lose(self, self->held.device, port_device(self->port, self->held.device)->reason.text);
    }
    const Controller *controller = self->held.controller;
    memset(held_wires(self), 0, controller->first_field * sizeof *self->wires);
    self->virtual_us = at_us;
    self->wake_us = NEVER;
    self->unread = false;
}

typedef struct {
    void (*work)(void *context);
    void *context;
    atomic_bool done;
} SideWork;

static void *do_side_work(void *argument) {
    SideWork *side = argument;
    side->work(side->context);
    side->done = true;
    return NULL;
}

void harness_tend_during(Harness *self, void (*work)(void *context), void *context) {
    SideWork side = {work, context, false};
    pthread_t thread;
    if (harness_trouble(self) != NULL || !bench_is_real_time(self->bench) ||
        !thread_start(&thread, do_side_work, &side)) {
        work(context);
        return;
    }
    while (!side.done && harness_trouble(self) == NULL) {
        await_events(self, NEVER);
    }
    pthread_join(thread, NULL);
    if (self->held.real_time && harness_trouble(self) == NULL) {
        start_watch(self);
    }
}
