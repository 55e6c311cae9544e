/* The port's way to the bridge, whether that is in this process or a stand-alone one. */
#pragma once

#include "bridge/link/message.h"

typedef struct Uplink Uplink;

/* The bench must outlive the uplink. NULL with the reason. */
Uplink *uplink_open(const Bench *bench, uint32_t wire_count, Reason *why);

/* Ends the run. False, with the reason, unless the bridge says that the devices took their safe
 * values. Accepts NULL. */
bool uplink_close(Uplink *self, Reason *why);

/* Never blocks. False unless the order is sure to arrive; it should then be repeated. */
bool uplink_order(Uplink *self, const Envelope *order, const uint16_t *values);

/* Takes the next report, and its outputs into `values`. Never blocks: false if there is none. */
bool uplink_receive(Uplink *self, Envelope *report, uint16_t *values);

/* Due every KEEP_ALIVE_US, after uplink_receive has found nothing. */
void uplink_keep_alive(Uplink *self, int64_t now_us);

/* Why the bridge is not there, or NULL if it is. Once it has been there, that is for good. */
const char *uplink_trouble(const Uplink *self);

/* Becomes readable when something comes after uplink_receive has found nothing. */
int uplink_descriptor(const Uplink *self);
