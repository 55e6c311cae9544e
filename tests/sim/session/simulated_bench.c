#include "tests/sim/session/simulated_bench.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/link/tracker.h"
#include "bridge/port/device_events.h"
#include "sim/base/memory.h"

enum { QUEUE_SIZE = 4096 };

/* A link that has nothing new to send hears of a step this much later. */
#define SPREAD_US (5 * MILLISECOND_US)

typedef struct {
    int64_t arrives_us;
    BridgeMessage message;
    uint16_t values[BLOCK_SLOT_COUNT];
} TimedMessage;

typedef struct {
    TimedMessage items[QUEUE_SIZE];
    size_t taken;
    size_t count;
} MessageQueue;

/* The steps of an exchange, when railhil polls and when the device does. */
typedef enum {
    CLIENT_BEGINS,
    CLIENT_WRITE_ARRIVES,
    CLIENT_READ_ARRIVES,
    CLIENT_REPLY_ARRIVES,
    DEVICE_BEGINS,
    DEVICE_WRITE_ARRIVES,
    DEVICE_READ_ARRIVES,
    DEVICE_REPLY_ARRIVES,
} ExchangeStage;

struct Port {
    const BenchDevice *device;
    uint32_t first_wire;
    DeviceEvents *events;
    uint16_t staged[BLOCK_SLOT_COUNT];
    uint16_t flushed[BLOCK_SLOT_COUNT];
    uint64_t step;
    bool released;
    MessageQueue orders;
    MessageQueue reports;

    DeviceTracker tracker;
    uint16_t *values; /* the link's, by wire */
    uint16_t ordered[BLOCK_SLOT_COUNT];
    uint16_t in_flight[BLOCK_SLOT_COUNT];
    bool inputs_changed;
    ExchangeStage stage;
    int64_t stage_us; /* when it is due */
    int64_t tick_us;
    int64_t began_us;
    int64_t exchanged_us;
    int64_t reported_us;
};

static struct {
    Plc *plc;
    LinkConditions conditions;
    const int64_t *zero_us;
    Dice dice;
    int64_t now_us;
    Port *port;
} world;

void simulated_bench_set(Plc *plc, const LinkConditions *conditions, const int64_t *zero_us,
                         Dice dice) {
    world.plc = plc;
    world.conditions = *conditions;
    world.zero_us = zero_us;
    world.dice = dice;
    world.now_us = SECOND_US + dice_roll(&world.dice, 0, SECOND_US);
}

static int64_t up_to(int64_t most_us) {
    return most_us > 0 ? dice_roll(&world.dice, 0, (uint32_t)most_us) : 0;
}

/* The first moment from `at_us` on that is in no stall of those kinds, which are a bit set. */
static int64_t after_stalls(int64_t at_us, uint32_t kinds) {
    for (size_t i = 0; i < MOST_STALLS && *world.zero_us != NEVER; i++) {
        const Stall *stall = &world.conditions.stalls[i];
        const int64_t simulated_us = at_us - *world.zero_us;
        if (((kinds >> stall->kind) & 1U) && simulated_us >= stall->during.from_us &&
            simulated_us < stall->during.to_us) {
            return after_stalls(*world.zero_us + stall->during.to_us, kinds);
        }
    }
    return at_us;
}

#define LINK_HELD (1U << STALL_PROCESS | 1U << STALL_CABLE)
#define ENGINE_HELD (1U << STALL_PROCESS | 1U << STALL_ENGINE)

static TimedMessage *post(MessageQueue *self, int64_t arrives_us) {
    assert(self->count - self->taken < QUEUE_SIZE);
    const int64_t last_us =
        self->count > self->taken ? self->items[(self->count - 1) % QUEUE_SIZE].arrives_us : 0;
    TimedMessage *packet = &self->items[self->count++ % QUEUE_SIZE];
    packet->arrives_us = later_of(arrives_us, last_us);
    return packet;
}

