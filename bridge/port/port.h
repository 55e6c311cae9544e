/* The engine's end of the bench: one way to every controller, wherever it runs (see placement.h).
 * Inputs go out, events come back, and nothing here waits on a device that keeps its own time.
 *
 *     engine ⇄ port ⇄ ZeroMQ ⇄ bridge ⇄ Modbus ⇄ device
 *                   ⇄ ZeroMQ ⇄ lock-step device
 *                   ⇄ reference code
 *
 * A run starts in three phases, during which every device is DEVICE_WAITING and one that does not
 * answer is tried again for ever:
 *   1. All inputs are held at zero, so that `run` resets each controller, until every device has
 *      seen that for two of its periods and at least 100 ms; for up to 1 s while a device that has
 *      `run` still shows outputs.
 *   2. The inputs of the latest port_flush go to all devices together, and as long again is left
 *      for their programs to start. A heartbeat, where wired, must move.
 *      Outputs are told from here on, since a controller soon wants to see its lamps lit.
 *   3. Each device reports DEVICE_UP, after the outputs of all its controllers.
 *
 * Devices are numbered as in the Bench. Times are monotonic_us(), except in port_scan. A port
 * belongs to one thread, which must call port_wait or port_next a few times a second, also while
 * the simulation is paused: a stand-alone bridge takes silence for the loss of the engine. */
#pragma once

#include "bridge/bench/bench.h"
#include "plant/track/layout.h"
#include "sim/base/histogram.h"
#include "sim/base/monotonic.h"
#include "sim/base/reason.h"

typedef struct Port Port;

/* A lost device is still tried, and is up again once it answers.
 * Meanwhile its outputs are stale. */
typedef enum { DEVICE_WAITING, DEVICE_UP, DEVICE_LOST } DeviceState;

typedef struct {
    DeviceState state;
    Reason reason;    /* why it is waiting or lost; empty while it is up */
    int64_t since_us; /* when `state` last changed */
    bool cut;

    /* The newest step whose inputs were delivered, and after which the outputs were read back
     * twice, or once at least a period later. Those outputs have been told by then. It stands
     * still while the link is slow, lost or cut. A lock-step device that is up is never behind. */
    uint64_t confirmed_step;

    /* The newest confirmed step after whose delivery the heartbeat moved as well: proof that the
     * program was running, and not just its Modbus stack. Without a heartbeat, confirmed_step. */
    uint64_t alive_step;

    /* How often a heartbeat that had been counting up fell back, as when its program restarts. */
    uint32_t heartbeat_resets;

    /* These are as of the latest report, which may be up to 100 ms old. */
    uint64_t exchanges;      /* completed write-and-read cycles, requests served, or scans */
    uint64_t failures;       /* failed exchanges since it was first up; or connections that broke */
    uint64_t missed_periods; /* periods that went by without an exchange while it was up */
    Histogram round_trip_us; /* of each exchange; for a device that polls, the time between polls */
} DeviceStatus;

typedef enum {
    DEVICE_EVENT_OUTPUTS,   /* a controller's outputs were first read, or have changed */
    DEVICE_EVENT_STATE,     /* a device's state has changed, or the reason why it is waiting */
    DEVICE_EVENT_CONFIRMED, /* a device confirmed a step, or was read while one is open */
} DeviceEventKind;

typedef struct {
    DeviceEventKind kind;
    uint32_t device;
    int64_t at_us; /* when the port learnt of it */

    /* DEVICE_EVENT_OUTPUTS. By slot; inputs, unwired outputs and the heartbeat are zero. An
     * acknowledgement is never newer than the data beside it. */
    uint32_t controller;
    const uint16_t *values; /* valid until the next event is taken */

    /* DEVICE_EVENT_STATE */
    DeviceState state;
    Reason reason;
} DeviceEvent;

typedef enum { WOKE_DEADLINE, WOKE_EVENT, WOKE_SIGNAL, WOKE_DESCRIPTOR } WakeCause;

/* Starts the bridge, or starts calling the stand-alone one that the bench names. Both arguments
 * must outlive the port. Threads inherit the caller's scheduling policy and take no signals.
 * NULL, with the reason, for trouble at this end that waiting will not cure, such as an address
 * that cannot be listened on. */
Port *port_open(const Bench *bench, const Layout *layout, Reason *why);

/* Drives every device's inputs to zero, cut or not, and frees the port. Takes a few of the slowest
 * device's timeouts at most. False, with the reason, if a device that had been given real inputs
 * did not take the safe ones. Accepts NULL. */
bool port_close(Port *self, Reason *why);

/* Notes the value of an input for the next flush; all start at zero. Any other wire is ignored:
 * outputs, field wires, unwired inputs, and those of controllers that follow simulated time. */
void port_set(Port *self, uint32_t wire, uint16_t value);

/* Has the controller's device read with the next step, without waiting for its period. A device
 * that polls railhil keeps its own pace. */
void port_read_soon(Port *self, uint32_t controller);

/* Sends what was set, as one step, and returns its number, from 1. Changed inputs go out at once,
 * data before counters, followed by a read. If nothing has changed, returns the last step again.
 * A link that is behind skips to the newest step. */
uint64_t port_flush(Port *self);

/* As port_flush, but always a new step, so that its confirmation proves life from now on. */
uint64_t port_mark(Port *self);

/* Sleeps until `deadline_us` (or NEVER), or until there is an event, a signal handler has run or
 * `descriptor` (or -1) is readable. Returns at once while an event is waiting. */
WakeCause port_wait(Port *self, int64_t deadline_us, int descriptor);

/* Takes the oldest event; false if there is none. Never blocks. */
bool port_next(Port *self, DeviceEvent *event);

/* Valid until port_close. Never ahead of the outputs that port_next has handed over. */
const DeviceStatus *port_device(const Port *self, uint32_t device);

/* Starts or ends an outage on purpose. No request is sent to the device, or answered, and both
 * ends keep their last values. Neither the outage nor the recovery is reported as loss. */
void port_cut(Port *self, uint32_t device, bool cut);

/* Has a controller in simulated time forget everything, as at the start of a run, so that time may
 * begin again. So do all others at its endpoint. A lock-step device must be up, and the call blocks
 * for its timeout at most. False if the device is lost, as for port_scan. */
bool port_forget(Port *self, uint32_t controller);

/* Gives a controller its inputs, as controller_scan does; `now_us` and `wake_us` are simulated
 * time.
 *
 * A device that keeps its own time gets them with the next flush, as by port_set. `out` is left
 * alone and there is no wake-up, since its outputs come as events.
 *
 * Any other controller answers here. A lock-step device must be up, and the call blocks for its
 * timeout at most. If its answer is missing or wrong, returns false with zero outputs, and the
 * device is lost for good: its status has the reason at once, and DEVICE_EVENT_STATE follows. While
 * it is cut, gives its last outputs and no wake-up: scan it again once it is restored. */
bool port_scan(Port *self, uint32_t controller, const uint16_t *in, uint16_t *out, int64_t now_us,
               int64_t *wake_us);
