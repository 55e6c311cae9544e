/* Turns what is known of the devices into events, in the order that port.h promises: outputs, then
 * state, then confirmations. A device's status changes only as its events are taken. No I/O. */
#pragma once

#include "bridge/link/message.h"
#include "bridge/port/port.h"

typedef struct DeviceEvents DeviceEvents;

/* The bench must outlive it. NULL if out of memory. */
DeviceEvents *device_events_new(const Bench *bench, const Layout *layout, int64_t now_us);

/* Accepts NULL. */
void device_events_destroy(DeviceEvents *self);

/* Where a report's outputs are to be put, by wire, while no event is waiting. */
uint16_t *device_events_outputs(DeviceEvents *self);

/* Takes in a report, whose outputs are in place. Until the device has confirmed `newest_step`, each
 * of its reads is an event. */
void device_events_report(DeviceEvents *self, const BridgeMessage *message, uint64_t newest_step,
                          int64_t now_us);

/* The device is up; or, given a reason, is lost or still waiting. */
void device_events_set_state(DeviceEvents *self, uint32_t device, const char *reason,
                             int64_t now_us);

/* The device has confirmed that step, and is alive. */
void device_events_confirm(DeviceEvents *self, uint32_t device, uint64_t step, int64_t now_us);

/* Gives the next event, or false if there is none. Unless it is taken it stays the next. */
bool device_events_next(DeviceEvents *self, DeviceEvent *event, bool take);

DeviceStatus *device_events_status(DeviceEvents *self, uint32_t device);