static int64_t next_arrival_us(const MessageQueue *self) {
    return self->taken < self->count ? self->items[self->taken % QUEUE_SIZE].arrives_us : NEVER;
}

static const TimedMessage *take(MessageQueue *self) {
    return next_arrival_us(self) <= world.now_us ? &self->items[self->taken++ % QUEUE_SIZE] : NULL;
}

/* ---- The link */

static void report(Port *self) {
    DeviceTracker *tracker = &self->tracker;
    if (tracker->report_due || world.now_us - self->reported_us >= KEEP_ALIVE_US) {
        tracker->report.sequence++;
        TimedMessage *packet = post(&self->reports, world.now_us + world.conditions.bridge_us);
        packet->message = (BridgeMessage){
            .kind = MESSAGE_REPORT, .reason = tracker->reason, .report = tracker->report};
        memcpy(packet->values, self->values + self->first_wire, sizeof packet->values);
        tracker->report.sample_count = 0;
        tracker->report_due = false;
        self->reported_us = world.now_us;
    }
}

static void take_orders(Port *self) {
    const size_t size = BLOCK_FIRST_OUTPUT * sizeof(uint16_t);
    for (const TimedMessage *packet; (packet = take(&self->orders)) != NULL;) {
        tracker_order(&self->tracker, packet->message.order, world.now_us);
        memcpy(self->ordered, packet->values, size);
    }
    uint16_t *inputs = self->values + self->first_wire;
    if (tracker_step(&self->tracker) > 0 && memcmp(inputs, self->ordered, size) != 0) {
        memcpy(inputs, self->ordered, size);
        self->inputs_changed = true;
    }
}

static void go_to(Port *self, ExchangeStage stage, int64_t after_us) {
    self->stage = stage;
    self->stage_us = world.now_us + after_us;
}

static void sample_outputs(Port *self) {
    memcpy(self->in_flight, world.plc->values, sizeof self->in_flight);
    self->in_flight[BLOCK_HEARTBEAT] = (uint16_t)(world.now_us / world.plc->program.scan_us);
}

static void keep_outputs(Port *self) {
    memcpy(self->values + self->first_wire + BLOCK_FIRST_OUTPUT,
           self->in_flight + BLOCK_FIRST_OUTPUT,
           (BLOCK_FIRST_FIELD - BLOCK_FIRST_OUTPUT) * sizeof(uint16_t));
}

/* False if the exchange is not to be made now. */
static bool begin_exchange(Port *self) {
    const int64_t period_us = self->device->period_us;
    if (after_stalls(world.now_us, 1U << STALL_ERRORS) > world.now_us) {
        tracker_failed(&self->tracker, "garbled", false, world.now_us);
        self->inputs_changed = false;
        self->stage_us = self->tick_us = world.now_us + period_us;
        return false;
    }
    while (self->tick_us <= world.now_us) {
        self->tick_us += period_us;
    }
    return true;
}

static void await_tick(Port *self, ExchangeStage stage) {
    go_to(self, stage,
          later_of(self->tick_us - world.now_us, 0) + up_to(world.conditions.jitter_us));
}

static void poll_device(Port *self) {
    const int64_t wire_us = world.conditions.wire_us;
    DeviceTracker *tracker = &self->tracker;
    switch (self->stage) {
    case CLIENT_BEGINS:
        take_orders(self);
        if (!self->inputs_changed && world.now_us < self->tick_us) {
            await_tick(self, CLIENT_BEGINS);
        } else if (begin_exchange(self)) {
            self->inputs_changed = false;
            self->began_us = world.now_us;
            go_to(self, CLIENT_WRITE_ARRIVES, up_to(world.conditions.bus_us) + wire_us);
        }
        break;
    case CLIENT_WRITE_ARRIVES:
        plc_write(world.plc, self->values + self->first_wire, world.now_us);
        go_to(self, CLIENT_READ_ARRIVES, 2 * wire_us);
        break;
    case CLIENT_READ_ARRIVES:
        sample_outputs(self);
        go_to(self, CLIENT_REPLY_ARRIVES, wire_us);
        break;
    default:
        keep_outputs(self);
        tracker_sample(tracker, world.now_us - self->began_us, 0);
        tracker_delivered(tracker, tracker_step(tracker), world.now_us);
        tracker_heard(tracker, self->values, self->exchanged_us, world.now_us);
        self->exchanged_us = world.now_us;
        report(self);
        await_tick(self, CLIENT_BEGINS);
        break;
    }
}

static void serve_device(Port *self) {
    const int64_t wire_us = world.conditions.wire_us;
    const int64_t period_us = self->device->period_us;
    DeviceTracker *tracker = &self->tracker;
    switch (self->stage) {
    case DEVICE_BEGINS:
        if (begin_exchange(self)) {
            sample_outputs(self);
            go_to(self, DEVICE_WRITE_ARRIVES, up_to(world.conditions.bus_us) + wire_us);
        }
        break;
    case DEVICE_WRITE_ARRIVES:
        keep_outputs(self);
        tracker_heard(tracker, self->values, world.now_us - period_us, world.now_us);
        report(self);
        go_to(self, DEVICE_READ_ARRIVES, 2 * wire_us);
        break;
    case DEVICE_READ_ARRIVES:
        take_orders(self);
        memcpy(self->in_flight, self->values + self->first_wire, sizeof self->in_flight);
        if (self->began_us > 0) {
            tracker_sample(tracker, world.now_us - self->began_us, 0);
        }
        self->began_us = world.now_us;
        tracker_delivered(tracker, tracker_step(tracker), world.now_us);
        tracker_heard(tracker, self->values, world.now_us - 2 * period_us, world.now_us);
        report(self);
        go_to(self, DEVICE_REPLY_ARRIVES, wire_us);
        break;
    default:
        plc_write(world.plc, self->in_flight, world.now_us);
        await_tick(self, DEVICE_BEGINS);
        break;
    }
}

/* ---- The clock */

static int64_t link_due_us(const Port *self) {
    const int64_t order_us = self->stage == CLIENT_BEGINS ? next_arrival_us(&self->orders) : NEVER;
    const int64_t due_us = later_of(earlier_of(self->stage_us, order_us), world.now_us);
    /* A device begins its cycle whatever has become of railhil. */
    return self->stage == DEVICE_BEGINS ? due_us : after_stalls(due_us, LINK_HELD);
}

static int64_t next_event_us(void) {
    return world.port != NULL ? earlier_of(world.plc->due_us, link_due_us(world.port)) : NEVER;
}

/* Lets the device and the link act up to that moment, or until the engine can run again. */
static void pass_time(int64_t until_us) {
    until_us = after_stalls(until_us, ENGINE_HELD);
    while (next_event_us() <= until_us) {
        world.now_us = next_event_us();
        if (world.plc->due_us == world.now_us) {
            plc_scan(world.plc);
        } else {
            (world.port->device->role == ROLE_CLIENT ? poll_device : serve_device)(world.port);
        }
    }
    world.now_us = until_us;
}

/* Time passes between any two looks at the clock, so a stall can strike anywhere. */
int64_t monotonic_us(void) {
    pass_time(world.now_us + 2);
    return world.now_us;
}

struct timespec monotonic_timespec(int64_t span_us) {
    return (struct timespec){.tv_sec = span_us / SECOND_US, .tv_nsec = span_us % SECOND_US * 1000};
}

int monotonic_poll(struct pollfd *watched, size_t count, int64_t deadline_us) {
    (void)watched;
    (void)count;
    pass_time(later_of(deadline_us, world.now_us));
    return 0;
}

bool monotonic_await(int descriptor, short events, int64_t deadline_us) {
    return monotonic_poll(&(struct pollfd){descriptor, events, 0}, 1, deadline_us) > 0;
}

/* ---- The port */

Port *port_open(const Bench *bench, const Layout *layout, Reason *why) {
    (void)why;
    assert(bench->device_count == 1 && bench->devices[0].controller_count == 1);
    const uint32_t wire_count = layout->wire_count;
    Port *self = memory_array(1, sizeof *self);
    self->device = &bench->devices[0];
    self->first_wire = wire_of(layout, self->device->controllers[0].number, 0);
    self->events = memory_checked(device_events_new(bench, layout, world.now_us));
    self->values = memory_array(wire_count, sizeof(uint16_t));
    memory_checked(tracker_init(&self->tracker, self->device) ? self : NULL);
    self->stage = self->device->role == ROLE_CLIENT ? CLIENT_BEGINS : DEVICE_BEGINS;
    self->stage_us = self->tick_us = world.now_us;
    return world.port = self;
}

bool port_close(Port *self, Reason *why) {
    (void)why;
    tracker_release(&self->tracker);
    device_events_destroy(self->events);
    free(self->values);
    free(self);
    world.port = NULL;
    return true;
}

static void send_order(Port *self, int64_t after_us) {
    TimedMessage *packet =
        post(&self->orders, world.now_us + after_us + world.conditions.bridge_us);
    packet->message.order = (DeviceOrder){self->released ? self->step : 0, false};
    memcpy(packet->values, self->flushed, sizeof packet->values);
}

bool port_scan(Port *self, uint32_t controller, const uint16_t *in, uint16_t *out, int64_t now_us,
               int64_t *wake_us) {
    (void)controller;
    (void)out;
    (void)now_us;
    memcpy(self->staged, in, BLOCK_FIRST_OUTPUT * sizeof *in);
    *wake_us = NEVER;
    return true;
}

void port_read_soon(Port *self, uint32_t controller) {
    if (controller == self->device->controllers[0].number) {
        self->staged[controller_read_request_slot(self->device->controllers)]++;
    }
}

uint64_t port_mark(Port *self) {
    const bool changed = memcmp(self->flushed, self->staged, sizeof self->staged) != 0;
    memcpy(self->flushed, self->staged, sizeof self->staged);
    self->step++;
    send_order(self, changed ? 0 : SPREAD_US);
    return self->step;
}

uint64_t port_flush(Port *self) {
    const bool changed = memcmp(self->flushed, self->staged, sizeof self->staged) != 0;
    return changed || self->step == 0 ? port_mark(self) : self->step;
}

static bool find_event(Port *self, DeviceEvent *event, bool taking) {
    while (!device_events_next(self->events, event, taking)) {
        const TimedMessage *packet = take(&self->reports);
        if (packet == NULL) {
            return false;
        }
        memcpy(device_events_outputs(self->events) + self->first_wire, packet->values,
               sizeof packet->values);
        const BridgeMessage message = packet->message;
        device_events_report(self->events, &message, self->step, monotonic_us());
        if (!self->released && message.report.phase >= DEVICE_PHASE_READY) {
            self->released = true;
            send_order(self, 0);
        }
    }
    return true;
}

bool port_next(Port *self, DeviceEvent *event) {
    return find_event(self, event, true);
}

WakeCause port_wait(Port *self, int64_t deadline_us, int descriptor) {
    (void)descriptor;
    deadline_us = later_by(deadline_us, up_to(world.conditions.jitter_us));
    while (!find_event(self, &(DeviceEvent){0}, false)) {
        if (world.now_us >= deadline_us) {
            return WOKE_DEADLINE;
        }
        pass_time(
            earlier_of(deadline_us, earlier_of(next_event_us(), next_arrival_us(&self->reports))));
    }
    return WOKE_EVENT;
}

const DeviceStatus *port_device(const Port *self, uint32_t device) {
    return device_events_status(self->events, device);
}

void port_cut(Port *self, uint32_t device, bool cut) {
    (void)self;
    (void)device;
    (void)cut;
    abort(); /* outages are tested over real sockets */
}
